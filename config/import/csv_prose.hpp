#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "config/import/csv_types.hpp"

/// What a table's free text says about decoding: its names, its remarks, and the lines above its header.
namespace rtu2mqtt::importing {

/// What a text says of a factor. It need not show whether that multiplies or divides.
struct SpokenFactor {
    /// The 1 of "x10", "divide by 10", "tenths" or "in 0.1 V", the 2 of "/100", and so on.
    std::set<int> digits;
    /// Factors that are no power of ten: the 2 of "raw / 2" or "divide by 2", and the 0.5 of "in 0.5 K".
    std::set<double> others;
    /// Also "scaled" or "multiplied" with no number.
    bool is_stated = false;
    /// Also what may mean something else: a bare 0.1, a range with decimals, or an X10 that may be a terminal.
    bool is_hinted = false;
};
SpokenFactor factor_in(std::string_view prose);
/// Such as "offset -40", but not the range of a setting, as in "offset -50 to 50".
bool mentions_offset(std::string_view prose);
/// Such as "32-bit" or "U32".
bool mentions_wide_type(std::string_view prose);
/// "Signed" or "two's complement", unless it also says "unsigned".
bool says_signed(std::string_view prose);
/// "Unsigned", with no exception.
bool says_unsigned(std::string_view prose);
/// Such as "positive: charging, negative: discharging".
bool explains_both_signs(std::string_view prose);
/// Such as "-40 to 80".
bool has_range_below_zero(std::string_view prose);
bool has_range_above(std::string_view prose, double limit);
bool has_negative_number(std::string_view prose);
/// Any word for a sign or for negative values.
bool mentions_sign(std::string_view prose);
/// Such as "the highest bit is the sign", which need not be two's complement.
bool mentions_sign_bit(std::string_view prose);
/// Such as "high word", "LSW" or "low 16 bits".
bool mentions_one_word(std::string_view prose);
/// The families, as a type has them, of "BCD", "ASCII characters" and "floating point"; else empty.
std::string_view encoding_in(std::string_view prose);
/// Such as "0 = off, 1 = on".
bool lists_states(std::string_view prose);
/// Such as "addresses are 1-based".
bool mentions_counting_from_one(std::string_view prose);
/// A point's `order`, `unclear_order`, or empty.
std::string order_in(std::string_view prose);
/// The 1 of "10-600 (1-60 °C)" or "70, 80 → 7, 8", the 2 where a hundred lies between such lists; else 0.
/// It is also 0 where the first list is in the row's `unit`, and the second in another.
int digits_between_lists(std::string_view prose, std::string_view unit);

/// "235 = 23.5 °C" gives a register's number and its value.
struct WorkedExample {
    double raw = 0;
    double value = 0;
};
std::vector<WorkedExample> examples_in(std::string_view prose);

}  // namespace rtu2mqtt::importing
