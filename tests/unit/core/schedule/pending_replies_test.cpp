#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/rig.hpp"

namespace rtu2mqtt {
namespace {

constexpr const char* reads_alike =
    "d: {address: 1, interval: 1s, publish: always, points: {a: {holding: 10, writable: true}, b: {holding: 500}}},";

void expect_no_value_of_another(Rig& rig) {
    for (const auto& [at, values] : rig.states["d"])
        ASSERT_TRUE(values == "a=10 b=500" || values == "a=null b=500" || values == "a=10 b=null") << values;
    EXPECT_EQ(rig.values("d"), "a=10 b=500");
}

/// For where so many replies are in doubt that both values may be null at once.
void expect_own_values_or_null(Rig& rig) {
    std::erase_if(rig.states["d"], [](const Rig::State& state) { return state.values == "a=null b=null"; });
    expect_no_value_of_another(rig);
}

TEST(Stalls, NoneOfAnyLengthGivesOneRegistersValueAsAnothers) {
    for (const auto way : {Rig::Way::out, Rig::Way::back}) {
        for (const std::string others : {"", "n: {address: 2, interval: 700ms, points: {v: {holding: 20}}}"}) {
            for (Duration stall = 400ms; stall < 40s; stall += stall / 7) {
                SCOPED_TRACE(std::to_string(stall / 1ms) + " ms " + others);
                Rig rig(reads_alike + others, converter_line);
                rig.always = [&](const Frame& request) { rig.answer(request, 20ms); };
                rig.run_for(1990ms);
                rig.stall(way, stall);
                rig.run_for(stall + 30s);
                expect_no_value_of_another(rig);
            }
        }
    }
}

TEST(Stalls, NorDoesAConverterThatHangsAndThenAnswersOnANewConnection) {
    for (const auto way : {Rig::Way::out, Rig::Way::back}) {
        for (const std::string others : {"", "n: {address: 2, interval: 700ms, points: {v: {holding: 20}}}"}) {
            for (Duration stall = 3s; stall < 5min; stall += stall / 40) {
                SCOPED_TRACE(std::to_string(stall / 1ms) + " ms " + others);
                Rig rig(reads_alike + others, converter_line);
                rig.converter_hangs = true;
                rig.run_for(1990ms);
                rig.stall(way, stall);
                rig.run_for(stall + 40s);
                expect_own_values_or_null(rig);
                const auto reconnects = rig.reconnects;
                rig.run_for(20s);
                EXPECT_EQ(rig.reconnects, reconnects);
            }
        }
    }
}

TEST(Stalls, NorOneThatThenWaitsForEachDeadDeviceInItsBacklog) {
    std::string devices = reads_alike;
    for (int unit = 2; unit < 8; ++unit)
        devices += fmt::format("n{0}: {{address: {0}, interval: 1s, points: {{v: {{holding: 20}}}}}},", unit);
    for (Duration stall = 10s; stall < 60s; stall += 700ms) {
        SCOPED_TRACE(stall / 1ms);
        Rig rig(devices, converter_line);
        rig.converter_hangs = true;
        rig.converter_timeout = 450ms;
        for (int unit = 2; unit < 8; ++unit) rig.slaves[unit].dead = true;
        rig.run_for(30s);
        rig.stall(Rig::Way::out, stall);
        rig.run_for(3 * stall + 60s);
        expect_no_value_of_another(rig);
    }
}

TEST(Stalls, AWriteThatWentUnansweredDoesNotFailTheNextLikeIt) {
    for (const std::string polled : {"", ", a: {holding: 20}"}) {
        Rig rig(
            "d: {address: 1, interval: 1h, points: {p: {holding: 10, writable: true, readable: false}" + polled + "}}",
            converter_line);
        for (const bool dead : {false, true, false}) {
            rig.slaves[1].dead = dead;
            rig.run_for(20s);
            rig.write("d", "p", "7");
            EXPECT_EQ(rig.await_result(), dead ? "timeout" : "ok 7") << polled;
            rig.run_for(20s);
        }
    }
}

TEST(Stalls, AnAcknowledgementThatAConverterHeldDoesNotConfirmALaterWrite) {
    Rig rig(
        "d: {address: 1, interval: 1h, points: {p: {holding: 10, writable: true, readable: false}, a: {holding: 20}}}",
        converter_line);
    rig.converter_hangs = true;
    rig.run_for(1s);
    rig.stall(Rig::Way::back, 5s);
    rig.write("d", "p", "7");
    EXPECT_EQ(rig.await_result(), "timeout");
    rig.slaves[1].dead = true;
    rig.run_until([&] { return rig.elapsed() >= 5700ms; });
    rig.write("d", "p", "7");
    EXPECT_NE(rig.await_result(), "ok 7");
}

TEST(Stalls, ARequestThatAnotherMasterAlwaysAsksInVainCostsNoValuesForLong) {
    const Frame in_vain{UnitId{1}, hex("03 03 E7 00 01")};
    const Frame useful{UnitId{1}, hex("03 00 0A 00 01")};
    for (const bool listens : {true, false}) {
        Rig rig("d: {address: 1, interval: 4s, publish: always, points: {a: {holding: 10}}}",
                std::string(converter_line) + (listens ? ", listen_only: true" : ""));
        for (int turn = 0; turn < 20; ++turn) {
            rig.run_for(1s);
            rig.say_now(rig.wire_of(in_vain));
            rig.run_for(2s);
            if (listens) rig.say_now(rig.wire_of(useful));
            if (listens) rig.answer(useful);
            rig.run_for(1s);
        }
        EXPECT_GE(std::ranges::count(rig.states["d"], "a=10", &Rig::State::values), 16) << listens;
        EXPECT_EQ(rig.reconnects, 0) << listens;
    }
}

TEST(Stalls, NoneLetsALateReplyToAnotherMasterPassForItsNext) {
    const Frame given_up{UnitId{1}, hex("03 01 F4 00 01")};
    const Frame next{UnitId{1}, hex("03 00 0A 00 01")};
    for (Duration stall = 700ms; stall < 15s; stall += stall / 4) {
        Rig rig("d: {address: 1, points: {a: {holding: 10}}}", std::string(converter_line) + ", listen_only: true");
        const auto overhear = [&](const Frame& request, const Frame& answered) {
            rig.say_now(rig.wire_of(request));
            rig.say(rig.wire_of(rig.serve(answered)));
        };
        rig.say_now(rig.wire_of(given_up));
        rig.run_for(100ms);
        rig.stall(Rig::Way::back, stall);
        rig.run_for(450ms);
        overhear(next, given_up);
        rig.run_for(stall);
        EXPECT_EQ(rig.values("d"), "a=null") << stall / 1ms;
        for (int turn = 0; turn < 5; ++turn) {
            overhear(next, next);
            rig.run_for(1s);
        }
        EXPECT_EQ(rig.values("d"), "a=10") << stall / 1ms;
    }
}

TEST(Stalls, NoneLetsAnotherMastersReplyPassForOurs) {
    const Frame its_read{UnitId{1}, hex("03 03 E7 00 01")};
    for (Duration stall = 400ms; stall < 10s; stall += stall / 20) {
        Rig rig(reads_alike, converter_line);
        rig.run_for(1500ms);
        rig.say_now(rig.wire_of(its_read));
        rig.run_for(20ms);
        rig.stall(Rig::Way::back, stall);
        rig.say_now(rig.wire_of(rig.serve(its_read)));
        rig.run_for(stall + 30s);
        expect_own_values_or_null(rig);
    }
}

TEST(Stalls, ADeadDeviceWithReadsThatLookAlikeCausesNoReconnection) {
    Rig rig(std::string(reads_alike) + "n: {address: 2, interval: 1s, points: {v: {holding: 20}}}", converter_line);
    rig.slaves[1].dead = true;
    rig.run_for(5min);
    rig.slaves[1].dead = false;
    rig.run_for(20s);
    expect_no_value_of_another(rig);
    EXPECT_EQ(rig.reconnects, 0);
}

TEST(Stalls, AnIgnoredReadThatLooksLikeAGoodOneDoesNotKeepCostingConnections) {
    // With two registers there is a shorter read, whose reply shows that the stream has moved on.
    for (const auto& [type, most] : {std::pair{"uint32", 0}, {"uint16", 24}}) {
        Rig rig(fmt::format("d: {{address: 1, interval: 1s, points: {{a: {{holding: 10, type: {0}}},"
                            " b: {{holding: 500, type: {0}}}}}}}",
                            type),
                converter_line);
        rig.always = [&](const Frame& request) {
            if (word_at(request.pdu, 1) != 500) rig.answer(request);
        };
        rig.run_for(20min);
        EXPECT_LE(rig.reconnects, most) << type;
        EXPECT_TRUE(rig.online("d"));
    }
}

TEST(Stalls, AWriteThatWasGivenUpCannotArriveLater) {
    for (const auto* bus : {converter_line, calling_converter_line, tcp_line}) {
        Rig rig(reads_alike, bus);
        rig.run_for(1500ms);
        rig.stall(Rig::Way::out, 2900ms);
        rig.write("d", "a", "7");
        const auto result = rig.await_result();
        const auto held = rig.slaves[1].at(10);
        rig.run_for(30s);
        EXPECT_EQ(rig.slaves[1].at(10), held) << bus;
        EXPECT_EQ(result == "ok 7", held == 7) << bus << ": " << result;
    }
}

TEST(LateReplies, AReadWhoseReplyLooksDifferentDoesNotWaitForALostOne) {
    Rig rig("d: {address: 1, interval: 0s, points: {a: {holding: 10}, b: {holding: 500, type: uint32}}}");
    rig.run_for(1s);
    rig.script = {[](const Frame& /*request*/) {}};
    rig.run_for(3s);
    Duration longest{};
    for (std::size_t i = 1; i < rig.sent.size(); ++i) longest = std::max(longest, rig.sent[i].at - rig.sent[i - 1].at);
    EXPECT_EQ(longest, rig.time_for(8) + 500ms);
}

TEST(LateReplies, ALateExceptionIsNotTakenForAnotherReads) {
    Rig rig("d: {address: 1, retries: 0, interval: 1s, points: {a: {holding: 10}, b: {holding: 500, type: uint32}}}");
    rig.run_for(500ms);
    rig.script = {[&](const Frame& request) { rig.say(rig.wire_of({request.unit, hex("83 02")}), 600ms); }};
    rig.always = [&](const Frame& request) { rig.answer(request, 200ms); };
    rig.run_for(10s);
    for (const auto& state : rig.states["d"]) EXPECT_FALSE(has(state.values, "null"));
}

TEST(Noise, AReplyThatIsDamagedAnywhereIsAskedForAgainAfterOneSilence) {
    for (std::size_t byte = 0; byte < 7; ++byte) {
        Rig rig(reads_alike);
        rig.run_for(500ms);
        rig.script = {[&](const Frame& request) {
            auto wire = rig.wire_of(rig.serve(request));
            wire[byte] ^= 0x10;
            rig.say(wire);
        }};
        rig.run_for(600ms);
        ASSERT_EQ(rig.sent.size(), 5U) << byte;
        EXPECT_EQ(rig.sent[3].silence, LineSettings().frame_gap()) << byte;
        expect_no_value_of_another(rig);
    }
}

/// It asks address 1 for a register, and the device takes 40 ms and hears nothing meanwhile.
class SecondMaster : public testing::Test {
protected:
    void let_it_read(Rig& rig, const Frame& request) {
        rig.say_now(rig.wire_of(request));
        rig.slaves[1].dead = true;
        rig.run_for(40ms);
        rig.slaves[1].dead = false;
        rig.say_now(rig.wire_of(rig.serve(request)));
    }

