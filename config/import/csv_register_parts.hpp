#pragma once

#include <optional>
#include <string_view>

#include "config/import/csv_types.hpp"

/// What a row's free text says about the bits and bytes of its register.
namespace rtu2mqtt::importing {

/// The bits of "high byte" or "low byte", if it names only one. "High byte first" is the usual order, and names none.
std::optional<BitRange> byte_in(std::string_view prose);
/// Any word for bits or bytes, unless it gives a width, a step, the usual order or another register's bit, as "16-bit",
/// "0.1 V per bit" and "bit 3 of the control word" do.
bool mentions_part_of_register(std::string_view prose);
/// Such as "bytes swapped", but not "no byte swap".
bool mentions_swapped_bytes(std::string_view prose);
/// Such as "HHMM" or "hh:mm", which stand for two numbers in one register.
bool shows_two_fields(std::string_view prose);
/// Such as "H: 0-23, L: 0-59".
bool gives_range_for_each_byte(std::string_view range);

}  // namespace rtu2mqtt::importing
