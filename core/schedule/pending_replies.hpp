#pragma once

#include <deque>

#include "core/schedule/converter_backlog.hpp"
#include "core/schedule/line_cost.hpp"
#include "core/schedule/link_traits.hpp"

namespace rtu2mqtt {

/// The requests whose replies may still come, and so which replies can be believed.
///
/// An RTU reply names its sender, function and length, but not its question. A reply is believed only if no other
/// pending request could have had it. Requests wait where that would surely happen, and all others go at once.
///
/// A stream's silence may be a stall, so time alone ends no doubt there. Once a request's time has run out, it is
/// forgotten at a reply that can only be to a request sent since, or at a new connection.
class PendingReplies {
public:
    /// A reply is due within one timeout, and may be two more late.
    static constexpr int timeouts_pending = 3;
    /// Past this many on a stream, a new connection is made. That remembers at most half as many.
    static constexpr std::size_t most_in_transit = 512;

    enum class Asker { poll, poll_retry, job };
    enum class Verdict { carry_on, reconnect };
    /// Whether the stream should first be shown to hold no reply whose time has run out.
    enum class Flush { needless, helpful, needed };

    explicit PendingReplies(LinkTraits link) : link_(link) {}
    void set_link(LinkTraits link) { link_ = link; }

    /// When the request's reply could be told from all others. Asking keeps what is in its way from being renewed.
    Instant reserve(const Request& request, Asker asker);
    /// For a request whose time from reserve() has come. `likely_dead` if no reply to it is expected.
    Flush flush_before(const Request& request, Asker asker, bool likely_dead, Instant now) const;
    /// Before this, a converter might go on with its old requests on the new connection.
    Instant earliest_flush_by_connection() const { return backlog_.worked_off_at(); }
    /// When nothing more can come from this address.
    Instant all_ended(UnitId unit) const;
    Instant all_ended() const;

    /// Takes note of a transaction, and makes its outcome `ambiguous` if the reply may be another request's.
    Verdict judge(const Request& request, Asker asker, const LineSettings& line, Duration timeout, Outcome& outcome);
    /// What the device answered before this is out of date.
    void note_write(UnitId unit);
    /// What the network held has gone with the old connection, but a converter that hangs may pass on what it holds.
    /// With `has_polls`, a reply to one of those can show that it does not hang.
    void note_new_connection(Instant now, bool has_polls);
    /// Whether a write or a command might not be believed, for want of such a reply.
    bool doubts_change() const;
    /// For a reply that came while nobody was asking. The converter may be working through what it held.
    void note_lone_reply(UnitId from, std::uint8_t function, Instant now);
    /// For any bytes that arrive.
    void note_arrival(Instant now);
    void note_other_masters_request(const Request& request, const LineSettings& line, Duration timeout, Instant now);
    /// For a copy of one of our requests that was heard after its end.
    void note_late_copy(const Request& request, const LineSettings& line, Duration timeout, Instant now);
    /// For a reply that came straight after the other master's request. False if it may be a late one to another.
    bool note_other_masters_reply(const Request& request, Instant now);
    /// Whether a request that may be held up in a stream could have this one's reply. If not, that reply would show
    /// that all are through.
    bool in_transit_like(const Request& request) const;
    /// Whether this read's reply would be believed. If it repeats pending ones, it may take a few to flush the stream.
    bool can_mark_with(const Request& read, Instant now) const;
    /// Whether this is one of our writes whose acknowledgement, which repeats it, may still come.
    bool expects_copy_of(const Request& request, Instant now) const;
    /// Whether one of ours could have had this reply.
    bool expects(UnitId from, std::uint8_t function, Instant now) const;

private:
    /// Who may ask the same again, and take either reply.
    enum class Repeat { any_poll, only_retry, nobody };
    enum class Place {
        in_transit,   ///< In a stream, perhaps: it has no time limit until a later reply has passed it.
        left_behind,  ///< Sent on an earlier connection: it has no time limit until the converter shows life.
        draining,     ///< The converter may be passing it on now, after the others that were left behind.
        passed,       ///< It is through the stream, but the device may be late, and its reply may stall.
        on_the_line,
        other_masters,
        /// A reply has followed it, which may have been a late one. That keeps us away, but casts no doubt on the other
        /// master's next replies, or one lost reply would do so for ever.
        other_masters_followed,
    };

    struct Pending {
        Request request;
        Instant sent;
        Duration window;
        Instant until;
        Repeat repeat;
        Place place;
        /// A stream does not tell when it saw another master's request, so that ages by the traffic after it.
        Duration traffic_to_pass{};
        bool held_line = false;  ///< For a reply that came while nobody was waiting, and may have been its.

        Duration timeout() const { return window / timeouts_pending; }
        bool may_be_held() const {
            return place == Place::in_transit || place == Place::left_behind || traffic_to_pass > 0s;
        }
        bool is_old() const { return place == Place::left_behind || place == Place::draining; }
        bool awaits_flush(Instant time) const {
            return (place == Place::passed || place == Place::draining) && until <= time;
        }
        bool may_come(Instant time) const { return may_be_held() || until > time || awaits_flush(time); }
    };
    using Position = std::deque<Pending>::iterator;

    Duration window_for(const Request& request, const LineSettings& line, Duration timeout) const;
    void add(const Request& request, Asker asker, Duration window, Instant sent);
    bool is_repeat_of(const Pending& earlier, const Request& request, Asker asker, Instant sent) const;
    Verdict judge_reply(const Request& request, Asker asker, Duration window, Outcome& outcome);
    void note_passed(const Position& end, Instant now);
    void restart_drain(Instant now);
    void forget_needless_copies();
    void forget_beyond_limit();
    Instant end_of_drain(const Pending& one, Instant now) const;
    bool note_other_master_asked(const Request& request);

    LinkTraits link_;
    std::deque<Pending> pending_;        ///< In the order of sending.
    std::deque<Request> asked_in_vain_;  ///< By another master, the last time that it asked.
    Instant last_arrival_;
    Instant queue_empty_at_;
    ConverterBacklog backlog_;
    bool reconnects_over_reply_ = false;  ///< Then the converter has just shown that it does not hang.
};

}  // namespace rtu2mqtt
