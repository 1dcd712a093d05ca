#include "config/import/csv_terms.hpp"

#include <algorithm>
#include <set>

#include "config/import/words.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

constexpr Spellings<Column> column_spellings[] = {
    {Column::address,
     "address addr adr adresse register reg registers registeraddress regaddress regaddr registeraddr registerno "
     "registernr registernumber regno regnr regnum registeradresse registernummer startaddress startingaddress "
     "startregister addressstart dataaddress reference ref registerreference addressoffset registeroffset "
     "dirección direccion indirizzo adres 地址 寄存器地址"},
    {Column::name,
     "name parameter parametername param signal signalname point pointname tag tagname variable variablename label "
     "registername item field fieldname datapoint measurement bezeichnung nom nombre nome naam 名称 参数"},
    {Column::description,
     "description desc descr comment comments note notes remark remarks meaning details definition content contents "
     "parameterdescription registerdescription beschreibung bemerkung kommentar descripción descrizione 描述 说明"},
    {Column::table,
     "table registertype regtype objecttype area bank function functioncode functioncodes fc readfunction "
     "registertable registertyp funktion funktionscode 功能码"},
    {Column::type, "type datatype format dataformat valuetype encoding typ datentyp tipo 类型 数据类型"},
    {Column::count,
     "count length len size words wordcount regs quantity qty registercount numberofregisters noofregisters "
     "numregisters lengthwords lengthregisters sizewords sizeregisters datalength länge anzahl"},
    {Column::bytes, "bytes bytecount lengthbytes lengthbyte sizebytes sizebyte numberofbytes"},
    {Column::order, "order byteorder wordorder endian endianness"},
    {Column::bit, "bit bitno bitnumber bitposition bitindex bitnr startbit startbitnr startbitno"},
    {Column::scale,
     "scale scaling scalefactor scalingfactor factor multiplier multiplicator mult resolution coefficient faktor "
     "skalierung auflösung facteur 系数"},
    {Column::divisor, "divisor divider divideby dividedby div teiler"},
    {Column::gain, "gain 增益"},
    {Column::offset, "offset valueoffset"},
    {Column::decimals, "decimals decimalplaces nachkommastellen"},
    {Column::unit,
     "unit units uom engineeringunit engineeringunits engunit engunits unitofmeasure unitofmeasurement "
     "einheit unité unidad unità eenheid 单位"},
    {Column::access,
     "access rw readwrite accesstype accessmode permission permissions attribute writable writeable "
     "writeread mode zugriff accès 读写"},
    {Column::min, "min minimum minvalue minimumvalue lowerlimit"},
    {Column::max, "max maximum maxvalue maximumvalue upperlimit"}};

/// In order of precedence, so that "Register type" is no address and "Division factor" is no scale.
constexpr Spellings<Column> heading_parts[] = {
    {Column::ignored,
     "default initial preset example sample version firmware revision category group class role room poll interval "
     "icon step page isscale ipaddr bacnet werkseinst voreinst 默认"},
    {Column::last_address, "addrend addressend endaddr endreg lastaddr lastreg registerend"},
    {Column::formula, "formula formel transform expression equation conversion"},
    {Column::divisor, "divis divid"},
    {Column::scale, "scal multipl faktor factor"},
    {Column::range, "range minmax values limits bereich 范围"},
    {Column::sign, "signed signedness hassign vorzeichen signé 符号"},
    {Column::order, "endian byteorder wordorder"},
    {Column::table, "functioncode funccode fncode registertype regtype"},
    {Column::name, "name title titel designation"},
    {Column::type, "type size"},
    {Column::description, "description info"},
    {Column::address, "addr adres"}};

constexpr Spellings<std::string_view> table_spellings[] = {
    {"holding", "holding hold hr holdregister holdingregister holdingregisters holdingreg 4x 4xxxx"},
    {"input", "input ir inputregister inputregisters inputreg 3x 3xxxx"},
    {"coil", "coil coils coilstatus discreteoutput 0x 0xxxx"},
    {"discrete", "discrete di discreteinput discreteinputs inputstatus 1x 1xxxx"}};

