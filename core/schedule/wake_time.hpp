#pragma once

#include <algorithm>

#include "core/modbus/request.hpp"

namespace rtu2mqtt {

/// Gives time to a converter that ignores the first requests of each connection.
///
/// What it ignores calls for a new connection, so without a wait it would never get to answer.
class WakeTime {
public:
    static constexpr Duration longest = 160s;

    /// For a connection that is ended because a reply may be an old one.
    void note_doubt() { measuring_ = true; }
    /// For one that is ended so that an unanswered write or command cannot arrive later.
    void note_unanswered_change(Instant now) {
        // The first may just have been lost, and the second may have met the same trouble.
        if (++unanswered_changes_ > 2) changes_wait_until_ = now + longest;
    }

    /// When the first request may go.
    Instant note_new_connection(Instant now) {
        opened_ = now;
        ignored_ = false;
        return (measuring_ || unanswered_changes_ > 0) && now < valid_until_ ? now + measured_ : now;
    }

    void note_outcome(const Outcome& outcome) {
        if (!outcome.answered() && outcome.status != Outcome::Status::ambiguous) {
            ignored_ = ignored_ || outcome.status == Outcome::Status::timeout;
            return;
        }
        if (measuring_ && ignored_) {
            measured_ = std::min(outcome.sent - opened_, longest);
            // It may have been a stall, so it holds only for the few connections that it takes to end the doubt.
            valid_until_ = outcome.ended + 30s + 3 * measured_;
        }
        measuring_ = false;
        unanswered_changes_ = 0;
        changes_wait_until_ = {};
    }

    /// Any answer ends this wait, so it is only for devices that are polled.
    Instant changes_wait_until() const { return changes_wait_until_; }

private:
    bool measuring_ = false;
    bool ignored_ = false;
    Instant opened_;
    Duration measured_{};
    Instant valid_until_;
    int unanswered_changes_ = 0;
    Instant changes_wait_until_;
};

}  // namespace rtu2mqtt
