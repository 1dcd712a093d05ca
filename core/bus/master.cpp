#include "core/bus/master.hpp"

namespace rtu2mqtt {

static_assert(Scheduler::timeouts_before_marker < LinkSupervisor::dead_connection_requests);

Master::Master(const BusSettings& settings, Port& port, BusObserver& observer, Instant now)
    : traits_(settings.traits()),
      port_(&port),
      observer_(observer),
      scheduler_(traits_),
      exchange_(settings),
      other_master_(std::in_place, settings, scheduler_, observer),
      link_(settings, now) {}

void Master::set_clients(const std::vector<PollClient*>& clients, Instant now) {
    scheduler_.set_clients(clients, now);
    other_master_->know(scheduler_.overheard().custom_requests());
}

void Master::reconfigure(const BusSettings& settings, Port& port, Instant now) {
    traits_ = settings.traits();
    port_ = &port;
    counters_.stray_bytes += exchange_.stray_bytes();
    exchange_ = Exchange(settings);
    link_ = LinkSupervisor(settings, now);
    scheduler_.set_link(traits_, now);
    other_master_.emplace(settings, scheduler_, observer_);
    other_master_->know(scheduler_.overheard().custom_requests());
    next_choice_ = now;
}

BusCounters Master::counters() const {
    auto counters = counters_;
    counters.stray_bytes += exchange_.stray_bytes();
    return counters;
}

void Master::on_port_opened(Instant now) {
    if (!std::exchange(same_adapter_, true)) exchange_.forget_adapter();
    exchange_.on_port_opened(now);
    link_.on_opened(now);
    supervise_link(now);
}

void Master::on_port_closed(Instant now) {
    same_adapter_ = false;
    link_.on_closed(now);
    if (exchange_.active()) finish(exchange_.abandon(now));
}

void Master::shut_down(Instant now) {
    scheduler_.set_clients({}, now);
    scheduler_.jobs().cancel_all();
    on_port_closed(now);
    scheduler_.choose(now, Scheduler::PortState::opening);
}

void Master::on_bytes(ByteView bytes, Instant now) {
    link_.on_heard();
    scheduler_.pending_replies().note_arrival(now);
    if (!exchange_.awaits_reply()) overhear(bytes, now);
    if (auto outcome = exchange_.hear(bytes, now)) finish(std::move(*outcome));
}

void Master::overhear(ByteView bytes, Instant now) {
    if (other_master_->hear(bytes, now) && traits_.listen_only) {
        link_.on_answer();
        link_.expect_answer(now);
    }
    exchange_.hold_until(other_master_->holds_line_until());
}

Scheduler::PortState Master::port_state(Instant now) const {
    if (link_.usable()) return exchange_.echo_known() ? Scheduler::PortState::open : Scheduler::PortState::untried;
    return now < link_.polls_wait_until() ? Scheduler::PortState::opening : Scheduler::PortState::closed;
}

Instant Master::advance(Instant now) {
    while (true) {
        if (exchange_.active()) {
            if (const auto wire = exchange_.ready_to_send(now)) {
                port_->send(*wire);
                exchange_.sent(now);
                other_master_->note_own_request(*request_, exchange_.echo_may_come(), now);
                ++counters_.requests;
                observer_.on_request(*request_, *wire, line_);
            }
            auto outcome = exchange_.advance(now);
            if (!outcome) return exchange_.deadline();
            finish(std::move(*outcome));
        }
        // Choosing when the silence ends, not when it starts, lets a write that arrives meanwhile go first.
        if (now < next_choice_) return next_choice_;

        supervise_link(now);
        const auto state = port_state(now);
        const auto choice = scheduler_.choose(now, state);
        if (choice.reconnect) {
            observer_.on_notice("connecting anew, so that the reply to an unanswered request cannot arrive later");
            reopen_port(now);
        }
        if (choice.request == nullptr) {
            if (choice.wake <= now) continue;
            return std::min({choice.wake, link_.deadline(),
                             state == Scheduler::PortState::opening ? link_.polls_wait_until() : never});
        }
        if (!link_.usable()) {
            scheduler_.finish({.ended = now});
            continue;
        }
        line_ = choice.request->line.value_or(choice.policy->line);
        request_ = choice.request;
        started_ = now;
        port_->tune(line_);
        // A read may time out instead, but a change must be known not to have left.
        if (!request_->only_reads() && port_->refuses(line_)) {
            scheduler_.finish({.ended = now});
            continue;
        }
        exchange_.begin(*request_, line_, choice.policy->timeout, now);
    }
}

void Master::finish(Outcome outcome) {
    const auto now = outcome.ended;
    const auto line_free = now + (outcome.answered() ? LineCost(traits_.framing, line_).gap : Duration());
    next_choice_ = std::max(next_choice_, line_free);
    counters_.busy += line_free - started_;
    link_.on_outcome(outcome, started_);

    overhear(exchange_.heard_before_reply(), now);
    if (outcome.answered() && other_master_->may_have_asked(now)) {
        outcome.status = Outcome::Status::ambiguous;
        outcome.reply_outstanding = true;
    }
    // Before a job can report a failure, whatever it sent must be unable to arrive.
    const bool reconnect = scheduler_.judge(outcome) == PendingReplies::Verdict::reconnect;
    if (reconnect && link_.usable()) {
        observer_.on_notice(outcome.status == Outcome::Status::ambiguous
                                ? "connecting anew, since a reply could be the one to an earlier, unanswered request"
                                : "connecting anew, so that an unanswered request cannot arrive later");
        reopen_port(now);
    }
    overhear(exchange_.heard_after_reply(), now);
    other_master_->note_own_end(exchange_.echo_may_come() && outcome.pdu.empty());

    count(outcome);
    observer_.on_outcome(*request_, outcome, exchange_.heard());
    scheduler_.finish(std::move(outcome));
}

void Master::count(const Outcome& outcome) {
    using Status = Outcome::Status;
    counters_.timeouts += outcome.status == Status::timeout || outcome.status == Status::only_echo ? 1 : 0;
    const bool bad = outcome.status == Status::garbled || outcome.status == Status::ambiguous ||
                     outcome.status == Status::line_noisy;
    counters_.bad_replies += bad ? 1 : 0;
    counters_.exceptions += outcome.status == Status::exception ? 1 : 0;
    if (outcome.pdu.empty()) return;
    auto& average = counters_.response_time;
    average = average == 0s ? outcome.response_time : average + (outcome.response_time - average) / 16;
    counters_.slowest_response = std::max(counters_.slowest_response, outcome.response_time);
}

void Master::supervise_link(Instant now) {
    if (link_.end_delay(now)) {
        scheduler_.on_port_opened(now, !exchange_.echo_known());
        if (traits_.listen_only) link_.expect_answer(now);
    }
    if (link_.must_reopen(now)) reopen_port(now);
}

void Master::reopen_port(Instant now) {
    link_.on_closed(now);
    port_->reconnect();
}

}  // namespace rtu2mqtt
