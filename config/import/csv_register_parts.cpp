#include "config/import/csv_register_parts.hpp"

#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "config/import/words.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

/// Empty past either end, which includes an index that has wrapped below 0.
std::string_view word_at(const std::vector<std::string>& words, std::size_t at) {
    return at < words.size() ? std::string_view(words[at]) : std::string_view();
}

/// Whether the "bit" at this place starts words such as "bit 3 of the control word".
bool is_bit_of_other_register(const std::vector<std::string>& words, std::size_t at) {
    if (!is_one_of(word_at(words, at + 2), "of in")) return false;
    const auto name = at + (word_at(words, at + 3) == "the" ? 4 : 3);
    return is_one_of(word_at(words, name), "control command status config configuration mode") &&
           is_one_of(word_at(words, name + 1), "word register");
}

/// An "8-bit value" and a "resolution of 12 bits" fill their register, and the "lower 8 bits" do not.
bool is_width_in_bits(const std::vector<std::string>& words, std::size_t at) {
    if (!all_digits(word_at(words, at - 1))) return false;
    const auto lead = word_at(words, at - (word_at(words, at - 2) == "of" ? 3 : 2));
    if (has_any_of(lead, "low high upper top bottom first last")) return false;
    return words[at] == "bit" || is_one_of(lead, "resolution adc") ||
           is_one_of(word_at(words, at + 1), "resolution adc");
}

}  // namespace

std::optional<BitRange> byte_in(std::string_view prose) {
    auto text = squeezed(prose);
    for (const auto* usual : {"highbytefirst", "hibytefirst", "upperbytefirst", "高字节在前"}) {
        // What follows, such as "then the low byte", belongs to it.
        if (text.find(usual) != std::string::npos) return std::nullopt;
    }
    const bool high = has_any_of(text, "highbyte hibyte upperbyte high8bit 高字节 高8位");
    if (high == has_any_of(text, "lowbyte lobyte lowerbyte low8bit 低字节 低8位")) return std::nullopt;
    return high ? BitRange{8, 15} : BitRange{0, 7};
}

bool mentions_part_of_register(std::string_view prose) {
    auto text = replaced(replaced(lower_case(prose), "/bit", " "), "/ bit", " ");
    for (const auto* width : {"16位", "2字节", "2个字节", "字节在前"}) text = replaced(text, width, " ");
    if (has_any_of(text, "8位 4位 八位 字节 байт")) return true;
    const auto words = words_of(text);
    for (std::size_t at = 0; at < words.size(); ++at) {
        const auto before = word_at(words, at - 1);
        const auto after = word_at(words, at + 1);
        if (is_one_of(words[at], "byte bytes nibble nibbles octet octets highbyte lowbyte")) {
            const bool is_on_the_line = is_one_of(before, "between inter per") || after == "timeout";
            if (!is_on_the_line && !is_one_of(before, "1 2 one two") && !is_one_of(after, "first order swap swapped"))
                return true;
        } else if (is_one_of(words[at], "bit bits") && (all_digits(before) || all_digits(after)) &&
                   !is_one_of(before, "1 16 per pro")) {
            if (!is_width_in_bits(words, at) && !is_bit_of_other_register(words, at)) return true;
        }
    }
    return false;
}

bool mentions_swapped_bytes(std::string_view prose) {
    return has_any_of(squeezed(prose), "byteswap bytesswap bytesareswap swappedbyte swapbyte swapthebyte") &&
           !has_word(prose, "no not without");
}

bool shows_two_fields(std::string_view prose) {
    return std::ranges::any_of(words_of(replaced(prose, ":", "")), [](const std::string& word) {
        return word.size() == 4 && is_letter(word[0]) && word[0] == word[1] && word[2] == word[3] && word[1] != word[2];
    });
}

bool gives_range_for_each_byte(std::string_view range) {
    auto words = words_of(range);
    std::erase_if(words, [](const std::string& word) { return is_one_of(word, "byte to"); });
    std::set<int> bytes;
    for (std::size_t at = 0; at + 2 < words.size(); ++at) {
        const auto byte = read_byte_mark(words[at]);
        if (byte && all_digits(words[at + 1]) && all_digits(words[at + 2])) bytes.insert(byte->low);
    }
    return bytes.size() == 2;
}

}  // namespace rtu2mqtt::importing