    const Frame its_read{UnitId{1}, hex("03 03 E7 00 01")};
};

TEST_F(SecondMaster, ItsRepliesAreNeverOursWheneverItAsks) {
    for (const auto* bus : {rtu_line, ascii_line, converter_line}) {
        for (Duration phase = 940ms; phase < 1060ms; phase += 3ms) {
            Rig rig(reads_alike, bus);
            rig.run_for(phase);
            if (!rig.line_is_free()) continue;
            let_it_read(rig, its_read);
            rig.run_for(10s);
            expect_no_value_of_another(rig);
        }
    }
}

TEST_F(SecondMaster, ItsCopyOfAnEarlierRequestOfOursBringsNoValueForAnother) {
    // With no reply so far, it is not known whether the adapter echoes.
    Rig rig(reads_alike);
    std::optional<Frame> first;
    bool copied = false;
    rig.always = [&](const Frame& request) {
        if (!first) first = request;
        if (copied) return rig.answer(request);
        if (request == *first) return;
        copied = true;
        rig.say(rig.wire_of(*first));
        rig.answer(*first, 20ms);
    };
    rig.run_for(2min);
    EXPECT_TRUE(copied);
    expect_no_value_of_another(rig);
}

TEST_F(SecondMaster, ItIsNamedOnceAndKeepsItsTurn) {
    Rig rig(reads_alike);
    rig.run_for(980ms);
    for (int turn = 0; turn < 5; ++turn) {
        let_it_read(rig, its_read);
        rig.run_for(960ms);
    }
    ASSERT_EQ(rig.notices.size(), 1U);
    EXPECT_TRUE(has(rig.notices[0], "second master") && has(rig.notices[0], "address 1: read holding 999"));
    EXPECT_EQ(rig.master().counters().timeouts + rig.collisions(), 0U);
}

TEST_F(SecondMaster, NeitherEchoesNorLateRepliesAreTakenForOne) {
    for (const auto* keys : {"", ", echo: false", ", echo: true"}) {
        Rig rig(reads_alike, std::string(rtu_line) + keys);
        rig.echoes = true;
        rig.always = [&](const Frame& request) { rig.answer(request, rig.sent.size() % 5 == 0 ? 1200ms : 0ms); };
        rig.run_for(1min);
        EXPECT_EQ(rig.notices, Lines{}) << keys;
    }
}

TEST_F(SecondMaster, RepliesWhoseRequestsAreNotPassedOnAreNamedToo) {
    Rig rig(reads_alike, converter_line);
    for (int turn = 0; turn < 3; ++turn) {
        rig.run_for(turn == 0 ? 500ms : 1s);
        rig.say_now(rig.wire_of(rig.serve(its_read)));
    }
    rig.run_for(100ms);
    ASSERT_EQ(rig.notices.size(), 1U);
    EXPECT_TRUE(has(rig.notices[0], "did not ask for"));
}

TEST_F(SecondMaster, ARepeatedDatagramIsNotTakenForOne) {
    Rig rig(reads_alike, udp_converter_line);
    for (int turn = 0; turn < 5; ++turn) {
        rig.run_for(turn == 0 ? 500ms : 1s);
        rig.say_now(rig.wire_of(rig.serve(rig.sent.back().frame)));
    }
    EXPECT_EQ(rig.notices, Lines{});
}

class ListenOnly : public testing::Test {
protected:
    void overhear(const char* pdu, bool answered = true) {
        const Frame request{UnitId{1}, hex(pdu)};
        rig.say_now(rig.wire_of(request));
        if (answered) rig.answer(request);
        rig.run_for(250ms);
    }

