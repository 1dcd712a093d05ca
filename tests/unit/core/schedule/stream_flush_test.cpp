#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/rig.hpp"

namespace rtu2mqtt {
namespace {

/// With `uint32` there is a shorter read to use as a marker, and with `uint16` there is none.
std::string two_reads(std::string_view interval, std::string_view type = "uint16") {
    return fmt::format(
        "d: {{address: 1, interval: {0}, publish: always,"
        " points: {{a: {{holding: 10, type: {1}}}, b: {{holding: 500, type: {1}}}}}}},",
        interval, type);
}

void answer_after(Rig& rig, Duration delay) {
    rig.always = [&rig, delay](const Frame& request) { rig.answer(request, delay); };
    rig.converter_turn = delay + 30ms;
}

/// `right` is like "a=10 b=500".
void expect_only(Rig& rig, const std::string& right) {
    const auto space = right.find(' ');
    const Lines allowed{right, "a=null" + right.substr(space), right.substr(0, space) + " b=null", "a=null b=null"};
    for (const auto& [at, values] : rig.states["d"])
        ASSERT_EQ(std::ranges::count(allowed, values), 1) << values << " at " << at / 1ms << " ms";
    EXPECT_EQ(rig.values("d"), right);
}

void hang_and_then_stall(const std::string& devices, Duration hang, Duration calm, Duration stall) {
    Rig rig(devices, converter_line);
    answer_after(rig, 200ms);
    rig.run_for(1990ms);
    const auto right = rig.values("d");
    rig.converter_hangs = true;
    rig.stall(Rig::Way::out, hang);
    rig.run_for(hang + calm);
    rig.converter_hangs = false;
    rig.stall(Rig::Way::back, stall);
    rig.run_for(stall + 30s);
    expect_only(rig, right);
    const auto reconnects = rig.reconnects;
    rig.run_for(10s);
    EXPECT_EQ(rig.reconnects, reconnects);
}

TEST(Stalls, OneThatHoldsBackAConvertersOldRepliesGivesNoValueForAnother) {
    for (const auto& devices : {two_reads("0s"), two_reads("2s"), two_reads("1s", "uint32")}) {
        for (Duration hang = 1s; hang < 9s; hang += 370ms) {
            for (const Duration calm : {250ms, 480ms}) {
                for (Duration stall = 1400ms; stall < 5s; stall += 230ms) {
                    SCOPED_TRACE(fmt::format("{} {} {} {}", devices, hang / 1ms, calm / 1ms, stall / 1ms));
                    hang_and_then_stall(devices, hang, calm, stall);
                    if (HasFailure()) return;
                }
            }
        }
    }
}

TEST(Stalls, NorDoesOneThatHoldsBackALateReply) {
    for (Duration stall = 500ms; stall < 4s; stall += 50ms) {
        SCOPED_TRACE(stall / 1ms);
        Rig rig(two_reads("2s") + "n: {address: 2, interval: 200ms, points: {v: {holding: 20}}}", converter_line);
        rig.run_for(1500ms);
        int late = 0;
        rig.always = [&](const Frame& request) {
            if (request.unit != UnitId{1} || late == 2) return rig.answer(request);
            if (++late == 2) rig.after(790ms, [&] { rig.stall(Rig::Way::back, stall); });
            rig.after(800ms, [&rig, request] { rig.say_now(rig.wire_of(rig.serve(request))); });
        };
        rig.run_for(30s);
        expect_only(rig, "a=10 b=500");
    }
}

TEST(Stalls, RepeatsOfOneReadDoNotKeepAConvertersQueueFull) {
    for (Duration hang = 3s; hang < 15s; hang += 130ms) {
        SCOPED_TRACE(hang / 1ms);
        Rig rig(
            "busy: {address: 1, interval: 0s, points: {v: {holding: 10}}},"
            "d: {address: 2, interval: 10s, publish: always, points: {v: {holding: 20}}}",
            converter_line);
        answer_after(rig, 400ms);
        rig.converter_hangs = true;
        rig.run_for(7s);
        rig.stall(Rig::Way::out, hang);
        rig.run_for(hang + 40s);
        rig.states.clear();
        rig.run_for(30s);
        EXPECT_GE(std::ranges::count(rig.states["d"], "v=20", &Rig::State::values), 3);
    }
}

TEST(Stalls, AReplyOutOfTurnLeavesTheConverterOneTimeoutToCatchUp) {
    Rig rig(
        "d: {address: 1, interval: 1h, retries: 0, points: {v: {holding: 10}}},"
        "busy: {address: 2, interval: 0s, points: {v: {holding: 20}}}",
        converter_line);
    std::optional<Frame> held;
    int copies = 0;
    rig.always = [&](const Frame& request) {
        if (request.unit == UnitId{1}) held = request;
        if (request.unit == UnitId{1}) return;
        // The further copies stand for another client's replies, which must not keep the line silent.
        if (held && ++copies <= 5) rig.say(rig.wire_of(rig.serve(*held)));
        rig.answer(request, 50ms);
    };
    rig.run_for(5s);
    const auto after_a_wait = [](const Rig::Sent& sent) { return sent.silence >= 500ms && sent.at > 600ms; };
    EXPECT_EQ(std::ranges::count_if(rig.sent, after_a_wait), 1);
}

TEST(Stalls, ADeadDeviceCausesNoReconnectionHoweverSeldomTheOthersArePolled) {
    for (const auto* interval : {"10s", "1h"}) {
        Rig rig(two_reads(interval) + "x: {address: 2, points: {v: {holding: 20}}}," +
                    "y: {address: 3, points: {v: {holding: 20}, w: {holding: 600}}}",
                converter_line);
        rig.run_for(1min);
        rig.slaves[2].dead = rig.slaves[3].dead = true;
        rig.run_for(10min);
        EXPECT_EQ(rig.reconnects, 0) << interval;
        expect_only(rig, "a=10 b=500");
    }
}

/// A converter that ignores all requests for `asleep` after each connection.
class SlowConverter {
public:
    SlowConverter(Rig& rig, Duration asleep) : rig_(rig) {
        watch();
        rig.always = [this, asleep](const Frame& request) {
            if (rig_.elapsed() >= opened_ + asleep) rig_.answer(request);
        };
    }

private:
    void watch() {
        if (std::exchange(connection_, rig_.reconnects) != rig_.reconnects) opened_ = rig_.elapsed();
        rig_.after(5ms, [this] { watch(); });
    }

