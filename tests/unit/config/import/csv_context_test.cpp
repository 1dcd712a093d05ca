#include <string>

#include "tests/unit/config/import/csv_table.hpp"

namespace rtu2mqtt {
namespace {

/// A cell is not taken at its word where the rest of its row, or the rows around it, say otherwise.
using CsvContext = CsvTable;

TEST_F(CsvContext, AnOffsetThatFollowsTheAddressesIsAskedAbout) {
    for (const std::string rows : {"0x200;a;0\n0x201;b;1\n0x20A;c;10", "64;a;0\n66;b;4\n67;c;6\n300;d;0\n301;e;2"})
        EXPECT_THAT(table("Offset", rows), HasSubstr("add --column 3=offset if")) << rows;
    EXPECT_THAT(table("Offset;Words", "10;a;0;2\n12;b;3;2\n17;c;0;2"), HasSubstr("or --column 3=ignore"));
    EXPECT_THAT(table("Offset", "64;a;1\n65;b;2", {.columns = {"3=offset"}}), HasSubstr("offset: 2}"));
    EXPECT_THAT(table("Offset", "64;a;4\n65;b;4\n66;c;0"), HasSubstr("b: {holding: 65, type: uint16, offset: 4}"));
}

TEST_F(CsvContext, AColumnOfHighAndLowDividesRegisters) {
    EXPECT_THAT(table("Byte", "4;a;H\n4;b;L\n5;c;"),
                HasSubstr("a: {holding: 4, type: uint16, bits: 8-15}\n  b: {holding: 4, type: uint16, bits: 0-7}\n"
                          "  c: {holding: 5, type: uint16}"));
    EXPECT_THAT(table("Byte;Type", "4;a;High;s8\n4;b;Low;u8"), HasSubstr("bits: 8-15, formula: \"raw < 128"));
    expect_left_out("Byte", "4;x;H\n5;y;L", "a byte or a word");
    expect_left_out("Byte;Range", "4;x;H;0-1\n4;y;L;0-4000", "ranges that need more");
}

TEST_F(CsvContext, ANumberInARemarkIsPointedOutInAnyLanguage) {
    for (const std::string remark : {"arvo jaetaan luvulla 4", "trekk fra 40", "値を4で割る"}) {
        table("Type;Unit;Comment", "0;x;u16;V;" + remark);
        EXPECT_THAT(notes_, has_note("\"x\"", "read the remark")) << remark;
    }
    table("Type;Unit;Comment", "0;Phase 1;u16;V;at the door\n1;Mode;u16;;0 = off, 1 = on\n2;Sum;float;V;of 3 phases");
    EXPECT_THAT(notes_, Not(Contains(HasSubstr("read the remark"))));
}

TEST_F(CsvContext, ARemarkHoldsForTheLikeRowsBelowIt) {
    const auto profile = table("Unit;Comment",
                               "0;Timer early;h;in BCD\n1;Timer late;h;\n2;Timer night;h;\n"
                               "3;Timer runs;s;\n4;Fan;h;");
    EXPECT_THAT(profile, AllOf(Not(HasSubstr("  timer_late:")), Not(HasSubstr("  timer_night:")),
                               HasSubstr("  timer_runs:"), HasSubstr("  fan:")));
    EXPECT_THAT(notes_, has_note("\"Timer night\"", "like row above"));
    expect_left_out("Comment", "0;Level;value x10\n1;x;ditto", "like row above");
    EXPECT_THAT(table("Comment", "0;Zone 1;at the door\n1;Zone 2;"), HasSubstr("  zone_2:"));
}

TEST_F(CsvContext, AnEmptyCellBelowALikeRowIsNotTakenForTheDefault) {
    for (const std::string first : {"u16;0.1;;", "s16;;;", "u16;;-40;", "u16;;;0.1 V"}) {
        const auto profile = table("Type;Scale;Offset;Unit", "0;Cell 1;" + first + "\n1;Cell 2\n2;Cell 3\n3;Cells");
        EXPECT_THAT(profile, AllOf(HasSubstr("  cell_1:"), Not(HasSubstr("  cell_3:")), HasSubstr("  cells:")))
            << first;
        EXPECT_THAT(notes_, has_note("\"Cell 2\"", "the row above")) << first;
    }
    EXPECT_THAT(table("Scale;Unit", "0;Cell 1;0.1;V\n1;Cell 2;1;V\n2;Input 1;0.1;V\n3;Input 2;;mA"),
                AllOf(HasSubstr("  cell_2:"), HasSubstr("  input_2:")));
    EXPECT_THAT(table("Scale", "0;Cell 1;#REF!\n1;Cell 2\n2;a"),
                testing::EndsWith("points:\n  a: {holding: 2, type: uint16}\n"));
    expect_left_out("Unit", "0;a;0.1 V\n1;x;同上", "another row");
}

TEST_F(CsvContext, ADashAmongTypesIsNoType) {
    std::string rows = "40;x;-";
    for (int at = 0; at < 30; ++at) rows.append("\n").append(std::to_string(at)).append(";a;u16");
    expect_left_out("Type", rows, "a dash");
    EXPECT_THAT(table("Type", rows, {.types = {"uint32"}}), HasSubstr("x: {holding: 40, type: uint32}"));
    EXPECT_THAT(table("Type", "0;a;-\n1;b;s16"), HasSubstr("a: {holding: 0, type: uint16}"));
}

TEST_F(CsvContext, AQuantityInPartOfARegisterIsLeftOut) {
    for (const std::string text : {"only the lower 8 bits", "bits 0-11", "top nibble is the mode", "低8位有效",
                                   "high byte whole, low byte rest"})
        expect_left_out("Unit;Comment", "0;x;V;" + text, "byte");
    for (const std::string text : {"16 bits", "a 12-bit converter", "2 bytes", "1 V per bit", "1 V/bit", "a bit slow"})
        EXPECT_THAT(table("Unit;Comment", "0;a;V;" + text), HasSubstr("  a: {")) << text;
    expect_left_out("Unit;Comment", "0;x;h;as hh:mm", "two numbers");
    expect_left_out("Max;Comment", "0;x;31;[DDMM]", "two numbers");
    EXPECT_THAT(table("Max;Comment", "0;a;2359;HHMM\n1;b;;bit 0 is on"),
                AllOf(HasSubstr("  a: {"), HasSubstr("  b: {")));
}

TEST_F(CsvContext, NumbersThatAreGivenTwiceNeedTheirFactor) {
    for (const std::string text : {"-200 to 0 (= -20 to 0 K)", "50,60,70 -> 5,6,7 bar", "0-900 = 0-9 bar"}) {
        expect_left_out("Comment", "0;x;" + text, "each number twice");
    }
    EXPECT_THAT(table("Scale;Comment", "0;a;0.01;0-900 = 0-9 bar"), HasSubstr("scale: 0.01,"));
    EXPECT_THAT(table("Comment", "0;a;10, 20, 100, 200\n1;b;0-90 (0-90 %)"),
                AllOf(HasSubstr("  a: {"), HasSubstr("  b: {")));
}

TEST_F(CsvContext, ARowWithoutATypeIsNotUnsignedAgainstItsEvidence) {
    expect_left_out("Default", "0;x;-15", "a minus");
    EXPECT_THAT(table("Scale;Unit", "0;a;0.01;°C\n1;Outdoor temperature;0.1;\n2;Level;0.1;"),
                AllOf(HasSubstr("a: {holding: 0, type: int16"), HasSubstr("holding: 1, type: int16"),
                      HasSubstr("holding: 2, type: uint16")));
    EXPECT_THAT(table("Scale;Unit;Range", "0;a;0.01;°C;0-600"), HasSubstr("type: uint16"));
}

TEST_F(CsvContext, AWidthAloneGivesNoSign) {
    EXPECT_THAT(table("Type;Formula;Unit", "0;a;16 bits;Wert / 10;°C\n1;b;u16;Wert / 10;°C"),
                AllOf(HasSubstr("holding: 0, type: int16, scale: 0.1"), HasSubstr("holding: 1, type: uint16")));
}

TEST_F(CsvContext, ARowWhoseTwoAddressesDisagreeIsLeftOut) {
    for (const std::string rows : {"26,0x1A,a\n27,0x1B,b\n44,0x28,x\n", "27,0x1A,a\n28,0x1B,b\n40,0x28,x\n"}) {
        EXPECT_THAT(from_csv("Address,Hex,Name\n" + rows, {.table = "input"}),
                    AllOf(HasSubstr("b: {input: 27,"), Not(HasSubstr("  x: {"))));
        EXPECT_THAT(notes_, has_note("\"x\"", "do not agree"));
    }
}

TEST_F(CsvContext, AFactorInAnUnknownTypeIsNotLost) {
    expect_left_out("Format", "0;x;0.1 bar", "--type '0.1 bar=TYPE*0.1'");
    EXPECT_THAT(table("Format", "0;x;0.1 bar", {.types = {"0.1 bar=int16"}}), asks("a factor"));
    EXPECT_THAT(table("Format", "0;x;0.1 bar", {.types = {"0.1 bar=int16*0.1"}}), HasSubstr("scale: 0.1}"));
}

TEST_F(CsvContext, MarkupAndWordsForCodesAreNoUnits) {
    expect_left_out("Unit", "0;x;\"&micro;S\"", "markup");
    expect_left_out("Unit", "0;x;$\\Omega$", "markup");
    EXPECT_THAT(table("Unit", "0;a;Error code\n1;b;$/kWh"), AllOf(HasSubstr("type: uint16}"), HasSubstr("$/kWh")));
    expect_left_out("Unit", "0;x (parte alta);kWh\n1;x (parte baja);kWh\n2;x;ditto", "left out");
    EXPECT_THAT(notes_, has_note("parte alta", "high and low"));
}

}  // namespace
}  // namespace rtu2mqtt
