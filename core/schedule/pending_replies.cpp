#include "core/schedule/pending_replies.hpp"

#include <algorithm>
#include <bitset>
#include <utility>

namespace rtu2mqtt {
namespace {

bool replies_look_alike(const Request& a, const Request& b) {
    if (a.reply.from != b.reply.from) return false;
    if (a.reply.length != 0 && b.reply.length != 0 && a.reply.length != b.reply.length) return false;
    const auto common = static_cast<std::ptrdiff_t>(std::min(a.reply.pattern.size(), b.reply.pattern.size()));
    return std::equal(a.reply.pattern.begin(), a.reply.pattern.begin() + common, b.reply.pattern.begin(),
                      [](int x, int y) { return x == y || x == Expectation::any_byte || y == Expectation::any_byte; });
}

bool involves(const Request& request, UnitId unit) {
    return request.unit == unit || request.reply.from == unit;
}

bool exceptions_look_alike(const Request& a, const Request& b) {
    return a.pdu[0] == b.pdu[0] && (involves(a, b.unit) || involves(a, b.reply.from));
}

/// Modbus TCP numbers its requests, and a text device has only one.
bool needs_no_guard(const Request& request, Framing framing) {
    return framing == Framing::tcp || request.bare || request.reply.kind == Expectation::Kind::nothing;
}

/// A read can be asked again if an exception is in doubt. Anything else must get its answer the first time.
bool must_be_told_apart(const Request& earlier, const Request& request, PendingReplies::Asker asker) {
    const bool only_once = asker == PendingReplies::Asker::job && !request.only_reads();
    return replies_look_alike(earlier, request) || (only_once && exceptions_look_alike(earlier, request));
}

}  // namespace

Instant PendingReplies::reserve(const Request& request, Asker asker) {
    auto free = std::max(backlog_.holds_line_until(), queue_empty_at_);
    if (needs_no_guard(request, link_.framing)) return free;
    for (auto& earlier : pending_) {
        if (!must_be_told_apart(earlier.request, request, asker)) continue;
        const bool same_poll = asker != Asker::job && earlier.request == request;
        const auto strictest = asker == Asker::poll ? Repeat::any_poll : Repeat::only_retry;
        if (same_poll && earlier.repeat <= strictest) continue;
        earlier.repeat = std::max(earlier.repeat, Repeat::only_retry);
        free = std::max(free, earlier.until);
    }
    return free;
}

PendingReplies::Flush PendingReplies::flush_before(const Request& request, Asker asker, bool likely_dead,
                                                   Instant now) const {
    auto flush = Flush::needless;
    if (needs_no_guard(request, link_.framing)) return flush;
    for (const auto& earlier : pending_) {
        if (!earlier.awaits_flush(now)) continue;
        // Left to judge(), a reply like a draining one would cost a connection, and drain in its turn, for ever.
        const bool in_the_way =
            earlier.place == Place::draining
                ? replies_look_alike(earlier.request, request) || exceptions_look_alike(earlier.request, request)
                : !likely_dead && must_be_told_apart(earlier.request, request, asker);
        if (!in_the_way) continue;
        if (!is_repeat_of(earlier, request, asker, now)) return Flush::needed;
        flush = Flush::helpful;
    }
    return flush;
}

Instant PendingReplies::all_ended(UnitId unit) const {
    Instant last;
    for (const auto& one : pending_) last = involves(one.request, unit) ? std::max(last, one.until) : last;
    return last;
}

Instant PendingReplies::all_ended() const {
    Instant last;
    for (const auto& one : pending_) last = std::max(last, one.until);
    return last;
}

Duration PendingReplies::window_for(const Request& request, const LineSettings& line, Duration timeout) const {
    constexpr Duration delivery_margin = 20ms;
    const LineCost cost(link_.framing, line);
    return timeouts_pending * timeout + cost.gap + cost.of_reply(request) + delivery_margin;
}

void PendingReplies::add(const Request& request, Asker asker, Duration window, Instant sent) {
    auto repeat = asker == Asker::job ? Repeat::nobody : Repeat::any_poll;
    for (const auto& earlier : pending_) {
        if (earlier.until > sent && earlier.request == request) repeat = std::max(repeat, earlier.repeat);
    }
    backlog_.note_queued(sent);
    const auto place = link_.stream ? Place::in_transit : Place::on_the_line;
    pending_.push_back({request, sent, window, sent + window, repeat, place});
}

/// The reply to an earlier poll is as good as this one's, unless it may be much older.
bool PendingReplies::is_repeat_of(const Pending& earlier, const Request& request, Asker asker, Instant sent) const {
    constexpr Duration recent = 10s;
    if (asker == Asker::job || earlier.repeat == Repeat::nobody || earlier.request != request) return false;
    if (!earlier.may_be_held() || sent - earlier.sent < recent) return true;
    return std::ranges::count(pending_, request, &Pending::request) == 1;
}

/// A stream keeps its order, so those before `end` have reached the line. The device may still be late with them.
/// Any reply shows that the converter is working, on what earlier connections left behind too.
void PendingReplies::note_passed(const Position& end, Instant now) {
    for (auto one = pending_.begin(); one != pending_.end(); ++one) {
        if (!one->may_be_held() || (one->place == Place::in_transit && one >= end)) continue;
        if (one->place == Place::in_transit) one->place = Place::passed;
        if (one->place == Place::left_behind) one->place = Place::draining;
        one->traffic_to_pass = {};
        one->until = one->place == Place::draining ? end_of_drain(*one, now) : now + one->window;
    }
}

/// Between two replies, the converter may wait in vain for each of the other devices that it holds requests for.
Instant PendingReplies::end_of_drain(const Pending& one, Instant now) const {
    constexpr std::size_t most_counted = 16;
    std::bitset<UINT8_MAX + 1> others;
    for (const auto& other : pending_) {
        if (other.is_old() && other.request.unit != one.request.unit) others.set(number(other.request.unit));
    }
    return now + one.window + one.timeout() * static_cast<int>(std::min(others.count(), most_counted));
}

void PendingReplies::restart_drain(Instant now) {
    for (auto& one : pending_) {
        if (one.place == Place::draining) one.until = end_of_drain(one, now);
    }
}

PendingReplies::Verdict PendingReplies::judge_reply(const Request& request, Asker asker, Duration window,
                                                    Outcome& outcome) {
    auto first = pending_.end();
    auto verdict = Verdict::carry_on;
    const auto looks_alike = outcome.ok() ? replies_look_alike : exceptions_look_alike;
    for (auto earlier = pending_.begin(); earlier != pending_.end(); ++earlier) {
        if (!looks_alike(earlier->request, request)) continue;
        first = std::min(first, earlier);
        if (is_repeat_of(*earlier, request, asker, outcome.sent)) continue;
        outcome.status = Outcome::Status::ambiguous;
        if (earlier->place == Place::in_transit || earlier->awaits_flush(outcome.sent)) verdict = Verdict::reconnect;
    }
    reconnects_over_reply_ = verdict == Verdict::reconnect;
    const bool may_be_earlier = first != pending_.end();
    const auto asked_from = may_be_earlier ? first->sent : outcome.sent;
    const auto may_be_queued = [&](const Pending& one) { return one.is_old() && !one.awaits_flush(outcome.sent); };
    const bool may_be_backlog =
        may_be_earlier && may_be_queued(*first) && std::ranges::count_if(pending_, may_be_queued) > 1;
    const bool may_be_left_over =
        may_be_earlier && (first->is_old() ||
                           (first->may_be_held() && first->place != Place::in_transit && first->until <= outcome.sent));
    note_passed(first, outcome.ended);
    if (may_be_earlier) {
        // If it was the earlier one's reply, this one's is still to come.
        const auto index = first - pending_.begin();
        add(request, asker, window, outcome.sent);
        if (may_be_left_over) {
            // With no time limit, it would cost a new connection, and be left behind in its turn, for ever.
            pending_.back().place = Place::draining;
            pending_.back().until = end_of_drain(pending_.back(), outcome.ended);
        }
        if (outcome.answered()) pending_.erase(pending_.begin() + index);
    }
    if (may_be_backlog) {
        // Repeats would take the old replies for their own, and so keep the converter's queue full and unseen.
        restart_drain(outcome.ended);
        backlog_.hold_line_until(all_ended());
    }
    std::erase_if(pending_, [&](const Pending& one) {
        const bool superseded = outcome.answered() && one.request == request && one.awaits_flush(outcome.sent);
        return superseded || one.awaits_flush(asked_from);
    });
    return verdict;
}

PendingReplies::Verdict PendingReplies::judge(const Request& request, Asker asker, const LineSettings& line,
                                              Duration timeout, Outcome& outcome) {
    if (outcome.never_left() || needs_no_guard(request, link_.framing)) return Verdict::carry_on;
    if (outcome.answered()) backlog_.note_converter_awake(outcome.ended);
    if (pending_.empty() && outcome.answered()) return Verdict::carry_on;
    std::erase_if(pending_, [&](const Pending& one) { return !one.may_come(outcome.sent); });
    const auto window = window_for(request, line, timeout);
    if (outcome.answered()) return judge_reply(request, asker, window, outcome);

    // A damaged frame's address cannot be trusted, so it may have been a late reply of the same length.
    const auto as_long = [&](const Pending& one) {
        return one.request.reply.length == request.reply.length || one.request.reply.length == 0;
    };
    if (outcome.reply_outstanding || std::ranges::any_of(pending_, as_long)) add(request, asker, window, outcome.sent);
    const bool full = link_.stream && pending_.size() > most_in_transit;
    return full ? Verdict::reconnect : Verdict::carry_on;
}

void PendingReplies::note_write(UnitId unit) {
    for (auto& one : pending_) {
        if (unit == UnitId::broadcast || involves(one.request, unit)) one.repeat = Repeat::nobody;
    }
}

void PendingReplies::note_lone_reply(UnitId from, std::uint8_t function, Instant now) {
    if (!link_.stream || !expects(from, function, now)) return;
    if (backlog_.note_lone_reply(now)) restart_drain(now);
    // A queue can build up on one connection too. Each request counts once, or another client could silence us.
    const auto asked = std::ranges::find_if(pending_, [&](const Pending& one) {
        const bool on_stream = one.place == Place::in_transit || one.place == Place::passed;
        return on_stream && !one.held_line && involves(one.request, from) && one.request.pdu[0] == function;
    });
    if (asked == pending_.end()) return;
    asked->held_line = true;
    queue_empty_at_ = now + asked->timeout();
}

void PendingReplies::note_new_connection(Instant now, bool has_polls) {
    const bool backlog_over = earliest_flush_by_connection() <= now;
    std::erase_if(pending_,
                  [&](const Pending& one) { return !one.may_come(now) || (backlog_over && one.awaits_flush(now)); });
    const auto place = std::exchange(reconnects_over_reply_, false) ? Place::draining : Place::left_behind;
    for (auto& one : pending_) {
        if (one.place != Place::in_transit) continue;
        // Without polls, doubting a change would fail the next like it, which cannot simply be sent again.
        one.place = has_polls || one.request.only_reads() ? place : Place::on_the_line;
        one.until = now + one.window;
        backlog_.note_left_behind(one.timeout(), one.sent, now);
    }
    forget_needless_copies();
    forget_beyond_limit();
    if (place != Place::draining) return;
    backlog_.note_converter_awake(now);
    restart_drain(now);
}

bool PendingReplies::doubts_change() const {
    return std::ranges::any_of(
        pending_, [](const Pending& one) { return one.place == Place::left_behind && !one.request.only_reads(); });
}

/// The first copy of a request tells how old its reply may be, and the last how long it may take.
void PendingReplies::forget_needless_copies() {
    std::deque<Pending> kept;
    for (auto one = pending_.begin(); one != pending_.end(); ++one) {
        const auto is_copy = [&](const Pending& other) {
            return other.place == Place::left_behind && other.repeat == one->repeat && other.request == one->request;
        };
        if (!is_copy(*one) || std::ranges::none_of(kept, is_copy) || std::none_of(one + 1, pending_.end(), is_copy))
            kept.push_back(*one);
    }
    pending_ = std::move(kept);
}

/// Those that another stands in for go first, then reads, and changes last.
void PendingReplies::forget_beyond_limit() {
    const auto too_many = [&] { return pending_.size() > most_in_transit / 2; };
    for (auto one = pending_.begin(); too_many() && one != pending_.end();) {
        const auto like = std::find_if(one + 1, pending_.end(), [&](const Pending& later) {
            return later.place == one->place && replies_look_alike(later.request, one->request);
        });
        if (like != pending_.end()) like->repeat = Repeat::nobody;
        one = like != pending_.end() ? pending_.erase(one) : one + 1;
    }
    while (too_many()) {
        const auto read = std::ranges::find_if(pending_, [](const Pending& one) { return one.request.only_reads(); });
        pending_.erase(read != pending_.end() ? read : pending_.begin());
    }
}

/// A silence may be a stall, so it counts for one timeout at the most.
void PendingReplies::note_arrival(Instant now) {
    const auto silence = now - std::exchange(last_arrival_, now);
    for (auto& one : pending_) {
        if (one.traffic_to_pass > 0s) one.traffic_to_pass -= std::min(silence, one.timeout());
    }
}

void PendingReplies::note_other_masters_request(const Request& request, const LineSettings& line, Duration timeout,
                                                Instant now) {
    std::erase_if(pending_, [&](const Pending& one) { return !one.may_come(now); });
    const auto window = window_for(request, line, timeout);
    pending_.push_back({request, now, window, now + window, Repeat::nobody, Place::other_masters});
    // One timeout more makes up for a stall that is taken for a silence.
    if (link_.stream && note_other_master_asked(request)) pending_.back().traffic_to_pass = window + timeout;
}

/// False if it asked in vain last time too. Doubting all that follows such a request might leave nothing to believe.
bool PendingReplies::note_other_master_asked(const Request& request) {
    if (std::ranges::count(asked_in_vain_, request) != 0) return false;
    if (asked_in_vain_.size() == most_in_transit) asked_in_vain_.pop_front();
    asked_in_vain_.push_back(request);
    return true;
}

void PendingReplies::note_late_copy(const Request& request, const LineSettings& line, Duration timeout, Instant now) {
    note_other_masters_request(request, line, timeout, now);
    pending_.back().place = Place::on_the_line;
}

bool PendingReplies::note_other_masters_reply(const Request& request, Instant now) {
    std::erase(asked_in_vain_, request);
    const auto is_theirs = [&](const Pending& one) {
        return one.place == Place::other_masters && one.request == request;
    };
    const auto latest = std::find_if(pending_.rbegin(), pending_.rend(), is_theirs);
    const bool in_doubt = std::ranges::any_of(pending_, [&](const Pending& one) {
        return one.may_come(now) && !is_theirs(one) && one.place != Place::other_masters_followed &&
               replies_look_alike(one.request, request);
    });
    if (latest == pending_.rend() || latest->until <= now) return false;
    if (in_doubt) {
        latest->place = Place::other_masters_followed;
        return false;
    }
    pending_.erase(latest.base() - 1);
    return true;
}

bool PendingReplies::in_transit_like(const Request& request) const {
    return std::ranges::any_of(pending_, [&](const Pending& one) {
        return one.place == Place::in_transit && replies_look_alike(one.request, request);
    });
}

bool PendingReplies::can_mark_with(const Request& read, Instant now) const {
    return std::ranges::all_of(pending_, [&](const Pending& one) {
        if (!one.may_come(now) || !replies_look_alike(one.request, read)) return true;
        return !one.is_old() && !one.awaits_flush(now) && one.repeat == Repeat::any_poll &&
               is_repeat_of(one, read, Asker::poll, now);
    });
}

bool PendingReplies::expects_copy_of(const Request& request, Instant now) const {
    return link_.stream && !request.only_reads() && std::ranges::any_of(pending_, [&](const Pending& one) {
               const bool ours = one.place != Place::other_masters && one.place != Place::other_masters_followed;
               return ours && one.may_come(now) && one.request.unit == request.unit && one.request.pdu == request.pdu;
           });
}

bool PendingReplies::expects(UnitId from, std::uint8_t function, Instant now) const {
    return std::ranges::any_of(pending_, [&](const Pending& one) {
        return one.may_come(now) && involves(one.request, from) && one.request.pdu[0] == function;
    });
}

}  // namespace rtu2mqtt
