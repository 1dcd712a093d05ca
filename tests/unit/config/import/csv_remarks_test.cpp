#include <string>

#include "tests/unit/config/import/csv_table.hpp"

namespace rtu2mqtt {
namespace {

/// A remark that decides a value is not passed over, and one that decides nothing does not cost its row.
using CsvRemarks = CsvTable;

TEST_F(CsvRemarks, ATemperatureStaysUnsignedWhereTheTableShowsIt) {
    for (const std::string text : {"0 to 600", "unsigned"})
        EXPECT_THAT(table("Scale;Unit;Comment", "0;a;0.01;°C;" + text), HasSubstr("type: uint16")) << text;
    EXPECT_THAT(table("Scale;Unit;Max", "0;a;0.1;°C;6553.5"), HasSubstr("type: uint16"));
    EXPECT_THAT(table("Scale;Unit;Comment", "0;a;0.01;°C;probes 1-4"), HasSubstr("type: int16"));
    const auto below = [&](const std::string& title) {
        return from_csv(title + "\nAddress;Name;Scale;Unit\n0;a;0.01;°C\n", {.table = "input"});
    };
    EXPECT_THAT(below("Every value is unsigned"), HasSubstr("type: uint16"));
    EXPECT_THAT(below("Unsigned, except temperatures"), HasSubstr("type: int16"));
}

TEST_F(CsvRemarks, ASignThatOnlyTheNameSuggestsIsNoted) {
    EXPECT_THAT(table("Scale", "0;Temp probe hours;0.1"), HasSubstr("type: int16"));
    EXPECT_THAT(notes_, has_note("\"Temp probe hours\"", "read as signed"));
}

TEST_F(CsvRemarks, RowsThatAreOnlyNumberedAlikeAreNoGroup) {
    EXPECT_THAT(table("Scale;Unit;Description", "0;P01;0.1;bar;Target\n1;P02;;;Language"), HasSubstr("  p02: {"));
    EXPECT_THAT(table("Type;Scale", "0;Input 1;s16;0.1\n1;Input 2;u16"), HasSubstr("  input_2: {"));
    EXPECT_THAT(table("Access;Scale", "0;Zone 1;R;0.1\n1;Zone 2;R/W"), HasSubstr("  zone_2: {"));
    for (const std::string rows : {"0;V01;0.1;V;First cell\n1;V02;;;Second cell", "0;T1;0.1;°C;Flow\n1;T2;;;Return",
                                   "0;P01;0.1;bar;Inlet\n1;P02;;bar;Outlet"})
        EXPECT_THAT(table("Scale;Unit;Description", rows), Not(HasSubstr("holding: 1,"))) << rows;
}

TEST_F(CsvRemarks, BitsAndBytesThatAreNotPartsOfTheValueAreHarmless) {
    for (const std::string text : {"high byte first", "resolution of 12 bits", "gap between bytes", "no byte swap",
                                   "used if bit 3 of the control word is set"})
        EXPECT_THAT(table("Unit;Comment", "0;a;ms;" + text), HasSubstr("  a: {")) << text;
    for (const std::string text :
         {"low byte first", "bytes swapped", "bit 15 of the value marks a fault", "in the upper 12 bits"})
        expect_left_out("Unit;Comment", "0;x;ms;" + text, "byte");
}

TEST_F(CsvRemarks, ARangeForEachByteIsNotOneNumber) {
    for (const std::string range : {"H: 0-23, L: 0-59", "low byte 1 to 7 / high byte 0 to 3"})
        expect_left_out("Range", "0;x;" + range, "each byte");
    for (const std::string states : {"High: 1, Low: 0", "1=High 1, 2=Low 1, 3=Off"})
        EXPECT_THAT(table("Range", "0;a;" + states), HasSubstr("  a: {")) << states;
}

TEST_F(CsvRemarks, ARangeThatIsRepeatedInAnotherUnitIsNoFactor) {
    for (const std::string cells : {"W;0-9000 (0-9 kW)", "ms;2000-8000 = 2-8 s", "%;0-100 (0-10 V)"})
        EXPECT_THAT(table("Unit;Comment", "0;a;" + cells), HasSubstr("  a: {")) << cells;
    for (const std::string cells : {"kW;0-9000 (0-9 kW)", "W;0-900 (0-9 kW)", "%;0-1000 (0-10 V)", "%;0-100 (0-10 %)"})
        expect_left_out("Unit;Comment", "0;x;" + cells, "each number twice");
}

TEST_F(CsvRemarks, AFactorNeedNotBeAPowerOfTen) {
    for (const std::string text : {"t = raw/4", "value × 15", "÷256", "divide by 2", "in 0.5 K", "x0.25"})
        expect_left_out("Comment", "0;x;" + text, "a factor");
    expect_left_out("Scale;Comment", "0;x;0.1;raw / 2", "different factors");
    expect_left_out("Comment", "0;x;raw − 40", "an offset");
    EXPECT_THAT(table("Scale;Comment", "0;a;0.5;raw / 2\n1;b;0.1;in 0.5 K steps"),
                AllOf(HasSubstr("  a: {"), HasSubstr("  b: {")));
    for (const std::string text : {"multiples of 5", "see page 3/4", "2 x 16 characters", "retry 3 times"})
        EXPECT_THAT(table("Comment", "0;a;" + text), HasSubstr("  a: {")) << text;
}

TEST_F(CsvRemarks, DecimalsShowAFactorEvenIfTheyAreZeros) {
    for (const std::string text : {"0.0%-20.0%", "0.00 to 2.00"}) expect_left_out("Comment", "0;x;" + text, "a factor");
    expect_left_out("Comment", "0;x;35 = 0.35", "the example");
    EXPECT_THAT(table("Comment", "0;a;0 to 50,000\n1;b;10%-90%"), AllOf(HasSubstr("  a: {"), HasSubstr("  b: {")));
}

TEST_F(CsvRemarks, AChoiceOfUnitsIsNoUnit) {
    for (const std::string unit : {"bar or psi", "model-dependent"}) {
        EXPECT_THAT(table("Unit", "0;a;" + unit), HasSubstr("type: uint16}")) << unit;
        EXPECT_THAT(notes_, has_note("\"a\"", "no unit")) << unit;
    }
}

TEST_F(CsvRemarks, TheSuggestedFlagIsRightIfCopied) {
    expect_left_out("Format", "0;x;0.01 bar", "=TYPE*0.01'");
    expect_left_out("Format", "0;x;÷1000", "=TYPE*0.001'");
    expect_left_out("Format", "0;x;÷64", "=TYPE*SCALE'");
    for (const std::string word : {"val_d2_fp100", "Analog", "val_utf8"})
        expect_left_out("Format", "0;x;" + word, "=TYPE*SCALE'");
    EXPECT_THAT(table("Format", "0;x;Analog", {.types = {"Analog=TYPE*SCALE"}}), asks("--type cannot be"));
    expect_left_out("Format", "0;x;s8 MSB", "part of a register");
}

TEST_F(CsvRemarks, TwoRegistersWithNoTypeMayBeAFloat) {
    EXPECT_THAT(table("Words;Min;Max", "0;a;2;-5;5"), HasSubstr("type: int32"));
    EXPECT_THAT(notes_, has_note("\"a\"", "--type float32"));
}

}  // namespace
}  // namespace rtu2mqtt
