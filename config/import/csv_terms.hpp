#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "config/import/import.hpp"

/// The words of register tables, in the spellings that manuals use.
namespace rtu2mqtt::importing {

enum class Column {
    unknown,
    ignored,  ///< Known to decide no value.
    address,
    last_address,
    name,
    second_name,
    description,
    table,
    type,
    sign,
    count,
    bytes,
    order,
    bit,
    scale,
    divisor,
    gain,
    offset,
    decimals,
    formula,
    unit,
    access,
    min,
    max,
    range
};

struct Heading {
    Column column = Column::unknown;
    std::string radix;  ///< "hex" or "dec" when it says so.
    Numbering numbering = Numbering::unknown;
};

Heading read_heading(std::string_view text);
/// What a heading that is not known as a whole probably is, from a word in it. The cells have to bear that out.
Column probable_column(std::string_view heading);
/// Whether a word in the heading has to do with turning registers into values.
bool speaks_of_decoding(std::string_view heading);
/// Whether the column has values that the registers may hold, such as defaults or examples.
bool holds_samples(std::string_view heading);
/// Whether the column has the addresses of devices, and not of registers.
bool numbers_devices(std::string_view heading);
/// Whether the heading of a scale says that it multiplies.
bool says_multiplies(std::string_view heading);

/// "holding", "input", "coil" or "discrete", from a table's name or its function codes; else empty.
std::string table_in_cell(std::string_view text);
/// The same from a line such as "Table 3: Input registers".
std::string table_in_heading(std::string_view text);

/// A point's `order`, or empty.
std::string read_order(std::string_view text);

/// Yes or no, in a column such as Writable.
std::optional<bool> read_yes_or_no(std::string_view text);

enum class Access { read, read_write, write };
std::optional<Access> read_access(std::string_view text);
/// Such as "R/W" or "writable", anywhere in a text.
bool mentions_writing(std::string_view text);
/// Whether a cell that names a table does so by a function that writes, as "03/06" does.
bool names_write_function(std::string_view text);

/// Whether it is one of the units that most tables have.
bool is_common_unit(std::string_view text);
/// The unit as the gateway spells it.
std::string read_unit(std::string_view text);

}  // namespace rtu2mqtt::importing
