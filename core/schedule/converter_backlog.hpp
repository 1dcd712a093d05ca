#pragma once

#include <algorithm>

#include "core/support/time.hpp"

namespace rtu2mqtt {

/// The requests that a converter may have held through a hang, and may now be working through.
///
/// Most silences leave none, so the line waits for them only once a reply has come that may be to one of them.
class ConverterBacklog {
public:
    /// Each reply to one of them may hold the line anew, so there must be an end.
    static constexpr int most_requests = 2048;
    static constexpr int most_unanswered_in_a_row = 32;

    /// For a request that was unanswered when its connection ended. The converter may hang for any time from now.
    void note_left_behind(Duration timeout, Instant sent, Instant now) {
        forget_worked_off(now);
        timeout_ = std::max(timeout_, timeout);
        possible_until_ = never;
        if (sent < counted_since_) note_queued(now);
    }

    /// For a request that may have gone to the end of its queue.
    void note_queued(Instant now) {
        if (now < possible_until_) requests_ = std::min(requests_ + 1, most_requests);
    }

    void note_converter_awake(Instant now) {
        forget_worked_off(now);
        if (possible_until_ == never) possible_until_ = now + longest_pause();
    }

    /// False if it cannot be one of theirs.
    bool note_lone_reply(Instant now) {
        if (now >= possible_until_ || requests_ == 0) return false;
        hold_line_until(now + longest_pause());
        possible_until_ = holds_line_until_;
        --requests_;
        return true;
    }

    void hold_line_until(Instant time) {
        holds_line_until_ = std::max(holds_line_until_, time);
        possible_until_ = std::max(possible_until_, time);
    }

    /// More requests would only lengthen the queue, and get the replies of others.
    Instant holds_line_until() const { return holds_line_until_; }
    /// When a converter that has shown life must be through them, though a stall may have hidden its replies.
    Instant worked_off_at() const { return possible_until_ == never ? holds_line_until_ : possible_until_; }

private:
    void forget_worked_off(Instant now) {
        if (now < possible_until_) return;
        requests_ = 0;
        counted_since_ = now;
    }
    Duration longest_pause() const { return timeout_ * std::clamp(requests_, 3, most_unanswered_in_a_row); }

    int requests_ = 0;
    Duration timeout_{};
    Instant counted_since_;
    Instant possible_until_;
    Instant holds_line_until_;
};

}  // namespace rtu2mqtt
