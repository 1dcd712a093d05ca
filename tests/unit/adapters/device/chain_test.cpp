#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <map>
#include <set>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "core/support/text.hpp"
#include "tests/support/rig.hpp"

namespace rtu2mqtt {
namespace {

/// Registers count from the model's id. Those that are not given are "not implemented" for a scale factor.
struct Listed {
    int id;
    int length;
    std::map<int, int> registers = {};
};

const Listed other_model{64001, 7};
const Listed limit_model{123, 24, {{5, 10000}, {9, 0}, {23, 0xFFFE}}};
const Listed meter_model{203, 105, {{18, 0xFF38}, {22, 1}}};

Listed inverter_model(int watts = 4712, int factor = 0xFFFF) {
    return {103, 50, {{14, watts}, {15, factor}, {24, 0}, {25, 5000}, {26, 0}, {31, 490}, {32, 0}}};
}

Listed strings_model(int count) {
    Listed model{160, 8 + 20 * count, {{4, 0}}};
    for (int n = 1; n <= count; ++n) model.registers[20 * n + 1] = 100 * n;
    return model;
}

struct SunSpecRig : Rig {
    explicit SunSpecRig(const std::string& keys = "")
        : Rig("d: {address: 1, profile: sunspec, interval: 1s, " + keys + "}") {}

