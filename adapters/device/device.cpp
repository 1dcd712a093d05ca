#include "adapters/device/device.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

#include "adapters/model/chain.hpp"
#include "core/modbus/describe.hpp"

namespace rtu2mqtt {
namespace {

constexpr PollTag read_back_tag{UINT8_MAX};
constexpr PollTag expiry_tag{UINT8_MAX - 1};
constexpr const char* device_is_offline = "the device is offline";

}  // namespace

Device::Device(std::shared_ptr<const DeviceModel> model, DeviceListener& listener, CounterStore& totals)
    : model_(std::move(model)),
      listener_(listener),
      readings_(model_->items.size(), model_->policy.offline_after),
      values_(*model_, readings_, totals),
      offline_values_(*model_),
      unshown_(model_->items.size()),
      changes_(model_->items.size()),
      untried_(model_->items.size(), true),
      opening_state_due_(model_->items.empty()) {}

std::optional<bool> Device::online() const {
    if (readings_.availability() == Readings::Availability::undecided) return std::nullopt;
    return readings_.availability() == Readings::Availability::online;
}

const Value& Device::value(std::size_t point) const {
    const auto* offline = shows_offline_values() ? offline_values_.find(point) : nullptr;
    return offline != nullptr ? *offline : values_.value(point);
}

std::string_view Device::error(std::size_t point) const {
    if (!is_null(value(point))) return {};
    return is_null(values_.value(point)) ? values_.error(point) : device_is_offline;
}

bool Device::is_at_place_of(const Device& other) const {
    return other.policy().unit == policy().unit && other.policy().line == policy().line &&
           other.model().bus == model_->bus;
}

void Device::inherit(const Device& predecessor) {
    counters_ = predecessor.counters_;
    if (predecessor.policy().unit != policy().unit || predecessor.policy().line != policy().line) return;
    if (is_at_place_of(predecessor)) offline_values_.inherit(predecessor.offline_values_);
    for (const auto& point : predecessor.model().points) inherit_acknowledged(predecessor, point);
    if (predecessor.online() == false) {
        readings_.start_offline();
        opening_state_due_ = !offline_values_.empty();
        values_.clear(device_is_offline);
    } else if (predecessor.online() == true && items().empty() && is_at_place_of(predecessor)) {
        readings_.note_write(true);
        last_reply_ = predecessor.last_reply_;
    } else if (predecessor.online() == true || predecessor.first_state_by_) {
        first_state_by_ = predecessor.online() == true ? never : predecessor.first_state_by_;
    }
}

void Device::inherit_acknowledged(const Device& predecessor, const Point& point) {
    // The raw number alone does not say which exponent it was written with.
    if (point.traits->readable || point.conversion().has_exponent() || !is_at_place_of(predecessor)) return;
    const auto raw = predecessor.values_.acknowledged(predecessor.model().index_of(point));
    const auto* own = model_->find_point(point.name);
    if (!is_null(raw) && own != nullptr && mean_the_same(*own, point)) note_acknowledged(*own, raw);
}

void Device::publish_now(Instant now) {
    opening_state_due_ = false;
    if (online() != false) values_.refresh(changes_);
    if (online() != false || shows_offline_values()) publish(now);
    if (items().empty()) listener_.on_polled(*this, online() == false ? &last_failure_ : nullptr);
}

void Device::note_acknowledged(const Point& point, const Value& raw) {
    values_.note_acknowledged(model_->index_of(point), raw);
    message_due_ = true;
}

void Device::end_write(const Outcome* contact, Instant now) {
    if (!items().empty()) return message_due_ && online() != false ? end_reads(now) : void();
    const auto before = online();
    if (contact != nullptr) {
        readings_.note_write(contact->device_spoke());
        contact->device_spoke() ? void(last_reply_ = now) : void(last_failure_ = *contact);
    }
    if (online() != false) values_.refresh(changes_);
    offline_values_.keep(values_);
    // A request that has no reply proves nothing, but its value is shown.
    if (!online() && message_due_) publish(now);
    show(before, now);
}

void Device::publish_after_next_poll() {
    untried_.assign(untried_.size(), true);
    refresh_ = Refresh::awaiting_reply;
}

void Device::expect_counter_reset(Instant now) {
    reset_expected_until_ = now + reset_patience;
    follow_ups_ = 0;
}

void Device::on_result(const PollResult& result) {
    const auto item = result.item;
    const auto& outcome = result.outcome;
    const bool has_data = result.kind == PollResult::Kind::data;
    unshown_[item] = {has_data ? ItemChange::renewed : ItemChange::failed, result.poll,
                      result.kind != PollResult::Kind::missed,
                      std::min(unshown_[item].due, values_.expiry_of_item(item))};
    if (refresh_ != Refresh::none) untried_[item] = false;
    if (has_data) return readings_.take(item, result.data, outcome.ended);

    last_failure_ = outcome;
    const auto code = outcome.exception();
    auto reason = code == ExceptionCode::none ? describe(outcome) : describe(code, model_->exceptions);
    const bool news = readings_.has_data(item) || readings_.reason(item) != reason;
    const bool refused = result.kind == PollResult::Kind::refused;
    refused ? readings_.refuse(item, std::move(reason), outcome.ended)
            : readings_.miss(item, std::move(reason), outcome.ended);
    if (code == ExceptionCode::illegal_address) readings_.note_absent(item);
    if (refused && news) listener_.on_read_failure(*this, items()[item], outcome);
}

void Device::take_custom_read(std::size_t item, const Outcome& outcome) {
    on_result({item, read_back_tag, PollResult::Kind::data, outcome, outcome.pdu});
}

void Device::take_read(Range read, const Outcome& outcome) {
    for (std::size_t index = 0; index < items().size(); ++index) {
        const auto& other = items()[index];
        if (other.custom || !read.contains(other.range)) continue;
        on_result(
            {index, read_back_tag, PollResult::Kind::data, outcome, slice_of_reply(outcome.pdu, read, other.range)});
    }
}

void Device::note_written(const Point& written) {
    for (std::size_t index = 0; index < model_->points.size(); ++index) {
        if (!model_->points[index].traits->counter) continue;
        // A counter that was set on purpose has not blipped, nor has one that is made from what was set.
        for (const auto ingredient : model_->ingredients_of(model_->points[index])) {
            const auto& point = model_->points[ingredient];
            if (&point == &written || (point.range && written.range && point.range->overlaps(*written.range)))
                values_.note_set(index);
        }
    }
    message_due_ = true;
}

void Device::end_reads(Instant now) {
    on_poll_end(read_back_tag, now);
    // Only a whole poll can vouch for those.
    if (model_->chain && !model_->chain->apart.empty()) listener_.on_poll_wanted(*this);
}

/// Subscribers still see the predecessor's last state as online, and nothing makes that expire.
Instant Device::await_first_state(Instant now) {
    if (online()) first_state_by_.reset();
    if (!first_state_by_) return never;
    first_state_by_ = std::min(*first_state_by_, now + PollPace::slack);
    if (now < *first_state_by_) return *first_state_by_;
    if (last_failure_.ended == Instant()) last_failure_.status = Outcome::Status::no_turn;
    readings_.start_offline();
    show(std::nullopt, now);
    for (std::size_t item = 0; item < items().size(); ++item) {
        if (readings_.state(item) != Readings::State::awaited) unshown_[item].change = ItemChange::renewed;
    }
    return never;
}

Instant Device::expire(Instant now, const PollPace& pace) {
    if (opening_state_due_) publish_now(now);
    auto next = await_first_state(now);
    bool any = values_.expire(now, pace, next);
    message_due_ = message_due_ || any;
    for (std::size_t item = 0; item < items().size(); ++item) {
        if (auto& unshown = unshown_[item]; unshown.due <= now) {
            unshown = {unshown.change, expiry_tag};
            any = true;
        }
        next = std::min(next, unshown_[item].due);
        const auto expiry = values_.expiry_of_item(item);
        if (expiry > now) {
            next = std::min(next, expiry);
            continue;
        }
        any = true;
        // If it has missed the turns that it did get, that says more.
        if (readings_.state(item) == Readings::State::fresh)
            last_failure_ = {.status = pace.without_turn, .ended = now};
        readings_.expire(item, describe(last_failure_));
        unshown_[item] = {ItemChange::failed, expiry_tag};
        untried_[item] = false;
    }
    if (any) on_poll_end(expiry_tag, now);
    return next;
}

/// True if the device answered anything in this poll.
bool Device::take_changes(PollTag poll) {
    bool answered = false;
    // That has all that has been read, whichever poll is the last to end.
    const bool first_state = online() != true;
    for (std::size_t item = 0; item < unshown_.size(); ++item) {
        const auto shown = unshown_[item].poll == poll || first_state ? std::exchange(unshown_[item], {}) : Unshown();
        changes_[item] = shown.change;
        answered = answered || shown.answered;
    }
    return answered;
}

void Device::on_poll_end(PollTag poll, Instant now) {
    const bool answered = take_changes(poll);
    message_due_ = values_.refresh(changes_) || message_due_;
    offline_values_.keep(values_);
    if (poll != read_back_tag && poll != expiry_tag) {
        ++counters_.polls;
        counters_.failed_polls += answered ? 0 : 1;
        message_due_ = message_due_ || (answered && model_->publish_always);
    }
    if (answered) {
        last_reply_ = now;
        if (refresh_ != Refresh::none) refresh_ = Refresh::replied;
        // A little early, or jitter would put a heartbeat that falls on a poll off by a whole interval.
        const auto heartbeat = model_->heartbeat - model_->heartbeat / 50;
        message_due_ = message_due_ || (heartbeat > 0s && now - last_message_ >= heartbeat);
    }

    const auto before = online();
    readings_.decide_availability();
    const bool refreshed = refresh_ != Refresh::none && std::ranges::count(untried_, true) == 0;
    message_due_ = message_due_ || (refreshed && refresh_ == Refresh::replied);
    show(before, now);
    if (refreshed) report_refresh();
    if (answered && reset_expected_until_) follow_up_reset(now);
    if (answered && model_->chain) check_chain();
}

void Device::check_chain() {
    const auto is_there = [&](const Chain::Header& header) {
        return values_.value(header.point) == Value(Decimal(header.model.header()));
    };
    if (!std::ranges::all_of(model_->chain->headers, is_there)) listener_.on_chain_in_doubt(*this);
}

/// The state goes out first, so that nobody takes the one before it for the new availability's.
void Device::show(std::optional<bool> was_online, Instant now) {
    if (online() == true && (message_due_ || was_online != true)) publish(now);
    if (online() == false && was_online != false) {
        values_.clear(device_is_offline);
        if (shows_offline_values()) publish(now);
    }
    if (online() != was_online) listener_.on_health(*this, last_failure_);
}

/// A drop still needs all its readings, so that no blip gets through. They just do not wait for their turns.
void Device::follow_up_reset(Instant now) {
    const bool in_doubt = values_.doubts_a_counter();
    if (in_doubt && follow_ups_++ < 2 * CounterGuard::readings_to_believe) return listener_.on_poll_wanted(*this);
    if (now > *reset_expected_until_) reset_expected_until_.reset();
}

bool Device::has_data() const {
    const auto is_read = [&](std::size_t item) { return readings_.has_data(item); };
    return std::ranges::any_of(std::views::iota(std::size_t{0}, items().size()), is_read);
}

void Device::report_refresh() {
    const bool has_state = online() == true && refresh_ == Refresh::replied;
    // With some items read and others still awaited, the first state is on its way.
    if (online() != true && has_data()) return;
    refresh_ = Refresh::none;
    listener_.on_polled(*this, has_state ? nullptr : &last_failure_);
}

void Device::publish(Instant now) {
    message_due_ = false;
    last_message_ = now;
    values_.note_published();
    listener_.on_state(*this);
}

}  // namespace rtu2mqtt
