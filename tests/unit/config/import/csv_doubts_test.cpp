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
                testing::EndsWith("points:\n  mass: {holding: 0, type: uint32, unit: kg}\n"));
    EXPECT_THAT(table("Type;Unit", "0;Mass low;s32;kg\n1;Mass high;s16;kg"), HasSubstr("type: int32, order: cdab"));
    EXPECT_THAT(table("Type;Unit", "0;Mass;float;kg\n1;Mass (cont.);u16;kg"),
                testing::EndsWith("points:\n  mass: {holding: 0, type: float32, unit: kg}\n"));
    EXPECT_THAT(notes_, has_note("Mass (cont.)", "overlap"));
}

TEST_F(CsvDoubts, HighAndLowThatMayBeWordsAreNoted) {
    EXPECT_THAT(table("Type;Unit", "0;Clock high;u16;s\n1;Clock low;u16;s"), HasSubstr("  clock_low: {"));
    EXPECT_THAT(notes_, has_note("\"Clock high\"", "the words of one"));
    table("Type;Unit", "0;High limit;u16;V\n1;Low limit;u16;V");
    EXPECT_THAT(notes_, IsEmpty());
}

TEST_F(CsvDoubts, ANegativeDefaultDoesNotFitAnUnsignedType) {
    expect_left_out("Type;Default", "0;x;WORD;-1", "a minus");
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
    for (const std::string rows : {"0;a;2\n1;b;3", "0;a;\n1;b;2"})
        EXPECT_THAT(table("Unit", rows), asks("several devices")) << rows;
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
    from_csv("Address;Name;Function code\n0;a;03");
    EXPECT_THAT(notes_, Not(Contains(HasSubstr("speaks of writing"))));
    EXPECT_THAT(table("Direction", "0;a;read\n1;b;write"), asks("--column 3=access"));
}

TEST_F(CsvDoubts, TheDigitsOfANameAreNoNumberInARemark) {
    table("Type;Unit;Comment", "0;a;u16;V;between L1 and L2 of pump_2");
    EXPECT_THAT(notes_, IsEmpty());
}

TEST_F(CsvDoubts, PlainWordsCostNoRow) {
    EXPECT_THAT(from_csv("PDU offset;Name;Table\n5;a;FC1 Read Coils"), HasSubstr("a: {coil: 5}"));
    EXPECT_THAT(table("Type;Unit", "0;a;u16;%/s"), HasSubstr("unit: \"%/s\""));
}

}  // namespace
}  // namespace rtu2mqtt
