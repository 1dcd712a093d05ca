#include "config/import/csv_types.hpp"

#include <algorithm>

#include "config/import/csv_terms.hpp"
#include "config/import/words.hpp"
#include "config/yaml/type_words.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

constexpr Spellings<std::string_view> order_suffixes[] = {
    {"abcd", "be"}, {"cdab", "sw swap r"}, {"badc", "sb"}, {unclear_order, "le"}};

/// A format of Python's struct module, such as >f or <H. The letter's case gives the sign.
std::optional<TypeTerm> read_struct_format(std::string_view text) {
    constexpr Spellings<TypeWord> codes[] = {{{"int", 16}, "h"},    {{"uint", 16}, "H"},  {{"int", 32}, "i l"},
                                             {{"uint", 32}, "I L"}, {{"int", 64}, "q"},   {{"uint", 64}, "Q"},
                                             {{"float", 16}, "e"},  {{"float", 32}, "f"}, {{"float", 64}, "d"}};
    const auto [family, bits] = meaning_of(text.substr(1), codes);
    if (family.empty()) return std::nullopt;
    return TypeTerm{std::string(family), bits, text[0] == '<' ? "dcba" : "abcd"};
}

/// The words of a type, with "floatbe" as two.
std::vector<std::string> type_words(std::string_view text) {
    auto rest = lower_case(text);
    for (const auto* noise : {"ieee", "754", "endian"}) rest = replaced(rest, noise, "");
    for (const auto* pair : {"ab cd", "cd ab", "ba dc", "dc ba"}) rest = replaced(rest, pair, squeezed(pair));
    rest = replaced(replaced(replaced(rest, ", ", ","), "lw,hw", "cdab"), "hw,lw", "abcd");
    for (const std::string_view stem : {"float", "double", "string"}) {
        if (rest.starts_with(stem) && rest.size() == stem.size() + 2) rest.insert(stem.size(), " ");
    }
    return words_of(replaced(replaced(rest, "utf-8", "utf"), "utf8", "utf"));
}

}  // namespace

std::optional<TypeTerm> read_type(std::string_view text) {
    if (text.starts_with('>') || text.starts_with('<') || text.starts_with('!')) return read_struct_format(text);
    TypeTerm term;
    std::string letters;
    bool says_bits = false;
    for (const auto& word : type_words(text)) {
        const auto suffix = letters.empty() ? "" : meaning_of(word, order_suffixes);
        if (all_digits(word)) {
            if (term.size != 0 || word.size() > 3 || parse_unsigned(word) == 0U) return std::nullopt;
            term.size = static_cast<int>(*parse_unsigned(word));
        } else if (!suffix.empty() || word == unclear_order) {
            term.order = suffix.empty() ? unclear_order : suffix;
        } else if (const auto order = read_order(word); !order.empty()) {
            term.order = order;
        } else if (term.size != 0 && is_one_of(word, "bit bits t")) {
            says_bits = true;
        } else {
            letters += word;
        }
    }
    if (letters.empty() && says_bits)
        return term.size == 1 ? TypeTerm{"bool"} : TypeTerm{"uint", term.size, term.order};
    const auto [family, bits] = read_type_word(letters);
    if (family.empty() || (family == "bool" && term.size > 1)) return std::nullopt;
    // "2 byte" and "2 word" are lengths.
    if (is_one_of(letters, "byte word") && term.size != 0 && !says_bits && term.size != bits) return std::nullopt;
    term.family = family;
    if (term.size == 0) term.size = bits;
    // Written as uint32le, it is ioBroker's word for all bytes reversed. A string16le has a character a register.
    const bool one_word = std::ranges::all_of(text, [](char c) { return is_digit(c) || (c >= 'a' && c <= 'z'); });
    if (one_word && family == "string" && term.size != 0 && !term.order.empty()) return std::nullopt;
    if (term.order == unclear_order && (one_word || family == "string" || term.size == 16)) term.order = "dcba";
    return term;
}

std::optional<BitRange> read_bits(std::string_view text) {
    auto plain = lower_case(text);
    for (const auto* noise : {"bits", "bit", "b", " "}) plain = replaced(plain, noise, "");
    for (const auto* dash : {"...", "..", "~", "–", ":"}) plain = replaced(plain, dash, "-");
    const auto ends = split(plain, '-');
    if (ends.empty() || ends.size() > 2) return std::nullopt;
    const auto first = parse_unsigned(ends.front());
    const auto last = parse_unsigned(ends.back());
    if (!first || !last || std::max(*first, *last) > 64) return std::nullopt;
    return BitRange{static_cast<int>(std::min(*first, *last)), static_cast<int>(std::max(*first, *last))};
}

std::optional<BitRange> read_byte_mark(std::string_view text) {
    const auto mark = replaced(squeezed(text), "byte", "");
    if (is_one_of(mark, "h hi high upper msb 高 高字节")) return BitRange{8, 15};
    if (is_one_of(mark, "l lo low lower lsb 低 低字节")) return BitRange{0, 7};
    return std::nullopt;
}

std::optional<TextWithBits> split_off_bits(std::string_view text) {
    if (text.ends_with(')') || text.ends_with(']')) text.remove_suffix(1);
    const auto lower = lower_case(text);
    for (auto at = lower.find("bit"); at != std::string::npos; at = lower.find("bit", at + 1)) {
        const auto bits = read_bits(text.substr(at));
        if (!bits) continue;
        const auto before = text.substr(0, at);
        return TextWithBits{std::string(before.substr(0, before.find_last_not_of(" ([,.:_") + 1)), *bits};
    }
    return std::nullopt;
}

}  // namespace rtu2mqtt::importing
