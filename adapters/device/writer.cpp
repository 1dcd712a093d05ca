#include "adapters/device/writer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/modbus/describe.hpp"
#include "core/schedule/pending_replies.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt {

ByteView Writer::bytes_in_data(const Point& point, ByteView data) {
    return data.subspan(point.position, point.conversion().layout.size());
}

/// Its exponent and all that that is made from.
std::vector<std::uint32_t> Writer::exponent_points(const DeviceModel& model, const Point& point) {
    if (!point.conversion().has_exponent()) return {};
    return model.ingredients_of(model.points[point.conversion().exponent]);
}

/// A read of a block renews every value in it, so their exponents are needed as well as the point's own.
std::vector<std::uint32_t> Writer::items_of_exponent(const DeviceModel& model, const Point& point) {
    const auto& block = point.traits->block;
    const auto comes_with_block = [&](const Point& other) {
        if (!block || other.item == Point::no_item) return false;
        return !model.items[other.item].custom && block->contains(model.items[other.item].range);
    };
    std::vector<std::uint32_t> items;
    const auto add = [&](std::uint32_t item) {
        if (item != Point::no_item && std::ranges::count(items, item) == 0) items.push_back(item);
    };
    for (const auto index : exponent_points(model, point)) add(model.points[index].item);
    if (!block) return items;
    for (const auto& other : model.points) {
        if (!comes_with_block(other)) continue;
        for (const auto index : exponent_points(model, other)) {
            if (!comes_with_block(model.points[index])) add(model.points[index].item);
        }
    }
    return items;
}

Task<bool> Writer::await_neighbours(Job& job, const Changes& changes) {
    const auto& model = device_.model();
    std::vector<WriteTarget> judged;
    for (const auto* change : changes) {
        for (const auto index : model.ingredients_of(change->point())) {
            const auto& point = model.points[index];
            if (&point != &change->point() && point.item != Point::no_item) judged.push_back(target_of(model, point));
        }
    }
    const std::function<Instant()> settled = [&] {
        const auto& writes = job.context().writes;
        Instant all;
        for (const auto* change : changes) {
            if (keeps_neighbours(change->point())) all = std::max(all, writes.neighbours_settled(*change->pending));
        }
        for (const auto& target : judged) all = std::max(all, writes.settled(target, *changes.front()->pending));
        return all;
    };
    if (settled() > job.now()) co_await job.wait_until(settled, job.expiry());
    co_return settled() <= job.now() || job.cancelled();
}

/// A field's own item comes last.
std::vector<std::uint32_t> Writer::items_to_read_first(const Changes& changes) const {
    const auto& model = device_.model();
    std::vector<std::uint32_t> items;
    const auto add = [&](std::uint32_t item) {
        std::erase(items, item);
        if (item != Point::no_item) items.push_back(item);
    };
    for (const auto* change : changes) {
        const auto& point = change->point();
        for (const auto item : items_of_exponent(model, point)) add(item);
        const bool has_rules = rules_ == Rules::judged && !point.traits->rules.empty();
        for (const auto index : has_rules ? model.ingredients_of(point) : std::vector<std::uint32_t>())
            add(model.points[index].item);
        if (has_rules || (keeps_neighbours(point) && !point.traits->block)) add(point.item);
    }
    return items;
}

/// Reads what the writes depend on as it is now, and gives the frame's data if some of that must be kept.
Task<Checked<Bytes>> Writer::read_first(Job& job, const Changes& changes) {
    if (!co_await await_neighbours(job, changes))
        co_return refuse(Failure::expired, "nothing was sent: a write that it depends on was still settling");
    const auto& first = changes.front()->point();
    job.hold_shared_writes(keeps_neighbours(first));
    const auto items = items_to_read_first(changes);
    ItemReader::Read read;
    read.outcome.status = Outcome::Status::ok;
    const char* wanted = first.traits->rules.empty() && !first.traits->block ? "the register's other bits"
                                                                             : "what its `valid` rule needs";
    if (first.conversion().has_exponent() && first.traits->rules.empty()) wanted = "its exponent";
    for (std::size_t i = 0; i < items.size() && read.outcome.ok(); ++i)
        read = co_await reader_.read(job, items[i], job.expiry());
    if (first.traits->block && read.outcome.ok()) {
        wanted = "the rest of its block";
        read = co_await reader_.read(job, *first.traits->block, job.expiry());
    }
    if (!items.empty() || first.traits->block) device_.end_reads(job.now());
    if (!read.outcome.ok()) {
        auto refusal = refusal_for(job, read.outcome, device_.model().exceptions, false);
        if (refusal.failure != Failure::expired) {
            refusal.message =
                fmt::format("nothing was written, since {} could not be read: {}", wanted, describe(read.outcome));
        }
        co_return tl::unexpected(refusal);
    }
    for (const auto* change : changes) {
        const auto reason = rules_ == Rules::judged ? device_.broken_rule(change->point()) : std::nullopt;
        if (!reason) continue;
        const auto whose = changes.size() == 1 ? "its" : change->point().name + "'s";
        co_return refuse(Failure::forbidden,
                         fmt::format("nothing was written, since {} `valid` rule does not hold: {}", whose, *reason));
    }
    if (first.traits->block) co_return read.data;
    const auto bytes = keeps_neighbours(first) ? bytes_in_data(first, read.data) : ByteView();
    co_return Bytes(bytes.begin(), bytes.end());
}