constexpr Spellings<std::string_view> order_spellings[] = {
    {"abcd", "abcd ab be big bige bigendian msw mswfirst highwordfirst"},
    {"cdab", "cdab wordswap wordswapped swapped lsw lswfirst lowwordfirst"},
    {"badc", "badc ba byteswap byteswapped"},
    {"dcba", "dcba"}};

bool has_text(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

std::string table_of_functions(std::string_view text) {
    std::set<std::string_view> tables;
    bool reads_holding = false;
    for (const std::string_view zeros : {".0", ",0", ".00", ",00"}) {
        if (text.ends_with(zeros)) text.remove_suffix(zeros.size());
    }
    const auto codes = replaced(lower_case(text), "0x", "");
    for (const auto& word : words_of(codes)) {
        if (is_one_of(word, "fc f h or and")) continue;
        const auto code = std::string_view(word).substr(word.starts_with('0') ? 1 : 0);
        constexpr Spellings<std::string_view> functions[] = {
            {"coil", "1 5 15"}, {"discrete", "2"}, {"holding", "3 6 16 10 23"}, {"input", "4"}};
        reads_holding = reads_holding || is_one_of(code, "3 23");
        if (word != "0" || !has_text(codes, "0f")) tables.insert(meaning_of(code, functions));
    }
    // With 04/06, a holding register is written but cannot be read.
    if (tables == std::set<std::string_view>{"holding", "input"}) return reads_holding ? "holding" : "input";
    return tables.size() == 1 ? std::string(*tables.begin()) : "";
}

}  // namespace

Heading read_heading(std::string_view text) {
    Heading heading;
    const auto all = squeezed(text);
    const auto says = [&](std::string_view parts) { return has_any_of(all, parts); };
    if (says("0based zerobased base0 pdu protocol wire addressoffset registeroffset")) {
        heading.numbering = Numbering::zero_based;
    }
    if (says("1based onebased base1")) heading.numbering = Numbering::one_based;
    std::string core;
    for (const auto& word : words_of(text)) {
        if (is_one_of(word, "hex hexadecimal")) {
            heading.radix = "hex";
        } else if (is_one_of(word, "dec decimal dez dezimal")) {
            heading.radix = "dec";
        } else if (!is_one_of(word, "modbus mb plc 0 1 zero one base based pdu protocol wire")) {
            core += word;
        }
    }
    heading.column = meaning_of(all, column_spellings);
    if (heading.column == Column::unknown) heading.column = meaning_of(core, column_spellings);
    if (core.empty() && !heading.radix.empty()) heading.column = Column::address;
    if (const auto bracket = text.find_first_of("(["); heading.column == Column::unknown && bracket < text.size()) {
        heading.column = read_heading(text.substr(0, bracket)).column;
    }
    // Such as "Factor (divide by)".
    if ((heading.column == Column::scale || heading.column == Column::gain) && says("divid divis teil") &&
        !says("multipl"))
        heading.column = Column::divisor;
    return heading;
}

Column probable_column(std::string_view heading) {
    const auto all = squeezed(heading);
    if (is_one_of(all, "no nr num number index idx row line sn 序号")) return Column::ignored;
    if (is_one_of(all, "end")) return Column::last_address;
    if (is_one_of(all, "sign")) return Column::sign;
    if (numbers_devices(heading)) return Column::unknown;
    const bool has_min = has_word(heading, "min minimum");
    if (has_min != has_word(heading, "max maximum") && has_word(heading, "range limit value val setting")) {
        return has_min ? Column::min : Column::max;
    }
    for (const auto& [column, parts] : heading_parts) {
        if (has_any_of(all, parts)) return column;
    }
    return Column::unknown;
}

bool speaks_of_decoding(std::string_view heading) {
    return has_word(heading, "sf exp ratio sign bit bits byte bytes word words div mul mult dp") ||
           has_any_of(squeezed(heading),
                      "scal skal factor faktor multipl divis divid gain coef koef resol precis exponent decimal offset "
                      "swap endian signed mask shift formul conver transform 倍率 系数 比例 精度");
}

