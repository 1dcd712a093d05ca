#include <string>

#include "tests/unit/config/import/csv_table.hpp"

namespace rtu2mqtt {
namespace {

/// What one row or one column puts in doubt for others is asked about or noted.
using CsvDoubts = CsvTable;

TEST_F(CsvDoubts, AFactorThatOneRowOfATypeLacksIsAskedAboutForAll) {
    for (const std::string witness : {"bar;0.2;1.5", "%;;;/10", "bar;;;0-900 = 0-9 bar"}) {
        const auto with = [&](const std::string& flag) {
            return table("Type;Unit;Min;Max;Comment", "0;a;Analog;V\n1;x;ANALOG;" + witness, {.types = {flag}});
        };
        EXPECT_THAT(with("Analog=int16"), asks("--type 'Analog=int16*SCALE'")) << witness;
        EXPECT_THAT(with("Analog=int16*1"), HasSubstr("a: {holding: 0, type: int16, unit: V}")) << witness;
        EXPECT_THAT(with("Analog=int16*0.1"), HasSubstr("a: {holding: 0, type: int16, scale: 0.1,")) << witness;
    }
}

TEST_F(CsvDoubts, AFactorThatOneRowOfAUnitLacksIsNotedForTheOthers) {
    table("Type;Unit;Scale;Comment", "0;x;u16;V;;x10\n1;a;u16;V\n2;b;u16;A\n3;c;u16;V;1\n4;d;float;V");
    EXPECT_THAT(notes_, Contains("\"a\": read with no factor, though another row of its unit needs one"));
}

TEST_F(CsvDoubts, AWordOfAWideValueIsNoQuantity) {
    EXPECT_THAT(table("Type;Unit", "0;MASS_HI;u32;kg\n1;MASS_LO;u16;kg"),
                testing::EndsWith("points:\n  mass_hi: {holding: 0, type: uint32, unit: kg}\n"));
    EXPECT_THAT(table("Type;Unit", "0;Mass low;s32;kg\n1;Mass high;s16;kg\n2;a"), Not(HasSubstr("  mass")));
    EXPECT_THAT(table("Type;Unit", "0;Mass;float;kg\n1;Mass (cont.);u16;kg"),
                testing::EndsWith("points:\n  mass: {holding: 0, type: float32, unit: kg}\n"));
    EXPECT_THAT(notes_, has_note("Mass (cont.)", "overlap"));
}

TEST_F(CsvDoubts, JoiningTwoWordsLosesNothingOfEitherRow) {
    EXPECT_THAT(table("Type;Unit;Scale", "0;P high word;s16;W;0.1\n1;P low word;u16;W"),
                HasSubstr("p: {holding: 0, type: int32, scale: 0.1, unit: W}"));
    EXPECT_THAT(table("Type;Unit", "0;P low word;s32;W\n1;P high word;u16;W"), HasSubstr("type: int32, order: cdab"));
    for (const std::string rows :
         {"0;P high word;;0.1\n1;P low word;W", "0;P high word;W;;BADC\n1;P low word;W;;BADC"}) {
        EXPECT_THAT(table("Unit;Scale;Order", rows + "\n2;a"), Not(HasSubstr("holding: 0"))) << rows;
        EXPECT_THAT(notes_, has_note("P high word", "decoded differently")) << rows;
    }
}

TEST_F(CsvDoubts, TheScaleOfATypeIsNotAppliedOnTopOfARowsOwn) {
    const std::string rows = "0;a;AI;0.1\n1;b;AI;1\n2;x;AI;;x10";
    EXPECT_THAT(table("Type;Scale;Comment", rows, {.types = {"AI=int16"}}), HasSubstr("b: {holding: 1, type: int16}"));
    EXPECT_THAT(table("Type;Scale;Comment", rows, {.types = {"AI=int16*0.1"}}),
                AllOf(HasSubstr("a: {holding: 0, type: int16, scale: 0.1}"), Not(HasSubstr("  b: {"))));
}

TEST_F(CsvDoubts, ADefaultWithDecimalsNeedsAFactor) {
    for (const std::string text : {"0.1V", "21.5"}) expect_left_out("Type;Default", "0;x;u16;" + text, "a factor");
    EXPECT_THAT(table("Type;Default;Scale", "0;a;u16;21.5;0.1\n1;b;u16;10\n2;c;float;0.5"),
                AllOf(HasSubstr("  a: {"), HasSubstr("  b: {"), HasSubstr("  c: {")));
}

TEST_F(CsvDoubts, RawLimitsBesideScaledOnesShowAFactorWhicheverPairIsIgnored) {
    for (const std::string flag : {"3=min,4=max,5=ignore,6=ignore", "3=ignore,4=ignore,5=min,6=max"}) {
        EXPECT_THAT(table("A;B;C;D", "0;x;0;1000;0;100 %\n1;y;-30;30;-3;3\n2;a;5;90;5 min;90 min", {.columns = {flag}}),
                    AllOf(Not(HasSubstr("  x: {")), Not(HasSubstr("  y: {")), HasSubstr("  a: {")))
            << flag;
        EXPECT_THAT(notes_, has_note("\"x\"", "each number twice")) << flag;
    }
}

TEST_F(CsvDoubts, OtherNumbersBesideARangeShowNoFactor) {
    EXPECT_THAT(table("Min;Max;Default;Step", "0;a;0;100;0;1\n1;b;0;10;0;1", {.columns = {"Step=ignore"}}),
                AllOf(HasSubstr("  a: {"), HasSubstr("  b: {")));
    for (const std::string cells : {";9,600", ";9.6k", ";0,1", "mV;3.3 V"})
        EXPECT_THAT(table("Unit;Default", "0;a;" + cells, {.decimal = "point"}), HasSubstr("  a: {")) << cells;
}

TEST_F(CsvDoubts, StepsOfAHundredDegreesAreAskedAboutHoweverTheUnitIsSpelt) {
    for (const std::string unit : {"°C", "deg C", "degC"})
        EXPECT_THAT(table("Unit;Multiplier", "0;a;" + unit + ";100"), asks("--factor")) << unit;
}

TEST_F(CsvDoubts, HighAndLowThatMayBeWordsAreNoted) {
    EXPECT_THAT(table("Type;Unit", "0;Clock high;u16;s\n1;Clock low;u16;s"), HasSubstr("  clock_low: {"));
    EXPECT_THAT(notes_, has_note("\"Clock high\"", "the words of one"));
    table("Type;Unit", "0;High limit;u16;V\n1;Low limit;u16;V");
    EXPECT_THAT(notes_, IsEmpty());
}

TEST_F(CsvDoubts, ANegativeDefaultDoesNotFitAnUnsignedType) {
    expect_left_out("Type;Default", "0;x;WORD;-1", "a minus");
    expect_left_out("Type;Default;Max", "0;x;WORD;-15;50", "a minus");
    EXPECT_THAT(table("Type;Default;Min;Max", "0;a;WORD;-1;0;100\n1;b;s16;-1"),
                AllOf(HasSubstr("max: 100}"), HasSubstr("  b: {")));
}

TEST_F(CsvDoubts, ALengthThatMayCountValuesIsNoted) {
    table("Type;Count", "0;a;uint32;4\n100;b;u16");
    EXPECT_THAT(notes_, has_note("\"a\"", "taken as bytes"));
    table("Type;Count", "0;a;uint32;4\n2;b;u16");
    EXPECT_THAT(notes_, Not(Contains(HasSubstr("taken as bytes"))));
}

TEST_F(CsvDoubts, RowsOfSeveralDevicesAreNotMergedInSilence) {
    for (const std::string rows : {"0;a;2\n1;b;3", "0;a;\n1;b;2", "0;a;1\n1;b;10"})
        EXPECT_THAT(table("Unit", rows), asks("number devices")) << rows;
    table("Target", "0;a;inverter\n1;b;BMS, slave ID 200");
    EXPECT_THAT(notes_, has_note("\"b\"", "another device"));
    EXPECT_THAT(table("Type;Kind", "0;a;u16;pcs\n1;b;u16;pcs\n0;c;u16;bms\n1;d;u16;bms"), asks("several devices"));
    EXPECT_THAT(table("Type;Kind", "0;a;u16;pcs\n1;b;u16;pcs\n2;c;u16;bms\n3;d;u16;bms"), HasSubstr("  d: {"));
    table("Device", "0;a;pump\n1;b;condenser");
    EXPECT_THAT(notes_, has_note("\"Device\"", "one device"));
    table("Device", "0;a;pump\n1;b;pump");
    EXPECT_THAT(notes_, Not(Contains(HasSubstr("one device"))));
}

TEST_F(CsvDoubts, WritingThatNoColumnGrantsIsNoted) {
    for (const std::string text :
         {"Holding registers (read/write)\nAddress;Name\n0;a", "Address;Name;Function code\n0;a;03/06",
          "Address;Name;Table;Setting\n0;a;holding;06-Write Single Register"}) {
        EXPECT_THAT(from_csv(text), Not(HasSubstr("writable: true"))) << text;
        EXPECT_THAT(notes_, has_note("\"a\"", "speaks of writing")) << text;
    }
    from_csv("Do not write these\nAddress;Name;Function code\n0;a;03");
    EXPECT_THAT(notes_, Not(Contains(HasSubstr("speaks of writing"))));
    EXPECT_THAT(table("Direction", "0;a;read\n1;b;write"), asks("--column 3=access"));
}

TEST_F(CsvDoubts, TheDigitsOfANameAreNoNumberInARemark) {
    table("Type;Unit;Comment", "0;Pump 4;u16;V;between L1 and L2 of pump_4");
    EXPECT_THAT(notes_, IsEmpty());
    for (const std::string remark : {"Q8", "FIX2", "div10", "DIV_100", "S16"}) {
        table("Type;Unit;Comment", "0;x;u16;V;" + remark + "\n1;a");
        EXPECT_THAT(notes_, has_note("\"x\"", "")) << remark;
    }
}

TEST_F(CsvDoubts, PlainWordsCostNoRow) {
    EXPECT_THAT(from_csv("Address;Name;Table\n0;a;FC1 Read Coils\n1;b;hold_register"),
                AllOf(HasSubstr("a: {coil: 0}"), HasSubstr("b: {holding: 1,")));
    EXPECT_THAT(table("Type;Unit", "0;a;u16;%/s"), HasSubstr("unit: \"%/s\""));
}

}  // namespace
}  // namespace rtu2mqtt
