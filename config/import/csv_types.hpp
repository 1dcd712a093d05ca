#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rtu2mqtt::importing {

struct TypeTerm {
    std::string family;  ///< int, uint, float, bcd, string or bool.
    int size = 0;        ///< Bits, or the number after a string; 0 when it does not say.
    std::string order;   ///< A point's `order`, `unclear_order`, or empty.
};

/// "Little-endian" is cdab to some makers and dcba to others.
inline constexpr std::string_view unclear_order = "little";

/// A type as manuals, PLCs and other Modbus programs write it.
std::optional<TypeTerm> read_type(std::string_view text);

struct BitRange {
    int low = 0;
    int high = 0;
};

/// "3", "Bit 3" or "4-7".
std::optional<BitRange> read_bits(std::string_view text);
/// The bits of a cell such as "H" or "Low byte".
std::optional<BitRange> read_byte_mark(std::string_view text);

struct TextWithBits {
    std::string text;
    BitRange bits;
};

/// Splits "bool (bit 4)" or "Bits 0-3" into the bits at its end and what comes before them.
std::optional<TextWithBits> split_off_bits(std::string_view text);

}  // namespace rtu2mqtt::importing