bool holds_samples(std::string_view heading) {
    return has_any_of(squeezed(heading), "default initial preset example sample werkseinst voreinst 默认");
}

bool numbers_devices(std::string_view heading) {
    return has_any_of(squeezed(heading), "slave unitid deviceid deviceaddr station");
}

bool says_multiplies(std::string_view heading) {
    return has_any_of(squeezed(heading), "mult resolution auflösung");
}

std::string table_in_cell(std::string_view text) {
    auto table = std::string(meaning_of(squeezed(text), table_spellings));
    if (table.empty()) table = table_in_heading(text);
    return table.empty() ? table_of_functions(text) : table;
}

std::string table_in_heading(std::string_view text) {
    const auto all = squeezed(text);
    constexpr Spellings<std::string_view> names[] = {
        {"holding", "holding"}, {"input", "inputregister"}, {"coil", "coils"}, {"discrete", "discreteinput"}};
    std::string found;
    for (const auto& [table, name] : names) {
        if (!has_text(all, name)) continue;
        if (!found.empty()) return "";
        found = table;
    }
    // A fan coil has coils, and a tank may be a holding tank.
    if (found == "coil" && all != "outputcoils" && !all.starts_with("coils") &&
        !has_any_of(all, "readcoils multiplecoils"))
        return "";
    if (found == "holding" && !has_text(all, "holdingreg")) return "";
    return found;
}

std::string read_order(std::string_view text) {
    return std::string(meaning_of(squeezed(text), order_spellings));
}

std::optional<bool> read_yes_or_no(std::string_view text) {
    const auto word = squeezed(text);
    if (is_one_of(word, "yes y true x 1 wahr ja oui si sì sí да Да 是")) return true;
    if (is_one_of(word, "no n false 0 falsch nein non нет Нет 否")) return false;
    return std::nullopt;
}

std::optional<Access> read_access(std::string_view text) {
    const auto word = squeezed(text);
    if (is_one_of(word, "r ro read readonly lesen 只读")) return Access::read;
    if (is_one_of(word, "rw wr readwrite readandwrite writeread lesenschreiben 读写")) return Access::read_write;
    if (is_one_of(word, "w wo write writeonly schreiben 只写")) return Access::write;
    return std::nullopt;
}

bool mentions_writing(std::string_view text) {
    if (has_word(text, "not no never only nicht nur")) return false;
    return has_word(text, "rw write writable writeable schreiben") || has_any_of(lower_case(text), "r/w 读写");
}

bool names_write_function(std::string_view text) {
    return has_word(text, "5 05 6 06 10 15 16 23") || mentions_writing(text);
}

bool is_common_unit(std::string_view text) {
    return is_one_of(read_unit(text.substr(0, text.find(" ("))),
                     "V mV kV A mA W kW MW VA kVA var kvar Wh kWh MWh kvarh Ah Hz °C °F K % %RH bar mbar Pa kPa hPa "
                     "ppm rpm m³ m³/h L/min l/h s ms min h В А Вт кВт Гц");
}

std::string read_unit(std::string_view text) {
    if (text.size() > 2 && text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
    constexpr Spellings<std::string_view> units[] = {{"°C", "degc deg.c °c ºc ˚c ℃ celsius"},
                                                     {"°F", "degf deg.f °f ºf ℉ fahrenheit"},
                                                     {"V", "v volt volts"},
                                                     {"A", "amp amps ampere amperes"},
                                                     {"W", "w watt watts"},
                                                     {"kW", "kw"},
                                                     {"Wh", "wh"},
                                                     {"kWh", "kwh"},
                                                     {"Hz", "hz hertz"},
                                                     {"var", "var"},
                                                     {"kvar", "kvar"},
                                                     {"kVA", "kva"},
                                                     {"m³", "m3"},
                                                     {"m³/h", "m3/h"},
                                                     {"L/min", "l/min"},
                                                     {"%", "percent"}};
    const auto known = meaning_of(replaced(lower_case(text), " ", ""), units);
    return std::string(known.empty() ? text : known);
}

}  // namespace rtu2mqtt::importing