/// Gives each write its final numbers, now that its exponent has been read and it is about to go.
Checked<void> Writer::complete(const Job& job, const Changes& changes) const {
    for (auto* change : changes) {
        change->prepared_at = job.now();
        if (!change->write.is_provisional()) continue;
        for (const auto index : exponent_points(device_.model(), change->point())) {
            const auto& exponent = device_.model().points[index];
            if (std::ranges::none_of(changes, [&](const Change* other) { return &other->point() == &exponent; }))
                continue;
            return refuse(Failure::forbidden,
                          fmt::format("nothing was written, since {} changes the exponent of {}; set it first",
                                      exponent.name, change->point().name));
        }
        const auto power = device_.latest_power(change->point());
        if (!power) {
            return refuse(Failure::forbidden, fmt::format("nothing was written, since {} has no exponent: {}",
                                                          change->point().name, power.error()));
        }
        auto write = prepare_to_send(change->point(), change->write.text, *power);
        if (!write) return tl::unexpected(write.error());
        change->write = std::move(*write);
        PendingWrites::change_value(*change->pending, pending_value(change->write));
    }
    return {};
}

/// Polls show whether the adapter echoes. Without any, a reply that equals its request needs a read before it.
Task<Done> Writer::rule_out_echo(Job& job, Range range) {
    const std::function<bool()> is_known = [&] { return job.context().echo_known; };
    if (!device_.items().empty() || is_known()) co_return Done{};
    const auto request = read_request(device_.policy().unit, range);
    const auto outcome = co_await job.send_unless(is_known, request, job.expiry());
    // An echo would have come even from a device that ignores reads.
    if (outcome.status == Outcome::Status::timeout) job.take_copies_for_replies();
    co_return Done{};
}

Task<Progress> Writer::follow(Job& job, const Procedure& procedure, std::vector<double> variables, bool is_repeat) {
    std::vector<Request> requests;
    for (const auto& step : procedure.steps) {
        if (!step.send) continue;
        if (auto request = request_for(step, variables, device_.policy().unit)) requests.push_back(std::move(*request));
    }
    const auto answers_with_copy = [](const Request& request) {
        return request.reply == Expectation::echo_of(request.unit, request.pdu);
    };
    const Range any_register(Table::holding, 0);
    if (std::ranges::any_of(requests, answers_with_copy)) co_await rule_out_echo(job, any_register);
    auto progress = co_await run_procedure(job, device_.model(), procedure, variables);
    if (is_repeat || (progress.refusal && progress.refusal->failure == Failure::expired)) co_return progress;
    for (const auto& request : requests) job.context().writes.note_other_write(request);
    co_return progress;
}

Task<Progress> Writer::send(Job& job, const Changes& changes, Bytes data) {
    const auto& first = *changes.front();
    const auto& traits = *first.point().traits;
    if (traits.write) {
        std::vector<double> variables(1, number_in_device(traits.conversion.layout, first.write.sent));
        co_return co_await follow(job, *traits.write, std::move(variables), first.pending->is_repeat);
    }
    for (const auto* change : changes) insert_value(change->write, data);
    const auto range = written_range(first.point());
    const bool in_runs = !traits.block && traits.written_layout().is_scattered();
    if (range.count() == 1 || in_runs || device_.model().write_function == WriteFunction::single)
        co_await rule_out_echo(job, range);
    const auto framing = traits.block ? RegisterWriter::Frames::one : RegisterWriter::Frames::any;
    auto sending = in_runs ? registers_.send_runs(job, range, own_registers(traits.written_layout(), range), data)
                           : registers_.send(job, range, data, framing);
    const auto outcome = co_await sending;
    Progress progress;
    progress.contact = outcome;
    if (!was_accepted(outcome)) {
        progress.refusal = refusal_for(job, outcome, device_.model().exceptions, false);
        progress.in_doubt = progress.refusal->failure == Failure::timeout;
    }
    co_return progress;
}

/// For what is not read back, the device's answer is all that there is to show.
void Writer::note_answer(const Job& job, const Progress& progress, const Change* change) {
    if (change != nullptr && !progress.refusal && !change->pending->is_repeat && !change->point().traits->momentary)
        device_.note_acknowledged(change->point(), change->write.raw);
    // A request that was withdrawn says nothing of the device.
    const bool tells = progress.contact && (job.still_wanted() || !progress.contact->never_left()) && !job.cancelled();
    device_.end_write(tells ? &*progress.contact : nullptr, job.now());
}

