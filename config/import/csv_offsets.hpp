#pragma once

#include <cstddef>

#include "config/import/csv_sheet.hpp"

/// A column "Offset" may be added to the value, or may say where the register is.
namespace rtu2mqtt::importing {

/// Whether it is the address again, counted from zero.
bool offsets_repeat_address(const Sheet& sheet, std::size_t column);
/// Whether it counts the registers or bytes since a block's start, or those that are free before the next row.
bool offsets_follow_addresses(const Sheet& sheet, std::size_t column);

}  // namespace rtu2mqtt::importing
