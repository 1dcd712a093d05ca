// The half of Writer that reads a write back and judges it.

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "adapters/device/writer.hpp"
#include "adapters/model/chain.hpp"

namespace rtu2mqtt {
namespace {

constexpr Duration first_recheck = 100ms;
constexpr Duration slowest_recheck = 1s;
/// A device may be busy for this long beyond `settle`, while it stores a value.
constexpr Duration longest_busy = 4s;

/// If its model has moved since the check before the write, `read` has shown some other model's register.
Task<Checked<void>> confirm_place(Job& job, ItemReader& reader, const DeviceModel& model, const Point& point,
                                  ItemReader::Read read) {
    const auto* header = model.chain->header_of(point);
    if (header == nullptr) co_return Checked<void>();
    const auto& start = model.points[header->point];
    if (start.item != point.item) read = co_await reader.read(job, start.item, job.now() + Job::patience);
    if (!read.outcome.ok()) co_return tl::unexpected(unconfirmed(read.outcome, model.exceptions));
    if (raw_in_data(start, read.data) == Value(Decimal(header->model.header()))) co_return Checked<void>();
    co_return refuse(Failure::not_applied, fmt::format("model {} moved from address {} during the write",
                                                       header->model.id, header->model.address));
}

}  // namespace

/// Gives the data of the point's item. One read of a block, which is kept in `block`, serves all its points.
Task<ItemReader::Read> Writer::read_back(Job& job, const Point& point, std::optional<ItemReader::Read>& block) {
    const auto not_after = job.now() + Job::patience + 4 * device_.policy().timeout;
    const auto exponent_items = items_of_exponent(device_.model(), point);
    for (const auto exponent_item : exponent_items) {
        const auto read = co_await reader_.read(job, exponent_item, not_after);
        if (!read.outcome.ok()) co_return read;
    }
    if (!exponent_items.empty()) device_.end_reads(job.now());
    const auto& whole = point.traits->block;
    const auto& item = device_.items()[point.item];
    if (!whole || item.custom || !whole->contains(item.range))
        co_return co_await reader_.read(job, point.item, not_after);
    if (!block) block = co_await reader_.read(job, *whole, not_after);
    auto read = *block;
    const std::ptrdiff_t width = holds_bits(whole->table()) ? 1 : 2;
    if (read.outcome.ok()) read.data.erase(read.data.begin(), read.data.begin() + width * whole->offset_of(item.range));
    co_return read;
}

Checked<Value> Writer::judge(Job& job, const Change& change, const ItemReader::Read& read, Instant provable_from) {
    const auto& exceptions = device_.model().exceptions;
    const auto& point = change.point();
    Checked<Value> verdict = tl::unexpected(unconfirmed(read.outcome, exceptions));
    if (read.outcome.ok()) {
        note_read_back(*change.pending, point, bytes_in_data(point, read.data));
        const auto raw = raw_in_data(point, read.data);
        const auto power = device_.latest_power(point);
        const auto value = power.and_then([&](int ten_to) {
            return raw.and_then([&](const Value& one) { return point.conversion().value_from(one, ten_to); });
        });
        const bool agrees = value && is_shown_by(change.write, *raw, *power, read.outcome.ended - change.prepared_at);
        if (agrees && change.pending->state == WriteState::settling && read.outcome.sent >= provable_from)
            return *value;
        verdict =
            refuse(Failure::not_applied, value ? "the device still reports " + plain_text(*value) : value.error());
    }
    if (job.cancelled()) return tl::unexpected(refusal_for(job, Outcome(), exceptions, true));
    return change.pending->state == WriteState::abandoned ? refuse(Failure::not_applied, replaced) : verdict;
}

/// Reads until the device has each value, or a read that left after the settling time shows that it has not.
Task<Done> Writer::confirm(Job& job, Changes changes, bool last_try) {
    std::map<const Change*, Instant> provable_from;
    for (const auto* change : changes) provable_from[change] = job.context().writes.provable_from(*change->pending);
    const auto is_replaced = [](const Change* change) { return change->pending->state == WriteState::abandoned; };
    const std::function<Instant()> replaced_at = [&] {
        return std::ranges::any_of(changes, is_replaced) ? Instant::min() : never;
    };
    for (auto pause = first_recheck; !changes.empty(); pause = std::min(2 * pause, slowest_recheck)) {
        std::optional<ItemReader::Read> block;
        Changes unproven;
        bool has_read = false;
        auto first_limit = never;
        for (auto* change : changes) {
            change->result = refuse(Failure::not_applied, replaced);
            if (is_replaced(change)) continue;
            const auto read = co_await read_back(job, change->point(), block);
            has_read = has_read || read.outcome.ok();
            change->result = judge(job, *change, read, provable_from[change]);
            if (change->result && device_.model().chain) {
                const auto in_place = co_await confirm_place(job, reader_, device_.model(), change->point(), read);
                if (!in_place) change->result = tl::unexpected(in_place.error());
            }
            if (change->result) job.context().writes.note_confirmed(*change->pending);
            if (change->result && !change->pending->is_repeat) device_.note_written(change->point());
            const auto deadline = std::max(change->pending->settled_by, provable_from[change]);
            const auto limit = read.outcome.says_busy() ? deadline + longest_busy : deadline;
            const bool too_late = (read.outcome.ok() ? read.outcome.sent : job.now()) >= limit;
            if (change->result || job.cancelled() || too_late || is_replaced(change)) continue;
            unproven.push_back(change);
            first_limit = std::min(first_limit, limit);
        }
        if (has_read) device_.end_reads(job.now());
        changes = unproven;
        if (changes.empty()) break;
        if (last_try) job.let_others_pass();
        co_await job.wait_until(replaced_at, std::min(job.now() + pause, first_limit));
    }
    co_return Done{};
}

}  // namespace rtu2mqtt