    /// Gives the end marker's address.
    int lay_out(const std::vector<Listed>& models, int start = 40000) {
        auto& memory = slave().memory = {{start, 0x5375}, {start + 1, 0x6E53}};
        int at = start + 2;
        for (const auto& model : models) {
            for (int i = 2; i < std::min(model.length, 300) + 2; ++i) memory[at + i] = 0x8000;
            for (const auto& [offset, value] : model.registers) memory[at + offset] = value;
            memory[at] = model.id;
            memory[at + 1] = model.length;
            at += model.length + 2;
        }
        memory[at] = 0xFFFF;
        memory[at + 1] = 0;
        return at;
    }
    void ignore_reads_from(int address) {
        always = [this, address](const Frame& request) {
            if (word_at(request.pdu, 1) < address) answer(request);
        };
    }
    Slave& slave() { return slaves[1]; }
    bool shows(const std::string& value) { return has(' ' + values("d") + ' ', ' ' + value + ' '); }
    bool has_point(std::string_view name) { return device("d").model().find_point(name) != nullptr; }
    Duration await(const std::string& value, Duration limit = 1min) {
        return run_until([&] { return shows(value); }, limit);
    }
    std::set<std::string> all_shown(const std::string& point) {
        std::set<std::string> all;
        for (const auto& state : states["d"]) {
            for (const auto word : split(state.values, ' ')) {
                if (word.starts_with(point + '=')) all.emplace(word.substr(point.size() + 1));
            }
        }
        return all;
    }
    std::ptrdiff_t writes() const {
        return std::ranges::count_if(sent, [](const Sent& one) { return function::is_write(one.frame.pdu[0]); });
    }
};

TEST(SunSpec, TheMarkerIsFoundAtEachPlaceEvenIfTheOthersAreIgnored) {
    for (const int start : {40000, 50000, 0}) {
        SunSpecRig rig;
        const int end = rig.lay_out({other_model, inverter_model()}, start);
        rig.always = [&](const Frame& request) {
            if (const int first = word_at(request.pdu, 1); first >= start && first <= end) rig.answer(request);
        };
        rig.await("power=471.2", 5s);
        EXPECT_TRUE(rig.shows("pv_power=490") && rig.shows("pv_energy=5") && rig.shows("frequency=null"));
        EXPECT_EQ(rig.walks, Lines{""});
    }
}

TEST(SunSpec, AValueItsScaleFactorAndItsModelsHeaderComeInOneRequest) {
    SunSpecRig rig("max_gap: 0");
    rig.lay_out({inverter_model()});
    rig.await("power=471.2");
    rig.transcript();
    int turn = 0;
    rig.always = [&](const Frame& request) {
        rig.lay_out({++turn % 2 == 0 ? inverter_model() : inverter_model(1250, 1)});
        rig.answer(request);
    };
    rig.run_for(10s);
    EXPECT_EQ(rig.all_shown("power"), (std::set<std::string>{"471.2", "12500"}));
    for (const auto& request : rig.transcript()) EXPECT_EQ(request, "1: 03 9C 42 00 2A");
}

TEST(SunSpec, AModelThatMovesWithNoOutageIsNullUntilItIsFoundAgain) {
    SunSpecRig rig;
    rig.lay_out({inverter_model()});
    rig.await("power=471.2");
    rig.lay_out({{64001, 30, {{14, 999}, {15, 0}}}, inverter_model(1250, 1), meter_model});
    rig.await("grid_power=-2000", 5s);
    EXPECT_TRUE(rig.shows("load_power=10500"));
    EXPECT_EQ(rig.all_shown("power"), (std::set<std::string>{"471.2", "null", "12500"}));
}

TEST(SunSpec, TheChainIsWalkedAfterEachOutageAndOtherwiseEveryTenMinutes) {
    SunSpecRig rig;
    rig.lay_out({inverter_model()});
    rig.await("power=471.2");
    rig.slave().dead = true;
    rig.await("power=0");
    EXPECT_TRUE(rig.shows("pv_energy=5"));
    rig.lay_out({inverter_model(), meter_model});
    rig.slave().dead = false;
    rig.await("grid_power=-2000", 10s);
    rig.lay_out({inverter_model(), meter_model, limit_model});
    rig.run_for(10min + 5s);
    EXPECT_TRUE(rig.shows("power_limit=100"));
    EXPECT_EQ(rig.walks.size(), 3U);
}

TEST(SunSpec, ADeviceThatIsAsleepAtTheStartCostsOnlyProbesAndKeepsItsCountersGuard) {
    SunSpecRig rig;
    rig.lay_out({inverter_model()});
    rig.await("pv_energy=5");
    rig.slave().dead = true;
    rig.restart(Rig::Stop::cleanly, 1s);
    rig.run_for(1min);
    rig.restart(Rig::Stop::cleanly, 1s);
    rig.run_for(1min);
    EXPECT_EQ(rig.walks.back(), "silent");
    EXPECT_EQ(rig.values("d"), "");
    rig.transcript();
    rig.run_for(2min);
    EXPECT_LE(rig.transcript().size(), 30U);
    rig.slave().memory[40002 + 25] = 1;
    rig.slave().dead = false;
    rig.await("power=471.2", 10s);
    EXPECT_TRUE(rig.shows("pv_energy=null")) << rig.values("d");
}

TEST(SunSpec, ZerosWhileWakingAreNoValuesAndTakeNoPointsAway) {
    SunSpecRig rig;
    rig.lay_out({inverter_model(), meter_model});
    rig.await("power=471.2");
    for (auto& cell : rig.slave().memory) cell.second = 0;
    rig.run_for(3min);
    EXPECT_TRUE(rig.shows("power=null") && rig.shows("grid_power=null"));
    EXPECT_TRUE(has(rig.walks.back(), "is not at holding 40000, 50000 or 0")) << rig.walks.back();
    EXPECT_LE(rig.walks.size(), 12U);

    rig.slave().memory[rig.lay_out({inverter_model()})] = 0;
    rig.run_for(1min);
    EXPECT_TRUE(rig.shows("power=471.2") && rig.shows("grid_power=null"));
    EXPECT_TRUE(has(rig.walks.back(), "earlier than before")) << rig.walks.back();
    rig.run_for(8min);
    EXPECT_TRUE(rig.has_point("grid_power"));
    rig.run_for(3min);
    EXPECT_FALSE(rig.has_point("grid_power"));
}

TEST(SunSpec, AWriteUsesTheScaleFactorOfThatMoment) {
    SunSpecRig rig("options: {control: true}");
    rig.lay_out({limit_model});
    rig.await("power_limit=100");
    rig.slave().memory[40002 + 23] = 0xFFFF;
    rig.write("d", "power_limit", "60");
    EXPECT_EQ(rig.await_result(), "ok 60");
    EXPECT_EQ(rig.slave().at(40002 + 5), 600);
    rig.write("d", "power_limit", "101");
    EXPECT_EQ(rig.await_result(), "out_of_range");
    rig.slave().memory[40002 + 23] = 0x8000;
    rig.write("d", "power_limit", "50");
    EXPECT_EQ(rig.await_result(), "forbidden");
    EXPECT_EQ(rig.writes(), 1);
}

TEST(SunSpec, AWriteNeverGoesToTheAddressOfAnOlderChain) {
    // With the lower limit, the header is too far away to come in the point's own request.
    for (const std::string most : {"125", "16"}) {
        SunSpecRig rig("points: {var: {holding: immediate_controls + 22, writable: true}}, max_registers: " + most);
        rig.lay_out({limit_model});
        rig.await("var=32768");
        rig.lay_out({{64001, 24, limit_model.registers}, limit_model});
        rig.write("d", "var", "1");
        EXPECT_EQ(rig.await_result(), "forbidden");
        EXPECT_TRUE(has(rig.last_message, "model 123 is no longer at address 40002")) << rig.last_message;
        EXPECT_EQ(rig.writes(), 0);
        rig.run_for(5s);
        rig.write("d", "var", "1");
        EXPECT_EQ(rig.await_result(), "ok 1");
        EXPECT_EQ(rig.slave().at(40028 + 22), 1);
    }
}

TEST(SunSpec, WritesThatWaitWhileThePointsChangeEndOnceEachAndOnlyInTheirOwnModel) {
    for (const bool moves : {false, true}) {
        SunSpecRig rig("points: {var: {holding: immediate_controls + 22, writable: true, settle: 3s}}");
        rig.lay_out({limit_model, inverter_model()});
        rig.await("power=471.2");
        const Listed same_registers{64001, 24, limit_model.registers};
        rig.lay_out({moves ? same_registers : limit_model, meter_model, limit_model});
        constexpr std::size_t count = 40;
        for (std::size_t n = 1; n <= count; ++n) {
            rig.after(n * 100ms, [&rig, n] { EXPECT_TRUE(rig.write("d", "var", std::to_string(n))); });
        }
        rig.run_for(30s);
        ASSERT_TRUE(rig.has_point("import_energy"));
        ASSERT_EQ(rig.results.size(), count);
        EXPECT_EQ(rig.results.back(), "ok 40");
        EXPECT_EQ(rig.slave().at(40002 + 22), moves ? 0x8000 : 40);
        EXPECT_EQ(rig.slave().at(40135 + 22), moves ? 40 : 0x8000);
    }
}

TEST(SunSpec, ARepeatOutlastsNewPointsUntilItsOwnHasMoved) {
    SunSpecRig rig(
        "points: {var: {holding: immediate_controls + 22, writable: true, repeat: {every: 5s, for: forever}}}");
    rig.lay_out({limit_model, inverter_model()});
    rig.await("power=471.2");
    rig.write("d", "var", "1");
    ASSERT_EQ(rig.await_result(), "ok 1");

    rig.lay_out({limit_model, meter_model});
    rig.await("power=-2000");
    rig.slave().memory[40002 + 22] = 0;
    rig.run_for(6s);
    EXPECT_EQ(rig.slave().at(40002 + 22), 1);

    rig.lay_out({{64001, 24, limit_model.registers}, limit_model});
    const auto before = rig.writes();
    rig.run_for(1min);
    EXPECT_EQ(rig.writes(), before);
}

TEST(SunSpec, SettingsAreReadOnlyWithoutControl) {
    SunSpecRig rig;
    rig.lay_out({limit_model});
    rig.await("power_limit=100");
    rig.write("d", "power_limit", "60");
    EXPECT_EQ(rig.await_result(), "read_only");
}

TEST(SunSpec, ABrokenChainGivesTheModelsBeforeTheBreakAndNamesTheCause) {
    const std::map<std::string, std::function<void(SunSpecRig&, int)>> breaks{
        {"address 40054 holds 0", [](SunSpecRig& rig, int end) { rig.slave().memory[end] = 0; }},
        {"ends in exception 02", [](SunSpecRig& rig, int end) { rig.slave().holes = {end}; }},
        {"ends in no reply", [](SunSpecRig& rig, int end) { rig.ignore_reads_from(end); }},
        {"past address 65535", [](SunSpecRig& rig, int) { rig.lay_out({inverter_model(), {203, 0xFFFE}}); }},
        {"reaches address 65535",
         [](SunSpecRig& rig, int end) { rig.slave().memory[rig.lay_out({inverter_model(), {9, 65533 - end}})] = 7; }},
        {"limit of 100 models", [](SunSpecRig& rig, int) {
             std::vector<Listed> models(500, {64001, 0});
             models.front() = inverter_model();
             rig.lay_out(models);
         }}};
    for (const auto& [cause, damage] : breaks) {
        SCOPED_TRACE(cause);
        SunSpecRig rig;
        damage(rig, rig.lay_out({inverter_model()}));
        rig.await("power=471.2");
        EXPECT_TRUE(has(rig.walks.front(), cause)) << rig.walks.front();
        EXPECT_FALSE(rig.has_point("grid_power"));
        rig.run_for(2min);
        EXPECT_LE(rig.walks.size(), 8U);
        EXPECT_EQ(rig.all_shown("power"), std::set<std::string>{"471.2"});
    }
}

TEST(SunSpec, AnEndMarkerNeedsNoLength) {
    SunSpecRig rig;
    rig.slave().holes = {rig.lay_out({inverter_model()}) + 1};
    rig.await("power=471.2");
    EXPECT_EQ(rig.walks, Lines{""});
}

TEST(SunSpec, AShortModelIsLeftOutAndThoseAfterItAreFound) {
    SunSpecRig rig;
    rig.lay_out({{203, 10}, {124, 0}, inverter_model()});
    rig.await("power=471.2");
    EXPECT_FALSE(rig.has_point("grid_power") || rig.has_point("battery_level"));
    EXPECT_TRUE(has(rig.walks.front(), "model 203 at 40002 is left out, since its length is 10")) << rig.walks.front();
}

TEST(SunSpec, AChainWithNothingToReadGivesNoPointsAndSaysWhy) {
    SunSpecRig rig;
    rig.lay_out({});
    rig.run_for(500ms);
    EXPECT_EQ(rig.walks, Lines{"there is no model after the marker"});
    rig.lay_out({other_model});
    rig.run_for(10s);
    EXPECT_TRUE(has(rig.walks.back(), "64001 (not used), from address 40000, but")) << rig.walks.back();
    EXPECT_TRUE(rig.states["d"].empty());
}

TEST(SunSpec, ADeviceThatFallsSilentPartWayIsNotTakenForAShorterOne) {
    SunSpecRig rig;
    rig.lay_out({inverter_model(), meter_model});
    rig.script.assign(2, [&](const Frame& request) { rig.answer(request); });
    rig.script.emplace_back([&](const Frame& /*request*/) { rig.slave().dead = true; });
    rig.run_for(30s);
    EXPECT_EQ(rig.walks, Lines{"silent"});
    EXPECT_FALSE(rig.has_point("power"));
}

TEST(SunSpec, StringsAreAddedUpIfTheInverterHasNoDcPower) {
    SunSpecRig rig;
    auto inverter = inverter_model();
    rig.lay_out({inverter, strings_model(12)});
    rig.await("pv_power=490");
    inverter.registers.erase(31);
    rig.lay_out({inverter, strings_model(12)});
    rig.await("pv_power=7800");
    EXPECT_TRUE(rig.shows("pv_power_12=1200"));
}

TEST(SunSpec, StringsThatAreLabelledAsABatteryAreNotCountedAsPv) {
    SunSpecRig rig;
    auto strings = strings_model(4);
    strings.registers.insert({{51, 0x5374}, {52, 0x4368}, {71, 0x5374}, {72, 0x4469}});
    rig.lay_out({inverter_model(), strings});
    rig.await("pv_power=300");
    EXPECT_TRUE(rig.shows("battery_power=100") && rig.shows("output_energy=5")) << rig.values("d");
    EXPECT_FALSE(rig.has_point("pv_power_3"));
}

TEST(SunSpec, AFactThatChangesGivesNoValueByTheFormerOne) {
    SunSpecRig rig;
    auto strings = strings_model(4);
    rig.lay_out({strings});
    rig.await("pv_power=1000");
    strings.registers[21] = 150;
    for (const auto& [at, text] : {std::pair(51, 0x5374), {52, 0x4368}, {71, 0x5374}, {72, 0x4469}})
        strings.registers[at] = text;
    rig.lay_out({strings});
    rig.await("pv_power=350", 5s);
    EXPECT_EQ(rig.all_shown("pv_power"), (std::set<std::string>{"1000", "null", "350"}));
}

TEST(SunSpec, AnUnlabelledBatteryIsKnownByTheMakeOrByAnOption) {
    SunSpecRig rig;
    rig.lay_out({{1, 65, {{2, 0x4672}, {3, 0x6F6E}, {20, 0x2048}, {21, 0x7962}}}, inverter_model(), strings_model(2)});
    rig.await("pv_power=100");
    rig.lay_out({{1, 65, {{2, 0x4672}, {3, 0x6F6E}}}, inverter_model(), strings_model(4), {124, 24, {{2, 5000}}}});
    rig.await("battery_power=100");
    EXPECT_TRUE(rig.shows("pv_power=300"));

    SunSpecRig told("options: {pv_strings: 2}");
    told.lay_out({inverter_model(), strings_model(3)});
    told.await("pv_power=300");
    EXPECT_TRUE(told.shows("output_energy=5"));
}

TEST(SunSpec, StringsInALaterRequestNeverGetTheFactorOrPlaceOfAnotherMoment) {
    const auto in_tens = [] {
        auto model = strings_model(12);
        for (auto& cell : model.registers) cell.second /= 10;
        model.registers[4] = 1;
        return model;
    }();
    auto other = in_tens;
    other.id = 64001;
    for (const auto& changed : {in_tens, other}) {
        for (const int replies : {1, 5, 7}) {
            if (replies == 1 && changed.id == other.id) continue;
            SCOPED_TRACE(testing::Message() << changed.id << " after every " << replies);
            SunSpecRig rig(replies == 7 ? "max_registers: 100" : "");
            rig.lay_out({strings_model(12)});
            rig.await("pv_power=7800");
            int turn = 0;
            rig.always = [&](const Frame& request) {
                rig.lay_out({++turn / replies % 2 == 0 ? strings_model(12) : changed});
                rig.answer(request);
            };
            rig.run_for(20s);
            EXPECT_EQ(rig.all_shown("pv_power_12"), (std::set<std::string>{"1200", "null"}));
            EXPECT_EQ(rig.all_shown("pv_power"), (std::set<std::string>{"7800", "null"}));
        }
    }
}

TEST(SunSpec, StringsThatAreRefusedLeaveNoPartialSum) {
    SunSpecRig rig;
    rig.lay_out({strings_model(8)});
    rig.slave().holes = {40002 + 161};
    rig.await("pv_power_1=100");
    rig.run_for(5s);
    EXPECT_EQ(rig.all_shown("pv_power"), std::set<std::string>{"null"});
}

TEST(SunSpec, WithShortRequestsAValueIsNullUnlessItsFactorFitsInWithIt) {
    SunSpecRig rig("max_registers: 20");
    rig.lay_out({inverter_model(), limit_model});
    rig.await("power=471.2");
    EXPECT_TRUE(rig.shows("pv_energy=5") && rig.shows("pv_power=490") && rig.shows("power_limit=100"))
        << rig.values("d");
    SunSpecRig shorter("max_registers: 16");
    shorter.lay_out({inverter_model(), limit_model});
    shorter.await("power=471.2");
    EXPECT_TRUE(shorter.shows("pv_energy=5") && shorter.shows("power_limit=null")) << shorter.values("d");
}

TEST(SunSpec, ADeviceThatRefusesLongReadsGetsShorterOnes) {
    SunSpecRig rig;
    rig.lay_out({inverter_model(), meter_model, strings_model(3)});
    rig.slave().longest_read = 32;
    rig.await("pv_power_3=300", 10s);
    EXPECT_TRUE(rig.shows("load_power=-1528.8") && rig.shows("pv_power=490")) << rig.values("d");
    EXPECT_EQ(rig.device("d").policy().max_registers, 32);
}

TEST(SunSpec, AWriteIsNotConfirmedByTheModelThatHasTakenItsPlace) {
    for (const std::string most : {"125", "16"}) {
        SunSpecRig rig("points: {var: {holding: immediate_controls + 22, writable: true}}, max_registers: " + most);
        rig.lay_out({limit_model});
        rig.await("var=32768");
        rig.always = [&](const Frame& request) {
            if (function::is_write(request.pdu[0])) rig.lay_out({{64001, 24}, limit_model});
            rig.answer(request);
        };
        rig.write("d", "var", "1");
        EXPECT_EQ(rig.await_result(), "not_applied");
        EXPECT_TRUE(has(rig.last_message, "model 123 moved from address 40002")) << rig.last_message;
        EXPECT_EQ(rig.writes(), 1);
    }
}

TEST(SunSpec, AMetersPowerIsPositiveForImportWhoeverMadeIt) {
    SunSpecRig rig;
    rig.lay_out({{1, 65, {{4, 0x7245}, {5, 0x6467}}}, inverter_model(), meter_model});
    rig.await("grid_power=2000");
    rig.lay_out({meter_model, {213, 124, {{28, 0x42C8}, {29, 0}}}});
    rig.await("power=-2000");
    EXPECT_TRUE(rig.shows("meter_power_2=100"));
}

TEST(SunSpec, ADevicesOwnPointsApplyWhenTheChainHasWhatTheyName) {
    SunSpecRig rig(
        "points: {grid_power: {scale: 2}, pv_power_3: false, frequency: false, twice: {formula: 2 * net}, "
        "net: {formula: power + grid_power}, events: {holding: meter + 106}}");
    rig.lay_out({inverter_model()});
    rig.await("power=471.2");
    for (const auto* name : {"grid_power", "frequency", "twice", "net", "events"})
        EXPECT_FALSE(rig.has_point(name)) << name;
    rig.lay_out({meter_model, inverter_model(), strings_model(3)});
    rig.await("twice=-7057.6");
    EXPECT_TRUE(rig.shows("events=32768"));
    EXPECT_FALSE(rig.has_point("pv_power_3"));
    EXPECT_THROW(SunSpecRig("points: {grid_powr: {deadband: 5}}"), std::invalid_argument);
}

TEST(ChainLayout, OnlyItsOwnTextIsTakenBack) {
    const std::string text = "v1 40000 1:66 103:50 a_fact max_registers=64";
    EXPECT_EQ(ChainLayout::parse(text).value().text(), text);
    EXPECT_EQ(ChainLayout::parse(text).value().models.back().address, 40070);
    for (const auto* bad : {"", "v2 40000 1:66", "v1 40000 a", "v1 65535 1:0", "v1 0 0:5", "v1 0 1:-5", "v1 0 1:65535",
                            "v1 0 1:5 max_registers=1"})
        EXPECT_FALSE(ChainLayout::parse(bad)) << bad;
}

}  // namespace
}  // namespace rtu2mqtt