/// Leaves each with its result.
Task<Done> Writer::write_frame(Job& job, Changes changes) {
    const auto& policy = device_.policy();
    std::erase_if(changes, [](const Change* change) { return change->pending->state == WriteState::dropped; });
    for (int tries = 0; !changes.empty(); ++tries) {
        auto& first = *changes.front();
        const auto& traits = *first.point().traits;
        auto current = co_await read_first(job, changes);
        if (const auto completed = current ? complete(job, changes) : Checked<void>(); !completed)
            current = tl::unexpected(completed.error());
        Progress progress;
        if (current) progress = co_await send(job, changes, *current);
        if (!current) progress.refusal = current.error();
        job.hold_shared_writes(false);
        if (!traits.readable) note_answer(job, progress, &first);
        const bool went_out = !progress.refusal || progress.in_doubt;
        // If it could not be sent again, the first try's result stands.
        if (!went_out && tries > 0) break;

        // A request may be as late as a reply, so one that was not acknowledged has that long to show too.
        const auto late = progress.in_doubt ? (PendingReplies::timeouts_pending - 1) * policy.timeout : 0s;
        auto all_settled = job.now();
        for (auto* change : changes) {
            if (progress.refusal) change->result = tl::unexpected(*progress.refusal);
            if (!went_out) continue;
            const auto settled_by = job.now() + std::max(change->point().traits->settle, late);
            job.context().writes.note_sent(*change->pending, job.now(), settled_by);
            all_settled = std::max(all_settled, settled_by);
        }
        if (!went_out) break;
        if (traits.momentary) device_.expect_counter_reset(job.now());
        if (!traits.readable) {
            if (!progress.refusal) first.result = *traits.conversion.value_from(first.write.raw, first.write.power);
            break;
        }
        // It is sent again only if it was never acknowledged, and the device has not got it after all that time.
        const bool last_try = !progress.in_doubt || tries >= policy.retries || all_settled >= job.expiry();
        // The device has a repeat's value already, so only an acknowledgement shows that it was reminded.
        if (!first.pending->is_repeat || !progress.in_doubt) {
            co_await confirm(job, changes, last_try);
            std::erase_if(changes, [](const Change* change) {
                return change->result || change->result.error().failure != Failure::not_applied ||
                       change->pending->state != WriteState::settling;
            });
        }
        if (last_try) break;
        for (auto* change : changes) PendingWrites::note_due_again(*change->pending);
    }
    co_return Done{};
}

Writer::Change Writer::begin(Job& job, PreparedWrite write) const {
    auto pending = add_pending(job.context().writes, device_.model(), write, job.now());
    return {std::move(write), std::move(pending), refuse(Failure::not_applied, replaced)};
}

Task<Done> Writer::write(Job& job, std::vector<PreparedWrite> writes, OnResult on_result) {
    std::vector<Change> all;
    all.reserve(writes.size());
    std::vector<Changes> frames;
    for (auto& write : writes) {
        auto& change = all.emplace_back(begin(job, std::move(write)));
        const auto& block = change.point().traits->block;
        const auto frame = std::ranges::find_if(
            frames, [&](const Changes& others) { return block && others.front()->point().traits->block == block; });
        (frame == frames.end() ? frames.emplace_back() : *frame).push_back(&change);
    }
    const Point* failed = nullptr;
    for (const auto& changes : frames) {
        if (failed != nullptr) {
            for (auto* change : changes)
                change->result = refuse(Failure::skipped, fmt::format("not sent, since {} failed", failed->name));
        } else {
            if (&changes != &frames.front()) job.renew();
            if (&changes != &frames.front()) co_await job.take_turn();
            co_await write_frame(job, changes);
        }
        for (const auto* change : changes) {
            PendingWrites::note_ended(*change->pending);
            if (!change->result && failed == nullptr) failed = &change->point();
            if (change->result && change->point().traits->repeat && on_repeatable)
                on_repeatable(change->write, change->pending, job.now());
            on_result(change->point(), change->result);
        }
    }
    co_return Done{};
}

Task<std::optional<Refusal>> Writer::repeat(Job& job, PreparedWrite write) {
    auto change = begin(job, std::move(write));
    change.pending->is_repeat = true;
    const bool gives_way = job.context().writes.has_rival(*change.pending);
    Changes alone(1, &change);
    if (!gives_way) co_await write_frame(job, std::move(alone));
    PendingWrites::note_ended(*change.pending);
    if (gives_way || change.result) co_return std::nullopt;
    co_return change.result.error();
}

Task<Checked<CommandReport>> Writer::run(Job& job, const Command& command, Invocation invocation) {
    const auto progress = co_await follow(job, command.procedure, invocation.variables, false);
    note_answer(job, progress, nullptr);
    // One that runs by the clock would keep the counters' guard in a hurry all the time.
    if ((!progress.refusal || progress.in_doubt) && command.every == 0s) device_.expect_counter_reset(job.now());
    if (progress.refusal) co_return tl::unexpected(*progress.refusal);
    CommandReport report;
    report.confirmed = !progress.unconfirmed;
    const std::string doubt = progress.unconfirmed ? "It was sent, and the device gives no confirmation. " : "";
    report.message = trimmed(doubt + progress.warnings + invocation.advice);
    co_return report;
}

}  // namespace rtu2mqtt
