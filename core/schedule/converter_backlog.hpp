#pragma once

#include <algorithm>

#include "core/support/time.hpp"

namespace rtu2mqtt {

/// The requests that a converter may have held through a hang, and may now be working through.
///
/// Most silences leave none, so the line waits for them only once a reply that nobody asked for has shown them.
class ConverterBacklog {
public:
    /// Each reply to one of them may hold the line anew, so there must be an end.
    static constexpr int most_requests = 2048;
    static constexpr int most_unanswered_in_a_row = 32;

    /// For a request that was unanswered when its connection ended. The converter may hang for any time from now.
    void note_left_behind(Duration timeout, Instant now) {
        if (now >= possible_until_) *this = {};
        timeout_ = std::max(timeout_, timeout);
        possible_until_ = never;
        note_queued(now);
    }

    /// For a request that may have gone to the end of its queue.
    void note_queued(Instant now) {
        if (now < possible_until_) requests_ = std::min(requests_ + 1, most_requests);
    }

    void note_converter_awake(Instant now) {
        if (possible_until_ == never) possible_until_ = now + longest_pause();
    }

    void note_lone_reply(Instant now) {
        if (now >= possible_until_ || requests_ == 0) return;
        possible_until_ = holds_line_until_ = now + longest_pause();
        --requests_;
    }

    /// More requests would only lengthen the queue, and get the replies of others.
    Instant holds_line_until() const { return holds_line_until_; }

private:
    Duration longest_pause() const { return timeout_ * std::clamp(requests_, 3, most_unanswered_in_a_row); }

    int requests_ = 0;
    Duration timeout_{};
    Instant possible_until_;
    Instant holds_line_until_;
};

}  // namespace rtu2mqtt