    Rig rig{"d: {address: 1, interval: 1s, points: {a: {holding: 10}, b: {holding: 12}, c: {input: 7}}}",
            std::string(rtu_line) + ", listen_only: true"};
};

TEST_F(ListenOnly, PointsAreFilledFromAnyReadThatHoldsThemAndTheRestAreNull) {
    for (int turn = 0; turn < 16; ++turn) overhear("03 00 08 00 08");
    EXPECT_EQ(rig.states["d"].at(0).values + ", " + rig.error("d", "c"),
              "a=10 b=12 c=null, the other master has not read it");
    EXPECT_TRUE(rig.online("d"));
    EXPECT_TRUE(rig.sent.empty() && rig.notices.empty());
}

TEST_F(ListenOnly, APointIsTakenNoMoreOftenThanItsInterval) {
    overhear("04 00 07 00 01");
    for (int turn = 0; turn < 40; ++turn) {
        rig.slaves[1].memory[10] = turn;
        overhear("03 00 0A 00 03");
    }
    EXPECT_EQ(rig.states["d"].size(), 10U);
}

TEST_F(ListenOnly, AReplyThatMayBeALateOneToAnotherRequestIsNotTaken) {
    overhear("03 00 63 00 01", false);
    overhear("03 00 0A 00 01", false);
    rig.say_now(rig.wire_of(rig.serve({UnitId{1}, hex("03 00 63 00 01")})));
    rig.run_for(100ms);
    EXPECT_EQ(rig.values("d"), "a=null b=null c=null");
    for (int turn = 0; turn < 12; ++turn) overhear(turn % 2 == 0 ? "03 00 0A 00 01" : "03 00 0C 00 01");
    EXPECT_EQ(rig.values("d"), "a=10 b=12 c=null");
}

TEST_F(ListenOnly, AReplyLongAfterARequestIsNotItsReply) {
    overhear("03 00 0A 00 01", false);
    rig.run_for(6s);
    rig.say_now(rig.wire_of(rig.serve({UnitId{1}, hex("03 00 63 00 01")})));
    rig.run_for(100ms);
    EXPECT_EQ(rig.values("d"), "a=null b=null c=null");
}

TEST_F(ListenOnly, ADeviceGoesOfflineWhenTheOtherMasterStops) {
    for (int turn = 0; turn < 16; ++turn) overhear("03 00 08 00 08");
    EXPECT_LE(rig.run_until([&] { return rig.device("d").online() == false; }), 41s);
}

TEST(ListenOnlyProfiles, AVendorsReadIsOverheardToo) {
    Rig rig("d: {address: 99, profile: valve-water-meter}", std::string(rtu_line) + ", listen_only: true");
    rig.say_now(hex("63 01 00 01 00 01 A4 48"));
    rig.say(hex("63 01 00 01 00 FF 25 C8"));
    rig.run_for(1s);
    EXPECT_TRUE(has(rig.values("d"), "valve=open"));
}

}  // namespace
}  // namespace rtu2mqtt