    Rig& rig_;
    int connection_ = 0;
    Duration opened_{};
};

TEST(Stalls, AConverterThatIsSlowToWakeOnEachConnectionGetsTheTime) {
    const std::string one_read = "d: {address: 1, interval: 1s, points: {a: {holding: 10}, b: {holding: 11}}}";
    for (const auto& [devices, right] : {std::pair{two_reads("1s"), "a=10 b=500"}, {one_read, "a=10 b=11"}}) {
        for (const Duration asleep : {1s, 2s, 5s, 12s, 25s}) {
            SCOPED_TRACE(fmt::format("{} {}", devices, asleep / 1s));
            Rig rig(devices, converter_line);
            const SlowConverter converter(rig, asleep);
            rig.run_for(1min + 8 * asleep);
            const auto reconnects = rig.reconnects;
            rig.run_for(1min);
            EXPECT_EQ(rig.reconnects, reconnects);
            expect_only(rig, right);
        }
    }
}

TEST(Stalls, NorDoFrequentWritesKeepItFromWaking) {
    for (const Duration asleep : {5s, 12s}) {
        Rig rig("d: {address: 1, interval: 1s, points: {a: {holding: 10, writable: true}}}", converter_line);
        const SlowConverter converter(rig, asleep);
        for (int turn = 0; turn < 100; ++turn) {
            rig.write("d", "a", "7");
            rig.run_for(4s);
        }
        EXPECT_EQ(Lines(rig.results.end() - 10, rig.results.end()), Lines(10, "ok 7")) << asleep / 1s;
    }
}

TEST(Stalls, AMarkerDoesNotMakeTheLineWaitForAPause) {
    Rig rig("slow: {address: 2, interval: 16s, pause: 15s, points: {v: {holding: 20}}}," + two_reads("1s"),
            converter_line);
    rig.always = [&](const Frame& request) {
        if (rig.sent.size() % 23 != 0) rig.answer(request);
    };
    rig.run_for(5min);
    for (std::size_t i = 1; i < rig.sent.size(); ++i) ASSERT_LT(rig.sent[i].at - rig.sent[i - 1].at, 6s) << i;
}

TEST(Stalls, RepliesToAnotherClientAreNotTakenForAConvertersBacklog) {
    Rig rig(two_reads("2s"), converter_line);
    rig.run_for(5s);
    rig.slaves[1].dead = true;
    rig.run_for(30s);
    rig.slaves[1].dead = false;
    for (int turn = 0; turn < 8; ++turn) {
        rig.run_until([&] { return rig.line_is_free(); });
        rig.say_now(rig.wire_of({UnitId{9}, hex("04 02 00 01")}));
        rig.run_for(2s);
    }
    EXPECT_EQ(rig.values("d"), "a=10 b=500");
}

TEST(Stalls, AHeldAcknowledgementIsNotTakenForAnotherMastersWrite) {
    Rig rig("d: {address: 1, interval: 1h, points: {a: {holding: 10, writable: true}}}", converter_line);
    rig.converter_hangs = true;
    rig.run_for(1s);
    rig.stall(Rig::Way::back, 2500ms);
    rig.write("d", "a", "7");
    rig.run_for(30s);
    EXPECT_FALSE(has(joined(rig.notices), "second master")) << joined(rig.notices);
}

TEST(Stalls, AnUnansweredWriteOutlastsAnyNumberOfUnansweredReads) {
    PendingReplies pending({.framing = Framing::rtu, .stream = true});
    auto now = Instant() + 1h;
    const auto ask = [&](const Request& request, Outcome::Status status) {
        Outcome outcome{.status = status};
        outcome.reply_outstanding = status == Outcome::Status::timeout;
        outcome.sent = outcome.ended = now += 1s;
        pending.judge(request, PendingReplies::Asker::job, {}, 100ms, outcome);
        return outcome.status;
    };
    const auto write = forwarded_request(UnitId{200}, hex("06 00 05 00 01"));
    ask(write, Outcome::Status::timeout);
    for (std::uint8_t unit = 1; unit < 200; ++unit) {
        for (const auto* read : {"03 00 00 00 01", "04 00 00 00 01"})
            ask(forwarded_request(UnitId{unit}, hex(read)), Outcome::Status::timeout);
    }
    pending.note_new_connection(now, true);
    EXPECT_EQ(ask(write, Outcome::Status::ok), Outcome::Status::ambiguous);
}

}  // namespace
}  // namespace rtu2mqtt
