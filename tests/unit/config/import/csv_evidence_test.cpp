#include <fmt/format.h>

#include "tests/unit/config/import/csv_table.hpp"

namespace rtu2mqtt {
namespace {

/// Tables that can be read in more than one way: the import finds evidence, asks, or leaves the row out.
using CsvEvidence = CsvTable;

TEST_F(CsvEvidence, AColumnThatMayDecideValuesIsAskedAbout) {
    for (const auto* cells :
         {"10;100", "0,5;2", "x10;x1", "0.1 V;1 A", "FIX1;FIX2", "s16;u16", "CDAB;CDAB", "signed;signed"}) {
        const auto two = split(cells, ';');
        const auto rows = fmt::format("0;a;{}\n1;b;{}", two[0], two[1]);
        EXPECT_THAT(table("Kerroin", rows), AllOf(refused_at("1:14", "--column 3="), asks("3=ignore"))) << cells;
        EXPECT_THAT(table("Kerroin", rows, {.columns = {"kerroin=ignore"}}),
                    HasSubstr("a: {holding: 0, type: uint16}"));
    }
    EXPECT_THAT(table("Word swap", "0;a;yes"), asks("--column 3="));
    EXPECT_THAT(table("Slave", "0;a;1\n0;b;2"), AllOf(asks("--column 3="), asks("several devices")));
    EXPECT_THAT(table("Code", "0;a;62\n1;b;62"), asks("--column 3=MEANING"));
    EXPECT_THAT(table("Type;Format", "0;a;U32;FIX2"), asks("--column 4=ignore"));
    EXPECT_THAT(table("Type;Format", "0;a;U16;FIX2", {.columns = {"Format=decimals"}}), HasSubstr("scale: 0.01}"));
    EXPECT_THAT(table("Kerroin", "0;a;10", {.columns = {"3=divisor"}}), HasSubstr("scale: 0.1}"));
}

TEST_F(CsvEvidence, AColumnThatCannotDecideValuesIsPassedOver) {
    EXPECT_THAT(table("Default;Menu;Slave;Parameter ID", "0;a;10;Heating;7;512\n1;b;100;Water;7;513"),
                HasSubstr("b: {holding: 1, type: uint16}"));
    EXPECT_THAT(notes_, has_note("Menu", "not read"));
}

TEST_F(CsvEvidence, HeadingsAreUnderstoodByAWordInThemWhereTheCellsAgree) {
    EXPECT_THAT(from_csv("Long title,Point address,Division by,Size of value,Is signed\nFlow,0,10,16 bit,yes\n",
                         {.table = "input"}),
                HasSubstr("flow: {input: 0, type: int16, scale: 0.1}"));
    EXPECT_THAT(table("Range from (min);Range to (max)", "0;a;1;9"), HasSubstr("min: 1, max: 9}"));
    EXPECT_THAT(from_csv("Title,Address\nFlow,40001\n"), HasSubstr("  flow: {"));
    EXPECT_THAT(from_csv("Sensor name,Address\nFlow,40001\n"), HasSubstr("  holding_0: {"));
    EXPECT_THAT(notes_, has_note("Sensor name", "--column 1=name"));
    EXPECT_THAT(table("Maker's name", "0;a;x\n1;;b\n2;;c"), AllOf(HasSubstr("  a: {"), HasSubstr("  c: {holding: 2")));
    EXPECT_THAT(table("Title", "0;a;Another"), HasSubstr("  a: {"));
}

TEST_F(CsvEvidence, FlagsNameTheColumnsOfATableWithNoHeaderOrAForeignOne) {
    const CsvOptions by_number{.table = "input", .columns = {"2=address,1=name", "3=type"}};
    EXPECT_THAT(from_csv("a;0;s16\nb;1;u16\n"), asks("--column 1=address"));
    for (const std::string top : {"", "Meter\n", "Имя;Адрес;Тип\n"}) {
        EXPECT_THAT(from_csv(top + "a;0;s16\nb;1;u16\n", by_number),
                    testing::EndsWith("points:\n  a: {input: 0, type: int16}\n  b: {input: 1, type: uint16}\n"));
    }
    EXPECT_THAT(from_csv("a;0;s16;10\nb;1;u16;10\n", by_number), asks("--column 4=scale"));
    EXPECT_THAT(from_csv("Имя;Адрес\na;0\n", {.table = "input", .columns = {"Адрес=address", "Имя=name"}}),
                HasSubstr("a: {input: 0"));
    EXPECT_THAT(table("Unit", "0;a;V", {.columns = {"Unti=unit"}}), HasSubstr("did you mean \"Unit\""));
    EXPECT_THAT(table("Unit", "0;a;V", {.columns = {"9=unit"}}), HasSubstr("from 1 to 3"));
    EXPECT_THAT(table("Unit", "0;a;V", {.columns = {"3=scael"}}), HasSubstr("did you mean \"scale\""));
    EXPECT_THAT(table("Unit", "0;a;V", {.columns = {"unit"}}), HasSubstr("as in 2=name"));
    EXPECT_THAT(table("Unit", "0;a;V", {.types = {"u8=small"}}), HasSubstr("--type cannot be"));
}

TEST_F(CsvEvidence, AFactorThatMayDivideIsAskedAbout) {
    EXPECT_THAT(table("Factor", "0;a;10\n1;b;1"), refused_at("2:5", "--factor divides"));
    EXPECT_THAT(table("Factor", "0;a;10\n1;b;0.1"), asks("--factor"));
    EXPECT_THAT(table("Multiplier;Unit", "0;a;10;°C"), asks("--factor"));
    EXPECT_THAT(table("Scale;Unit", "0;a;1/10;°C\n1;b;*10;°C"), asks("--factor"));
    EXPECT_THAT(table("Scale", "0;a;-1\n1;b;0"), asks("--factor exponent"));

    EXPECT_THAT(table("Factor", "0;a;10", {.factor = "multiplies"}), HasSubstr("scale: 10}"));
    EXPECT_THAT(
        table("Factor", "0;a;10\n1;b;1/10\n2;c;*10", {.factor = "divides"}),
        HasSubstr(
            "scale: 0.1}\n  b: {holding: 1, type: uint16, scale: 0.1}\n  c: {holding: 2, type: uint16, scale: 0.1}"));
    EXPECT_THAT(table("Scale", "0;a;-2\n1;b;0", {.factor = "exponent"}),
                HasSubstr("scale: 0.01}\n  b: {holding: 1, type: uint16}"));
}

TEST_F(CsvEvidence, TheRowsShowWhatAFactorDoes) {
    EXPECT_THAT(table("Type;Factor;Range", "0;a;u16;100;0 to 655.35\n1;b;s16;0.1;"),
                AllOf(HasSubstr("uint16, scale: 0.01}"), HasSubstr(" int16, scale: 10}")));
    EXPECT_THAT(table("Type;Factor;Range", "0;a;s16;0.1;-327680..327670"), HasSubstr("scale: 10}"));
    EXPECT_THAT(table("Type;Factor;Range", "0;a;u16;10;0~655350"), HasSubstr("scale: 10}"));
    EXPECT_THAT(table("Factor;Unit", "0;a;10;0.1 V"), HasSubstr("scale: 0.1, unit: V}"));
    EXPECT_THAT(table("Factor;Decimals", "0;a;100;2"), HasSubstr("scale: 0.01}"));
    EXPECT_THAT(table("Factor", "0;a;10\n1;b;0.1\n2;c;0.01"), HasSubstr("a: {holding: 0, type: uint16, scale: 10}"));
    EXPECT_THAT(table("Multiplier;Unit", "0;a;10;W"), HasSubstr("scale: 10, unit: W}"));
    EXPECT_THAT(table("Type;Factor;Range", "0;a;u16;10;0-65535"), asks("--factor"));
    EXPECT_THAT(table("Type;Factor;Range", "0;a;u16;10;0-6553.5\n1;b;u16;10;0-655350"), asks("--factor"));
}

TEST_F(CsvEvidence, AFactorOutsideItsColumnIsAppliedOrTheRowIsLeftOut) {
    EXPECT_THAT(table("Unit", "0;a;V/10"), HasSubstr("scale: 0.1, unit: V}"));
    EXPECT_THAT(table("Unit", "0;a;A (x0.01)"), HasSubstr("scale: 0.01, unit: A}"));
    EXPECT_THAT(table("Unit", "0;a;Hz*100", {.factor = "divides"}), HasSubstr("scale: 0.01, unit: Hz}"));
    EXPECT_THAT(table("Formula", "0;a;x / 100"), HasSubstr("scale: 0.01}"));
    EXPECT_THAT(table("Range", "0;a;100~600 (10.0~60.0 °C)"), HasSubstr("scale: 0.1}"));
    EXPECT_THAT(table("Unit", "0;a;0 = off, 1 = on"), HasSubstr("type: uint16}"));
    expect_left_out("Range", "0;x;0~200 (4~20 mA)", "two ranges");
    expect_left_out("Unit", "0;x;Hz*100", "--factor");
    expect_left_out("Unit", "0;x;01.V", "unit");
    expect_left_out("Formula", "0;x;x * pow(10, y)", "formula");
    expect_left_out("Unit;Comment", "0;x;V;in steps of 0.1 V", "speaks of a factor");
    expect_left_out("Type;Range", "0;x;u16;0 to 99.9", "decimals");
}

TEST_F(CsvEvidence, LimitsThatMayBeRawAreAskedAbout) {
    const auto limits = [&](const std::string& cells, const std::string& flag = "") {
        return table("Type;Scale;Unit;Min;Max", "0;a;s16;" + cells, {.limits = flag});
    };
    EXPECT_THAT(limits("0.1;°C;50;300"), AllOf(asks("--limits raw"), HasSubstr("300 or, once scaled, 30;")));
    EXPECT_THAT(limits("0.1;°C;-100;100"), asks("--limits"));
    EXPECT_THAT(limits("0.1;°C;50;300", "raw"), HasSubstr("min: 5, max: 30}"));
    EXPECT_THAT(limits("-0.1;A;50;300", "raw"), HasSubstr("min: -30, max: -5}"));
    EXPECT_THAT(limits("0.1;°C;50;300", "scaled"), HasSubstr("min: 50, max: 300}"));
    EXPECT_THAT(limits("0.1;°C;50;300", "ignore"), HasSubstr("unit: \"°C\"}"));
    EXPECT_THAT(limits("0.1;°C;5;30"), HasSubstr("min: 5, max: 30}"));
    EXPECT_THAT(limits("0.1;bar;0.5;300"), HasSubstr("min: 0.5, max: 300}"));
    EXPECT_THAT(limits("1;V;50;300"), HasSubstr("min: 50, max: 300}"));
    EXPECT_THAT(limits("x10;W;-32768;32767"), HasSubstr("min: -327680, max: 327670}"));
}

TEST_F(CsvEvidence, TheRangeGivesTheSign) {
    EXPECT_THAT(table("Min;Max", "0;a;-5;5"), HasSubstr("type: int16, min: -5"));
    EXPECT_THAT(table("Type;Range", "0;a;WORD;-40 … 80"), HasSubstr("type: int16}"));
    EXPECT_THAT(table("Range", "0;a;±50"), HasSubstr("type: int16}"));
    EXPECT_THAT(table("Unit", "0;a;0.1 °C"), HasSubstr("type: int16,"));
    EXPECT_THAT(table("Type;Range", "0;a;integer;0-65535"), HasSubstr("type: uint16}"));
    EXPECT_THAT(table("Type;Offset;Min;Max", "0;a;u16;-40;-40;80"), HasSubstr("type: uint16, offset: -40, min: -40"));
    expect_left_out("Type;Range", "0;x;u16;-1 to 60000", "neither");
    expect_left_out("Range", "0;x;0 to 999999", "more than one register");
}

TEST_F(CsvEvidence, NumbersThatOnlyLookLikeReferencesAreAskedAbout) {
    for (const auto* text : {"Register,Name\n32016,a\n32017,b\n", "Register,Name,FC\n33049,a,04\n43049,b,03\n",
                             "Register,Name\n40001,SunSpec marker\n40003,Model\n", "Register,Name\n30775,a\n40002,b\n",
                             "Register,Name\n30007,a\n30601,b\n30603,c\n30901,d\n31201,e\n"}) {
        EXPECT_THAT(from_csv(text), asks("--numbering")) << text;
    }
    EXPECT_THAT(from_csv("Register,Name\n40000,a\n"), asks("--numbering reference0"));
    EXPECT_THAT(from_csv("Register,Name\n40000,a\n30007,b\n", {.numbering = Numbering::reference_from_zero}),
                AllOf(HasSubstr("a: {holding: 0,"), HasSubstr("b: {input: 7,")));
    EXPECT_THAT(from_csv("Register,Name\n30001,a\n", {.table = "holding"}), asks("--numbering"));
    for (const auto* text :
         {"Register,Name\n40001,b\n40501,a\n", "Register,Name,FC\n40501,a,03\n", "Reference,Name\n40501,a\n",
          "Register,Name\n4x0501,a\n", "Register,Address,Name\n40501,500,a\n"}) {
        EXPECT_THAT(from_csv(text), HasSubstr("a: {holding: 500,")) << text;
    }
}

TEST_F(CsvEvidence, OfTwoAddressColumnsThatDifferByOneTheLowerIsOnTheWire) {
    EXPECT_THAT(from_csv("Register,Address,Name\n501,500,a\n503,502,b\n", {.table = "input"}),
                HasSubstr("a: {input: 500,"));
    EXPECT_THAT(from_csv("Address,Register,Name\n40000,40001,a\n", {.table = "holding"}),
                HasSubstr("a: {holding: 40000,"));
    EXPECT_THAT(from_csv("Register,Address,Name\n17,0x10,a\n", {.table = "input"}), HasSubstr("a: {input: 16,"));
}

TEST_F(CsvEvidence, TheNextAddressShowsTheWidth) {
    EXPECT_THAT(table("Unit", "0;a;V\n2;b;V\n4;c;V"), asks("--type float32"));
    EXPECT_THAT(table("Type", "0;a;UINT\n2;b;USHORT"), asks("--type UINT=uint32"));
    EXPECT_THAT(table("Type", "0;a;UINT\n2;b;USHORT", {.types = {"uint=uint32"}}),
                HasSubstr("a: {holding: 0, type: uint32}"));
    EXPECT_THAT(table("Type", "0;a;INT\n2;b;DINT"), HasSubstr("a: {holding: 0, type: int16}"));
    EXPECT_THAT(table("Type", "0;a;string[6]\n6;b;string[4]"), AllOf(HasSubstr("length: 6}"), HasSubstr("length: 4}")));
    EXPECT_THAT(table("Type;Length", "0;a;string;12\n6;b;u16"), HasSubstr("length: 6}"));
    expect_left_out("Type", "0;x;float\n1;b;float", "overlap");
    expect_left_out("Type", "0;x;u32\n1;b;u16", "overlap");
    expect_left_out("Unit", "0;a;V\n1;x;kWh\n3;b;V", "width");
}

TEST_F(CsvEvidence, RowsForAHighAndALowWordAreOnePoint) {
    EXPECT_THAT(
        table("Unit", "0;Yield L;0.1kWh\n1;Yield H;0.1kWh"),
        testing::EndsWith("points:\n  yield: {holding: 0, type: uint32, order: cdab, scale: 0.1, unit: kWh}\n"));
    EXPECT_THAT(table("Type;Unit", "0;Flow (high word);s16;\n1;Flow (low word);u16;L"),
                testing::EndsWith("points:\n  flow: {holding: 0, type: int32, unit: L}\n"));
    EXPECT_THAT(table("Unit", "0;Cell H;mV\n1;Cell L;mV"), HasSubstr("cell_l: {holding: 1, type: uint16"));
    EXPECT_THAT(table("Unit", "0;Power limit H;W\n1;Power limit L;W"), HasSubstr("power_limit_l: {holding: 1"));
}

TEST_F(CsvEvidence, OtherProgramsTypeWordsGiveTheTypeAndTheOrder) {
    for (const auto& [word, point] : std::vector<std::pair<std::string, std::string>>{
             {"floatbe", "float32"},
             {"floatsw", "float32, order: cdab"},
             {"floatle", "float32, order: dcba"},
             {"doublebe", "float64"},
             {"uint32sw", "uint32, order: cdab"},
             {"int32sb", "int32, order: badc"},
             {"int16le", "int16, order: badc"},
             {"uint8be", "uint16, bits: 0-7"},
             {"uint8le", "uint16, bits: 8-15"},
             {"int8be", "int16, bits: 0-7, formula: \"raw < 128 ? raw : raw - 256\""},
             {"U_DWORD_R", "uint32, order: cdab"},
             {"int32_swap", "int32, order: cdab"},
             {">f", "float32"},
             {">H", "uint16"},
             {">i", "int32"},
             {"<L", "uint32, order: dcba"},
             {"16BIT_FLAGS", "uint16"}}) {
        EXPECT_THAT(table("Type", "0;a;" + word), HasSubstr("type: " + point + "}")) << word;
    }
    expect_left_out("Type", "0;x;FLOAT32_LE", "--order");
    EXPECT_THAT(table("Type", "0;a;FLOAT32_LE", {.order = "cdab"}), HasSubstr("float32, order: cdab}"));
    expect_left_out("Type", "0;x;s8", "--type s8=int16");
    expect_left_out("Type", "0;x;T7", "--type 'T7=TYPE*SCALE'");
    expect_left_out("Type", "0;x;Fixed 2", "--type 'Fixed 2=");
    EXPECT_THAT(table("Type;Length", "0;a;u16;2 byte\n1;b;Coil\n2;c;u32;4 byte"),
                AllOf(HasSubstr("b: {coil: 1}"), HasSubstr("c: {holding: 2, type: uint32}")));
}

TEST_F(CsvEvidence, BitsAreReadFromTheAddressTheTypeOrTheUnit) {
    for (const auto* row :
         {"7.b3;a", "7:3;a", "7 bit 3;a", "7;a;bool (bit 3)", "7;a;BIT03", "7.0;a;bool (bit 3)", "7;a;u16;Bit3"}) {
        EXPECT_THAT(table("Type;Unit", row), HasSubstr("a: {holding: 7, type: uint16, bit: 3}")) << row;
    }
    EXPECT_THAT(table("Type", "7;a;8bit\n7.b8;b;8bit"),
                HasSubstr("bits: 0-7}\n  b: {holding: 7, type: uint16, bits: 8-15}"));
    EXPECT_THAT(table("Type", "7;a;bool\n7.1;b;bool"), HasSubstr("a: {holding: 7, type: uint16, bit: 0}"));
    EXPECT_THAT(table("Type", "7;a;Bits 4-7"), HasSubstr("bits: 4-7}"));
    expect_left_out("Type", "7;x;bool\n7;b;bool", "which bit");
    expect_left_out("Type;Length", "7;x;bit;2", "which bit");
    expect_left_out("Type;Unit", "7.b0;x;16bit;0.1V", "one bit");
    expect_left_out("Bit", "7;x;1\n7;b;16", "count from 0");
}

TEST_F(CsvEvidence, ANumberInTheUnitDividesWhereTheRangesShowIt) {
    EXPECT_THAT(table("Type;Unit;Range", "0;a;u16;100V;0 to 655.35\n1;b;s16;0.1W;\n2;c;u16;10kWh;"),
                AllOf(HasSubstr("scale: 0.01, unit: V}"), HasSubstr("scale: 10, unit: W}"),
                      HasSubstr("scale: 0.1, unit: kWh}")));
    EXPECT_THAT(table("Unit", "0;a;10 A DC"), asks("--factor"));
    EXPECT_THAT(table("Unit", "0;a;100Hz", {.factor = "divides"}), HasSubstr("scale: 0.01, unit: Hz}"));
    EXPECT_THAT(table("Unit", "0;a;10V", {.factor = "multiplies"}), HasSubstr("scale: 10, unit: V}"));
    EXPECT_THAT(table("Unit", "0;a;10V\n1;b;0.1A"), HasSubstr("scale: 10, unit: V}"));
    EXPECT_THAT(table("Unit", "0;a;10W", {.factor = "divides"}), HasSubstr("scale: 10, unit: W}"));
    expect_left_out("Type;Scale;Range", "0;x;u16;0.1;0 to 655.35\n1;a;u16;0.1;0 to 6553.5", "different steps");
}

TEST_F(CsvEvidence, ANumberThatStaysInTheUnitLeavesTheRowOut) {
    for (const std::string unit : {"-10Ah", ".1V", "V 10", "W x 2", "°C+40", "tenths of °C"})
        expect_left_out("Unit", "0;x;" + unit, "not clear");
    for (const std::string unit : {"m3", "1/min", "l/100km", "ppm CO2", "min-1", "s (max 100)"})
        EXPECT_THAT(table("Unit", "0;a;" + unit), AllOf(HasSubstr("  a: {"), Not(HasSubstr("scale")))) << unit;
    expect_left_out("Values;Unit", "0;x;10mA;\n1;b;;V", "under the range");
    EXPECT_THAT(table("Values;Unit", "0;a;mV;\n1;b;;mV"), HasSubstr("a: {holding: 0, type: uint16, unit: mV}"));
}

TEST_F(CsvEvidence, ScalingThatOnlyTheTextGivesLeavesTheRowOut) {
    for (const std::string text :
         {"divide by 10", "is multiplied by 100", "Faktor 10", "one decimal place", "scale factor in 84"})
        expect_left_out("Unit;Comment;Remark", "0;x;V;Mains;" + text, "a factor");
    expect_left_out("Unit;Comment", "0;x;°C;offset of -40", "an offset");
    expect_left_out("Unit;Comment", "0;x;V;2305 = 230.5 V", "example");
    expect_left_out("Unit;Comment", "0;x;0.1 °C;25.0 ° is 750\n1;x;0.1 °C;750 means 25.0 °C", "example");
    expect_left_out("Unit;Scale;Offset", "0;x;°C;0.1;1000", "register's steps");
    expect_left_out("Type;Unit", "0;x;int16;W\n1;x_SF;sunssf", "another register");
    for (const std::string cells : {"0.1 V;2305 = 230.5 V", "W;1500 = 1.5 kW", "K;offset -50 to 50", "K;Offset 2",
                                    "s;1 = 0.5 s", "%;full scale 100", "V;Float voltage"}) {
        EXPECT_THAT(table("Unit;Comment", "0;a;" + cells), HasSubstr("  a: {")) << cells;
    }
}

TEST_F(CsvEvidence, ARowsTextGivesTheSignAndTheOrder) {
    for (const std::string cells : {";signed", ";two's complement", ";positive in, negative out", "WORD;signed"})
        EXPECT_THAT(table("Type;Comment", "0;a;" + cells), HasSubstr("type: int16,")) << cells;
    for (const std::string cells : {";unsigned", ";negative sequence", "u16;0 positive, 1 negative"})
        EXPECT_THAT(table("Type;Comment", "0;a;" + cells), HasSubstr("type: uint16,")) << cells;
    EXPECT_THAT(table("Type;Comment", "0;a;u32;low word first"), HasSubstr("uint32, order: cdab"));
    EXPECT_THAT(table("Type;Comment", "0;a;u32;high word first", {.order = "cdab"}), Not(HasSubstr("cdab")));
    expect_left_out("Type;Comment", "0;x;u32;little-endian", "--order");
    expect_left_out("Comment", "0;x;a 32-bit counter", "more than 16 bits");
    EXPECT_THAT(table("Comment", "0;S32;An alarm\n1;S33;Another"), HasSubstr("s32: {holding: 0, type: uint16"));
}

TEST_F(CsvEvidence, TheTextAboveTheHeaderIsForEveryRow) {
    const auto below = [&](const std::string& text, CsvOptions options = {}) {
        options.table = "input";
        return from_csv(text + "\nAddress,Name,Type\n0,a,\n1,b,u32\n", options);
    };
    EXPECT_THAT(below("Pump,Values are signed"), AllOf(HasSubstr("0, type: int16}"), HasSubstr("type: uint32}")));
    EXPECT_THAT(below("Long values have the low word first"), HasSubstr("uint32, order: cdab}"));
    EXPECT_THAT(below("Readings are multiplied by 10"), asks("--type"));
    EXPECT_THAT(below("Readings are multiplied by 10", {.types = {"int16*0.1"}}), HasSubstr("int16, scale: 0.1}"));
    EXPECT_THAT(below("Pump X10 v0.1"), HasSubstr("0, type: uint16}"));
}

TEST_F(CsvEvidence, AWordOfAValueIsNeverAPointOfItsOwn) {
    EXPECT_THAT(table("Maker's name;Unit", "0;Yield;Ey H;0.1kWh\n1;;Ey L;0.1kWh"),
                testing::EndsWith("points:\n  yield: {holding: 0, type: uint32, scale: 0.1, unit: kWh}\n"));
    EXPECT_THAT(table("Unit", "0;Uptime H;0.5s\n1;Uptime L;0.5s"), HasSubstr("uptime: {holding: 0, type: uint32"));
    EXPECT_THAT(table("Unit", "0;Heat high word;MWh\n1;Heat low word;kWh"),
                AllOf(HasSubstr("uint16, unit: MWh}"), HasSubstr("uint16, unit: kWh}")));
    expect_left_out("Comment;Unit", "0;x;Yield low word;kWh", "one word of a value");
    expect_left_out("Comment;Unit", "0;x;Yield high;kWh\n1;b;Yield low;kWh", "high and low");
    EXPECT_THAT(table("Unit", "0;Generated H;kWh\n1;Generated L;kWh"),
                HasSubstr("generated: {holding: 0, type: uint32"));
    EXPECT_THAT(table("Unit;Comment", "0;Low alarms;count;Battery\n1;High alarms;count;Battery"),
                HasSubstr("high_alarms: {holding: 1"));
    EXPECT_THAT(table("Unit", "0;Power L;W"), HasSubstr("power_l: {"));
}

TEST_F(CsvEvidence, RowsThatShareARegisterSayWhichPartTheyAre) {
    EXPECT_THAT(
        table("Type;Comment", "0;a;u16;high byte\n0;b;s16;low byte"),
        AllOf(HasSubstr("a: {holding: 0, type: uint16, bits: 8-15"), HasSubstr("bits: 0-7, formula: \"raw < 128")));
    expect_left_out("Unit", "0;x;V\n0;b;A", "which bits");
    EXPECT_THAT(table("Type", "0;a;u16\n0;b;u16"), HasSubstr("  b: {"));
    EXPECT_THAT(notes_, has_note("\"b\"", "shares its register"));
}

TEST_F(CsvEvidence, ConsecutiveAddressesInOneCellAreOneValue) {
    for (const std::string cell : {"10,11", "10, 11", "10/11", "0x0A+0x0B"}) {
        EXPECT_THAT(table("Type", cell + ";a;U_DWORD (LW,HW)"),
                    HasSubstr("a: {holding: 10, type: uint32, order: cdab}"))
            << cell;
    }
    EXPECT_THAT(table("Type", "300,301;a;u32\n2000,2001;b;u32"),
                AllOf(HasSubstr("a: {holding: 300,"), HasSubstr("b: {holding: 2000,")));
    EXPECT_THAT(table("Type", "10,3;a;bool\n10,11;b;bool"), HasSubstr("b: {holding: 10, type: uint16, bit: 11}"));
}

TEST_F(CsvEvidence, TheFunctionThatReadsGivesTheTable) {
    EXPECT_THAT(table("Function", "0;a;04/06\n1;b;03/04/06"), AllOf(HasSubstr("a: {input"), HasSubstr("b: {holding")));
}

TEST_F(CsvEvidence, AShiftedOrOverlongRowIsLeftOutByName) {
    expect_left_out("Scale", "0;a;1\n1;x;1;5", "more cells");
    expect_left_out("Scale;Unit", "0;a;1;V\n1;x;1;5;", "not under their headings");
    expect_left_out("Comment;Min;Max;Scale", "1;x;so; and so on;0;1", "not under their headings");
    expect_left_out("Type;Unit;Access", "1;x;u16;R/W", "not under their headings");
    expect_left_out("Type", "0;a;u16\n4OOO1;x;u16", "its address");
    EXPECT_THAT(table("Min;Max", "0;a;OFF;30"), HasSubstr("a: {holding: 0, type: uint16}"));
}

TEST_F(CsvEvidence, TheAccessCanGiveTheTable) {
    EXPECT_THAT(from_csv("Address,Name,Type,Writable\n0,a,u16,yes\n0,b,u16,no\n0,c,bool,yes\n0,d,bool,no\n",
                         {.table = "access"}),
                AllOf(HasSubstr("a: {holding: 0"), HasSubstr("b: {input: 0"), HasSubstr("c: {coil: 0"),
                      HasSubstr("d: {discrete: 0")));
}

TEST_F(CsvEvidence, NotesAreFewAndShortWithTheWorstFirstAndNoNameIsLost) {
    std::string rows = "0;Twin;u32\n2;Twin;u16";
    for (int at = 10; at < 310; ++at) rows += fmt::format("\n{0};Row {0};odd{1}", at, at % 12);
    table("Data type", rows);
    ASSERT_EQ(short_notes_.size(), 8U);
    EXPECT_THAT(short_notes_[0], HasSubstr("high word first"));
    EXPECT_THAT(short_notes_[1], AllOf(HasSubstr("more: left out"), testing::SizeIs(testing::Lt(170U))));
    EXPECT_THAT(short_notes_[7], HasSubstr("7 more notes"));
    for (int at = 10; at < 310; ++at) EXPECT_THAT(notes_, has_note(fmt::format("\"Row {}\"", at), "left out"));
}

}  // namespace
}  // namespace rtu2mqtt
