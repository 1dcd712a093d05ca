#include "core/schedule/scheduler.hpp"

#include <utility>

#include "core/schedule/marker_read.hpp"

namespace rtu2mqtt {
namespace {

using Asker = PendingReplies::Asker;

/// Polls at `0s` wait for the timed ones, but count as late after this long without a turn.
constexpr Duration filler_patience = 1s;
/// Noise before every reply can hide for ever whether there is an echo, and jobs must not expire over that.
constexpr Duration longest_echo_trial = 5s;

Task<Done> send_once(Job& job, Request request) {
    co_await job.send(request);
    co_return Done{};
}

}  // namespace

Scheduler::Scheduler(LinkTraits link) : link_(link), pending_(link) {
    jobs_.context().poll_read = [this](UnitId address, Range range) -> std::optional<Range> {
        for (const auto& unit : units_) {
            const auto read = unit->policy().unit == address ? unit->read_holding(range) : std::nullopt;
            if (read) return read;
        }
        return std::nullopt;
    };
}

void Scheduler::set_link(LinkTraits link, Instant now) {
    if (std::exchange(link_, link) == link) return;
    pending_.set_link(link);
    units_.clear();
    set_clients(std::exchange(clients_, {}), now);
}

void Scheduler::set_clients(const std::vector<PollClient*>& clients, Instant now) {
    clients_ = clients;
    overheard_.set_clients(link_.listen_only ? clients : std::vector<PollClient*>(), now);
    next_expiry_ = clients.empty() ? never : now;
    if (link_.listen_only) return;
    const auto same_device = [](const DevicePolicy& a, const DevicePolicy& b) {
        return a.unit == b.unit && a.line == b.line;
    };
    std::vector<std::vector<PollClient*>> groups;
    for (auto* client : clients) {
        if (client->items().empty()) continue;
        const auto group = std::ranges::find_if(
            groups, [&](const auto& others) { return same_device(others.front()->policy(), client->policy()); });
        (group == groups.end() ? groups.emplace_back() : *group).push_back(client);
    }

    auto former = std::exchange(units_, {});
    std::vector<UnitPoller*> fresh;
    for (const auto& group : groups) {
        const auto old = std::ranges::find_if(
            former, [&](const auto& unit) { return unit && same_device(unit->policy(), group.front()->policy()); });
        if (old != former.end() && std::ranges::is_permutation((*old)->clients(), group)) {
            units_.push_back(std::move(*old));
            continue;
        }
        fresh.push_back(units_.emplace_back(std::make_unique<UnitPoller>(group, link_.framing, counters_, now)).get());
        if (old != former.end()) fresh.back()->inherit_silence(**old);
    }
    for (const auto& unit : former) {
        if (!unit) continue;
        if (current_.unit == unit.get()) current_.unit = nullptr;
        stop_reports(*unit, now);
    }
    spread_over_intervals(fresh, now);
}

void Scheduler::stop_reports(const UnitPoller& unit, Instant now) {
    for (const auto* client : unit.clients()) {
        for (const auto& item : client->items()) {
            if (!item.custom || !item.custom->closing) continue;
            jobs_.submit(
                Job::Kind::write, unit.policy(),
                [request = *item.custom->closing](Job& job) { return send_once(job, request); }, now);
        }
    }
}

/// Devices with the same interval would all fall due together, and all but one would be late.
void Scheduler::spread_over_intervals(const std::vector<UnitPoller*>& fresh, Instant now) {
    std::map<Duration, std::vector<std::pair<UnitPoller*, Duration>>> by_interval;
    for (auto* unit : fresh) {
        const auto fastest = unit->demands().front();
        by_interval[fastest.interval].emplace_back(unit, fastest.cost);
    }
    for (const auto& [interval, units] : by_interval) {
        Duration total{};
        for (const auto& [unit, cost] : units) total += cost;
        Duration before{};
        for (const auto& [unit, cost] : units) {
            unit->set_origin(now + from_seconds(to_seconds(interval) * to_seconds(before) / to_seconds(total)));
            before += cost;
        }
    }
}

void Scheduler::poll_now(const PollClient& client, Instant now) {
    overheard_.take_next(client);
    for (const auto& unit : units_) {
        if (std::ranges::count(unit->clients(), &client) != 0) unit->poll_now(client, now);
    }
}

void Scheduler::on_port_opened(Instant now, bool poll_all) {
    port_opened_ = now;
    line_rests_until_ = std::max(line_rests_until_, wake_time_.note_new_connection(now));
    pending_.note_new_connection(now, !units_.empty());
    const bool needs_reply = poll_all || pending_.doubts_change();
    for (const auto& unit : units_) unit->on_port_opened(now, needs_reply);
}

Duration Scheduler::timeout_of(UnitId unit) const {
    Duration here{};
    Duration anywhere{};
    for (const auto* client : clients_) {
        anywhere = std::max(anywhere, client->policy().timeout);
        if (client->policy().unit == unit) here = std::max(here, client->policy().timeout);
    }
    return here > 0s ? here : (anywhere > 0s ? anywhere : DevicePolicy().timeout);
}

Instant Scheduler::rested_at(const Request& request) const {
    return std::max({line_rests_until_, rests_until_[number(request.unit)], rests_until_[number(request.reply.from)]});
}

void Scheduler::rest(UnitId unit, Instant until) {
    rests_until_[number(unit)] = std::max(rests_until_[number(unit)], until);
}

/// The poll that is latest for its own interval wins, so that overload stretches every interval alike.
Scheduler::Candidates Scheduler::find_polls(Instant now, Instant& wake) {
    Candidates found;
    std::pair<bool, double> highest;
    const double filler_urgency = to_seconds(now - last_filler_) / to_seconds(filler_patience) - 1;
    for (const auto& unit : units_) {
        const auto address = number(unit->policy().unit);
        const auto allowed =
            std::max(unit->paused_until(), unit->silent() && unit->failing() ? next_probe_ : Instant());
        const auto asker = unit->retrying() ? Asker::poll_retry : Asker::poll;
        unit->due_reads([&](const UnitPoller::DueRead& read, const Request* request) {
            auto ready = std::max(read.due, allowed);
            if (ready <= now) found.due[address] = true;
            if (ready <= now && request != nullptr) ready = pending_.reserve(*request, asker);
            ready = std::max({ready, line_rests_until_, rests_until_[address]});
            if (ready > now) {
                wake = std::min(wake, ready);
                return;
            }
            const double lateness =
                read.scale == 0s ? filler_urgency : to_seconds(now - read.due) / to_seconds(read.scale);
            const auto urgency = std::pair(last_poll_unanswered_ && !unit->failing() && !unit->retrying(), lateness);
            if (found.unit == nullptr || urgency > highest || (urgency == highest && read.due < found.due_read.due)) {
                found.unit = unit.get();
                found.due_read = read;
                highest = urgency;
            }
        });
    }
    return found;
}

Job* Scheduler::find_job(const Candidates& polls, Instant now, Instant& wake) {
    const auto available = [&](const Job& job, const Request& request) {
        const auto share = address_shares_.find(request.unit);
        if (share != address_shares_.end() && !share->second.allows(job.kind())) return never;
        if (polls.unit != nullptr && !line_share_.allows(job.kind())) return never;
        const auto polls_it = [&](const auto& unit) { return unit->policy().unit == request.unit; };
        const bool waits_for_answer = !request.only_reads() && std::ranges::any_of(units_, polls_it);
        return std::max({rested_at(request), pending_.reserve(request, Asker::job),
                         waits_for_answer ? wake_time_.changes_wait_until() : Instant()});
    };
    return jobs_.next(now, available, wake);
}

void Scheduler::choose_job(Job& job) {
    current_.job = &job;
    current_.asker = Asker::job;
    current_.request = JobQueue::request_of(job);
    current_.policy = job.policy();
    // Another device at this address may know it to be slower, and its polls must not meet the job's reply.
    for (const auto& unit : units_) {
        if (unit->policy().unit != current_.request.unit) continue;
        current_.policy.timeout = std::max(current_.policy.timeout, unit->policy().timeout);
        current_.policy.pause = std::max(current_.policy.pause, unit->policy().pause);
    }
    if (job.kind() == Job::Kind::write || !current_.request.only_reads()) pending_.note_write(current_.request.unit);
}

/// False if the poll turns out to have nothing that it may send now.
bool Scheduler::choose_poll(const Candidates& polls, Instant now) {
    current_.asker = polls.unit->retrying() ? Asker::poll_retry : Asker::poll;
    const auto* request = polls.unit->start(polls.due_read, now);
    if (request == nullptr || pending_.reserve(*request, current_.asker) > now) return false;
    if (polls.due_read.scale == 0s) last_filler_ = now;
    current_.unit = polls.unit;
    current_.request = *request;
    current_.policy = polls.unit->policy();
    return true;
}

Scheduler::Choice Scheduler::choose(Instant now, PortState port) {
    if (port == PortState::closed) jobs_.hurry_read_backs(now);
    jobs_.context().echo_known = port == PortState::open;
    Choice choice{.wake = jobs_.advance(now)};
    choice.wake = std::min({choice.wake, overheard_.advance(now), expire_readings(now)});
    if (port == PortState::opening || link_.listen_only) return choice;

    const auto polls = find_polls(now, choice.wake);
    if (polls.due.none()) line_share_ = {};
    std::erase_if(address_shares_, [&](const auto& share) { return !polls.due[number(share.first)]; });
    const bool on_trial = port == PortState::untried && now < port_opened_ + longest_echo_trial;
    const bool polls_first = on_trial && polls.unit != nullptr && !polls.unit->failing();
    auto* job = port == PortState::closed || polls_first || jobs_.empty() ? nullptr : find_job(polls, now, choice.wake);

    current_.started = now;
    if (job != nullptr) {
        choose_job(*job);
    } else if (polls.unit == nullptr) {
        return choice;
    } else if (!choose_poll(polls, now)) {
        return {.wake = now};
    }
    const bool likely_dead = current_.unit != nullptr && current_.unit->failing();
    const auto flush = pending_.flush_before(current_.request, current_.asker, likely_dead, now);
    if (flush == PendingReplies::Flush::needless || port == PortState::closed)
        return {&current_.request, &current_.policy};
    auto instead = flush_stream(flush, now);
    instead.wake = std::min(instead.wake, choice.wake);
    return instead;
}

/// What was chosen keeps its turn for afterwards. A marker is cheaper than a connection, unless it goes unanswered.
Scheduler::Choice Scheduler::flush_stream(PendingReplies::Flush flush, Instant now) {
    constexpr int most_tries = 2;
    // The line waits for the marker, so it must not be one that a long `pause` holds up.
    const auto will_do = [&](const Request& read) {
        return pending_.can_mark_with(read, now) && rested_at(read) <= now + current_.policy.timeout;
    };
    const auto marker = failed_flushes_ < most_tries ? find_marker(units_, current_.unit, will_do) : std::nullopt;
    if (!marker && flush == PendingReplies::Flush::helpful) return {&current_.request, &current_.policy};
    current_.job = nullptr;
    current_.unit = nullptr;
    if (!marker) {
        if (const auto earliest = pending_.earliest_flush_by_connection(); earliest > now) return {.wake = earliest};
        failed_flushes_ = 0;
        wake_time_.note_doubt();
        return {.wake = now, .reconnect = true};
    }
    if (const auto rested = rested_at(marker->request); rested > now) return {.wake = rested};
    current_ = {marker->request, marker->policy, now, Asker::poll, nullptr, nullptr, true};
    return {&current_.request, &current_.policy};
}

PendingReplies::Verdict Scheduler::judge(Outcome& outcome) {
    const auto& request = current_.request;
    const auto verdict = pending_.judge(request, current_.asker, request.line.value_or(current_.policy.line),
                                        current_.policy.timeout, outcome);
    wake_time_.note_outcome(outcome);
    if (verdict == PendingReplies::Verdict::reconnect) wake_time_.note_doubt();
    if (verdict == PendingReplies::Verdict::reconnect && current_.unit != nullptr) current_.unit->note_reconnection();
    // The kernel would go on sending it, long after the job has said that it failed.
    const bool change_in_transit =
        link_.stream && current_.job != nullptr && !request.only_reads() && outcome.reply_outstanding;
    if (change_in_transit) wake_time_.note_unanswered_change(outcome.ended);
    return change_in_transit ? PendingReplies::Verdict::reconnect : verdict;
}

void Scheduler::finish(Outcome outcome) {
    const auto& request = current_.request;
    if (!outcome.never_left()) {
        const auto named = current_.policy.hold_off.find(outcome.exception());
        const auto hold_off = named == current_.policy.hold_off.end() ? Duration() : named->second;
        const auto time = std::max(current_.policy.pause, hold_off);
        if (time > 0s) rest(request.unit, outcome.ended + time);
        if (request.reply.kind == Expectation::Kind::nothing) line_rests_until_ = outcome.ended + turnaround;
        if (outcome.status == Outcome::Status::ambiguous) rest(request.unit, pending_.all_ended(request.unit));
    }
    timeouts_in_a_row_ = outcome.status == Outcome::Status::timeout ? timeouts_in_a_row_ + 1 : 0;
    if (std::exchange(current_.flushes, false)) failed_flushes_ = outcome.ok() ? 0 : failed_flushes_ + 1;
    if (auto* job = std::exchange(current_.job, nullptr)) return finish_job(*job, std::move(outcome));
    if (auto* unit = std::exchange(current_.unit, nullptr)) finish_poll(*unit, outcome);
}

void Scheduler::finish_job(Job& job, Outcome outcome) {
    const auto& request = current_.request;
    line_share_.note_job(job.kind(), std::max(outcome.ended, line_rests_until_) - current_.started);
    const auto free = std::max(rested_at(request), outcome.answered() ? Instant() : pending_.all_ended(request.unit));
    if (free > outcome.ended) address_shares_[request.unit].note_job(job.kind(), free - current_.started);
    const bool refused = outcome.device_spoke() && !outcome.ok() && outcome.exception() != ExceptionCode::acknowledge;
    if (job.kind() == Job::Kind::shared && !outcome.never_left() && !refused)
        jobs_.context().writes.note_other_write(request);
    // The job's request stays, and is sent again once its reply can be told from others.
    if (outcome.status == Outcome::Status::ambiguous && request.only_reads()) return;
    JobQueue::finish(job, std::move(outcome));
}

void Scheduler::finish_poll(UnitPoller& unit, const Outcome& outcome) {
    const auto taken = outcome.ended - current_.started;
    line_share_.note_poll(taken);
    if (const auto share = address_shares_.find(unit.policy().unit); share != address_shares_.end())
        share->second.note_poll(taken + unit.policy().pause);
    const bool was_probe = unit.silent();
    if (const auto time = unit.finish(outcome); time > 0s) rest(unit.policy().unit, outcome.ended + time);
    if (was_probe && unit.silent()) charge_for_probe(taken, current_.started);
    last_poll_unanswered_ = outcome.status == Outcome::Status::timeout;
    if (link_.stream && outcome.reply_outstanding) send_marker(unit, outcome.ended);
}

/// It saves making the connection anew: when another of the unit's reads would get a reply that may be the stalled one,
/// and when the next timeout would make a dead device look like a dead connection.
void Scheduler::send_marker(UnitPoller& unanswered, Instant now) {
    const auto in_doubt = [&](const Request& read) {
        return read != current_.request && pending_.in_transit_like(read);
    };
    const bool for_own_reads = !unanswered.failing() && std::ranges::any_of(unanswered.likely_reads(), in_doubt);
    if (!for_own_reads && timeouts_in_a_row_ != timeouts_before_marker) return;
    const auto marker = find_marker(units_, nullptr, [&](const Request& read) {
        return !pending_.in_transit_like(read) && (for_own_reads || read.unit != unanswered.policy().unit);
    });
    if (!marker) return;
    jobs_.submit(
        Job::Kind::shared, marker->policy, [read = marker->request](Job& job) { return send_once(job, read); }, now);
}

/// Misses make values null. This is for whatever keeps an item from even having its turn.
Instant Scheduler::expire_readings(Instant now) {
    if (now < next_expiry_) return next_expiry_;
    PollPace pace{.stretch = std::max(1.0, load_of(forecast()))};
    for (const auto& unit : units_) pace.round += unit->round();
    if (link_.listen_only) pace = {1, OverheardReads::shortest_turn, Outcome::Status::not_overheard};
    auto next = now + PollPace::slack;
    for (auto* client : clients_) next = std::min(next, client->expire(now, pace));
    return next_expiry_ = std::max(next, now + 500ms);
}

/// A probe is free while it only delays others. It costs them when they lose turns, or have no room to catch up.
void Scheduler::charge_for_probe(Duration taken, Instant started) {
    const double seconds = to_seconds(taken);
    double room = 1;
    double lost = 0;
    for (const auto& unit : units_) {
        if (unit->silent()) continue;
        for (const auto& demand : unit->demands()) {
            const double interval = to_seconds(std::max(demand.interval, demand.cost));
            if (demand.cost <= 0s) continue;
            room -= to_seconds(demand.cost) / interval;
            lost += to_seconds(demand.cost) * std::max(0.0, seconds / interval - 1);
        }
    }
    const double spacing =
        std::max(std::min(lost, seconds) / probe_share, seconds / (std::max(room, 0.0) + probe_share));
    next_probe_ = started + from_seconds(spacing);
}

std::vector<Scheduler::Forecast> Scheduler::forecast() {
    std::vector<Forecast> all;
    for (const auto& unit : units_) {
        for (auto& demand : unit->demands()) all.push_back({unit->clients(), std::move(demand)});
    }
    return all;
}

double Scheduler::load_of(const std::vector<Forecast>& forecast) {
    double load = 0;
    bool filled = false;
    for (const auto& [clients, demand] : forecast) {
        filled = filled || demand.interval == 0s;
        if (demand.interval > 0s) load += to_seconds(demand.cost) / to_seconds(demand.interval);
    }
    return filled ? std::max(load, 1.0) : load;
}

}  // namespace rtu2mqtt
