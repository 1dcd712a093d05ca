#pragma once

#include <array>
#include <bitset>

#include "core/schedule/job_queue.hpp"
#include "core/schedule/line_share.hpp"
#include "core/schedule/overheard_reads.hpp"
#include "core/schedule/pending_replies.hpp"
#include "core/schedule/unit_poller.hpp"
#include "core/schedule/wake_time.hpp"

namespace rtu2mqtt {

/// Decides who has a bus next: a write, a share client, a probe or a poll. It has no clock and no port.
class Scheduler {
public:
    /// What probes of silent addresses may cost the others, as a share of a full line.
    static constexpr double probe_share = 0.02;
    /// Time for every device to act on a request that has no reply.
    static constexpr Duration turnaround = 100ms;
    /// After so many in a row on a stream, a device that works is asked whether the connection does.
    static constexpr int timeouts_before_marker = 2;

    enum class PortState {
        open,
        untried,  ///< Open, but a write's reply could not yet be told from its echo: polls go first, and find out.
        opening,  ///< Worth waiting for: nothing is chosen.
        closed,   ///< Polls are chosen, so that they fail; jobs wait.
    };

    struct Choice {
        const Request* request = nullptr;  ///< Valid, like `policy`, until the next call.
        const DevicePolicy* policy = nullptr;
        Instant wake = never;    ///< Without a request: when to ask again.
        bool reconnect = false;  ///< Without a request: the stream may hold an old reply, which only this can drop.
    };

    struct Forecast {
        std::vector<PollClient*> clients;
        UnitPoller::Demand demand;
    };

    explicit Scheduler(LinkTraits link);
    Scheduler(const Scheduler&) = delete;
    Scheduler& operator=(const Scheduler&) = delete;

    /// An address whose clients are the same as before carries on undisturbed. Former clients are not called again.
    void set_clients(const std::vector<PollClient*>& clients, Instant now);
    /// Jobs, and what is known of late replies, carry on. Not between choose() and finish().
    void set_link(LinkTraits link, Instant now);
    void poll_now(const PollClient& client, Instant now);
    /// Polls whoever missed the port, or everyone.
    void on_port_opened(Instant now, bool poll_all);
    JobQueue& jobs() { return jobs_; }
    PendingReplies& pending_replies() { return pending_; }
    OverheardReads& overheard() { return overheard_; }
    const PollCounters& counters() const { return counters_; }
    /// The longest `timeout` at this address, or else on the bus.
    Duration timeout_of(UnitId unit) const;

    /// Each choice that has a request must be finished before the next.
    Choice choose(Instant now, PortState port);
    /// For a request that may have left, before finish(). It may make the outcome `ambiguous`.
    PendingReplies::Verdict judge(Outcome& outcome);
    void finish(Outcome outcome);

    std::vector<Forecast> forecast();
    /// 1.0 is a full line. Polls at `0s` fill whatever is left.
    static double load_of(const std::vector<Forecast>& forecast);

private:
    struct Candidates {
        UnitPoller* unit = nullptr;  ///< With the most urgent read that could go now.
        UnitPoller::DueRead due_read;
        std::bitset<256> due;  ///< The addresses with a read that is due, whether or not it could go.
    };

    Instant rested_at(const Request& request) const;
    Candidates find_polls(Instant now, Instant& wake);
    Job* find_job(const Candidates& polls, Instant now, Instant& wake);
    void choose_job(Job& job);
    bool choose_poll(const Candidates& polls, Instant now);
    Choice flush_stream(PendingReplies::Flush flush, Instant now);
    void send_marker(UnitPoller& unanswered, Instant now);
    void rest(UnitId unit, Instant until);
    void finish_job(Job& job, Outcome outcome);
    void finish_poll(UnitPoller& unit, const Outcome& outcome);
    Instant expire_readings(Instant now);
    void spread_over_intervals(const std::vector<UnitPoller*>& fresh, Instant now);
    void stop_reports(const UnitPoller& unit, Instant now);
    void charge_for_probe(Duration taken, Instant started);

    LinkTraits link_;
    PendingReplies pending_;
    JobQueue jobs_;
    PollCounters counters_;
    std::vector<PollClient*> clients_;
    std::vector<std::unique_ptr<UnitPoller>> units_;
    OverheardReads overheard_;

    struct {
        Request request;
        DevicePolicy policy;
        Instant started;
        PendingReplies::Asker asker = PendingReplies::Asker::poll;
        UnitPoller* unit = nullptr;
        Job* job = nullptr;
        bool flushes = false;
    } current_;

    std::array<Instant, 256> rests_until_{};
    Instant line_rests_until_;
    LineShare line_share_;
    /// A job can keep an address from its polls and leave the line free, by a pause or by a reply that may still come.
    std::map<UnitId, LineShare> address_shares_;
    /// After a poll that timed out, those whose devices are answering go first.
    bool last_poll_unanswered_ = false;
    int timeouts_in_a_row_ = 0;
    int failed_flushes_ = 0;
    WakeTime wake_time_;
    Instant last_filler_;
    Instant port_opened_;
    Instant next_probe_;
    Instant next_expiry_ = never;
};

}  // namespace rtu2mqtt
