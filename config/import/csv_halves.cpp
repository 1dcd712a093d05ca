#include "config/import/csv_halves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <set>
#include <string>

#include "config/import/csv_prose.hpp"
#include "config/import/words.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

/// A name without the words that say which half of a 32-bit value it is.
struct Half {
    std::string stem;
    bool is_high = false;
    bool is_letter = false;  ///< Marked only by H or L.
};

std::optional<Half> read_half(std::string_view title) {
    Half half;
    int marks = 0;
    auto spaced = std::string(title);
    constexpr Spellings<std::string_view> other_marks[] = {{" high ", "高16位 高字节 高字 高位"},
                                                           {" low ", "低16位 低字节 低字 低位"}};
    for (const auto& [mark, spellings] : other_marks) {
        for (const auto spelling : split(spellings, ' ')) spaced = replaced(spaced, spelling, mark);
    }
    std::ranges::replace_if(
        spaced, [](char c) { return std::string_view("_-(),[]").find(c) != std::string_view::npos; }, ' ');
    for (const auto part : split(spaced, ' ')) {
        const auto word = lower_case(part);
        const bool is_high = is_one_of(word, "h hi high upper msw msb haut fort alta alto hoch hoog старшее");
        if (is_high ||
            is_one_of(word, "l lo low lower lsw lsb bas faible baja bajo bassa basso niedrig laag младшее")) {
            ++marks;
            half.is_high = is_high;
            half.is_letter = word.size() == 1;
        } else if (!word.empty() &&
                   !is_one_of(word, "word byte bytes bits bit 16 16bit 16bits part parte wort mot poids слово")) {
            half.stem += fmt::format("{}{}", half.stem.empty() ? "" : " ", part);
        }
    }
    return marks == 1 ? std::optional(half) : std::nullopt;
}

/// The first row's half, if a column names the two rows alike but for high and low.
std::optional<Half> half_of_pair(const Draft& first, const Draft& second, const Sheet& sheet) {
    const auto compare = [](std::string_view text, std::string_view other_text) {
        const auto one = read_half(text);
        const auto other = read_half(other_text);
        const bool match =
            one && other && one->is_high != other->is_high && lower_case(one->stem) == lower_case(other->stem);
        return match ? one : std::nullopt;
    };
    auto found = compare(first.title, second.title);
    for (const auto at : sheet.prose_columns) {
        const auto half = compare(first.row->cells[at].text, second.row->cells[at].text);
        if (found && half) found->is_letter = found->is_letter || half->is_letter;
        if (!found) found = half;
    }
    return found;
}

enum class Verdict { separate, probably_separate, halves, unclear };

/// "High" and "low" also name thresholds, so the rows must speak of words, or be in a unit that needs 32 bits.
Verdict judge_pair(const Draft& first, const Draft& second, const Half& half, const Sheet& sheet) {
    const auto text = [&](const Draft& draft, Column column) { return sheet.cell(*draft.row, column).text; };
    // Rows with factors or units of their own are each a value, such as thousands and the rest.
    for (const auto column : {Column::scale, Column::divisor, Column::gain, Column::unit}) {
        const auto one = squeezed(text(first, column));
        const auto other = squeezed(text(second, column));
        if (!one.empty() && !other.empty() && one != other) return Verdict::separate;
    }
    auto unit = squeezed(text(first, Column::unit) + " " + text(second, Column::unit));
    std::erase_if(unit, is_digit);
    const auto words = sheet.prose(*first.row) + sheet.prose(*second.row);
    const auto prose = squeezed(words);
    if (mentions_one_word(sheet.prose(*first.row)) || has_any_of(prose, "highword hiword highbyte lowbyte 高字 高位") ||
        has_word(words, "msw msb")) {
        // Each word of flags or of a version means something by itself.
        const bool stands_alone = has_any_of(prose, "flag alarm fault error warn mask bitmap version code address") ||
                                  (has_word(words, "status state") && !has_any_of(prose, "count"));
        return unit.empty() && stands_alone ? Verdict::separate : Verdict::halves;
    }
    // Read by its type alone, it would have the high word first.
    if (first.registers == 2 && !half.is_high) return Verdict::unclear;
    if (has_any_of(prose, "limit alarm thresh tarif") || has_word(words, "rate") ||
        access_of(sheet, *first.row) == Access::read_write)
        return Verdict::separate;
    const bool is_energy = has_any_of(unit, "wh varh vah");
    if (half.is_letter && (is_energy || unit.ends_with('w') || unit.ends_with("va") ||
                           has_any_of(unit, "var second hour") || is_one_of(unit, "s ss h hh")))
        return Verdict::halves;
    const bool may_be_wide = is_energy || (unit.empty() && half.is_letter && has_any_of(prose, "energy total today"));
    return may_be_wide ? Verdict::unclear : Verdict::probably_separate;
}

bool may_be_half(const Draft& draft) {
    return draft.is_kept() && !draft.is_joined && is_one_of(draft.family, "int uint") && draft.is_number() &&
           !draft.bits && draft.registers <= 2;
}

/// False if one row cannot stand for both.
bool join(Draft& first, Draft& second, const Half& half, const Sheet& sheet) {
    const auto& high = half.is_high ? first : second;
    const auto& low = half.is_high ? second : first;
    const auto has = [&](const Draft& draft, Column column) { return !sheet.cell(*draft.row, column).text.empty(); };
    const auto says_all_of = [&](const Draft& one, const Draft& other) {
        constexpr Column decoding[] = {Column::unit,   Column::scale,    Column::divisor, Column::gain,
                                       Column::offset, Column::decimals, Column::formula};
        return std::ranges::all_of(decoding, [&](Column column) { return has(one, column) || !has(other, column); });
    };
    const bool by_low = says_all_of(low, high) && (has(low, Column::unit) || !says_all_of(high, low));
    const auto swaps_bytes = [](const Draft& draft) { return is_one_of(draft.order, "badc dcba"); };
    if ((!by_low && !says_all_of(high, low)) || swaps_bytes(high) || swaps_bytes(low)) return false;
    const auto& typed = low.registers > high.registers ? low : high;
    first.family = typed.family;
    first.has_type = typed.has_type;
    first.row = by_low ? low.row : high.row;
    const auto in_title = read_half(first.title);
    if (in_title || first.title.empty()) first.title = in_title.value_or(half).stem;
    first.registers = 2;
    first.order = half.is_high ? "abcd" : "cdab";
    first.has_width = first.is_joined = second.is_joined = true;
    second.left_out = second_half;
    return true;
}

/// In a table that has halves, a mere H or L marks one.
bool is_lone_half(const Draft& draft, const Sheet& sheet, bool table_has_halves) {
    if (draft.registers != 1 || sheet.cell(*draft.row, Column::unit).text.empty()) return false;
    return std::ranges::any_of(sheet.prose_columns, [&](std::size_t at) {
        const auto& text = draft.row->cells[at].text;
        const auto half = read_half(text);
        if (mentions_one_word(text)) return true;
        return table_has_halves && half && half->is_letter && judge_pair(draft, draft, *half, sheet) == Verdict::halves;
    });
}

}  // namespace

bool names_a_half(std::string_view title) {
    return read_half(title).has_value();
}

void join_halves(std::vector<Draft>& drafts, const Sheet& sheet) {
    std::set<std::size_t> paired;
    for (std::size_t at = 0; at + 1 < drafts.size(); ++at) {
        auto& first = drafts[at];
        auto& second = drafts[at + 1];
        if (!may_be_half(first) || !may_be_half(second) || first.location.table != second.location.table ||
            second.location.address != first.location.address + 1) {
            continue;
        }
        const auto half = half_of_pair(first, second, sheet);
        if (!half) continue;
        paired.insert({at, at + 1});
        const auto verdict = judge_pair(first, second, *half, sheet);
        if (verdict == Verdict::halves && !join(first, second, *half, sheet))
            first.left_out = second.left_out = "the rows for its two words are decoded differently; add it by hand";
        if (verdict == Verdict::probably_separate && first.registers == 1)
            first.assumptions.emplace_back("it and the next row are taken as two values, and not as the words of one");
        if (verdict == Verdict::unclear)
            first.left_out = second.left_out = "high and low may be two values, or the words of one; add it by hand";
    }
    const bool table_has_halves = std::ranges::any_of(drafts, &Draft::is_joined);
    for (std::size_t at = 0; at < drafts.size(); ++at) {
        if (!paired.contains(at) && may_be_half(drafts[at]) && is_lone_half(drafts[at], sheet, table_has_halves))
            drafts[at].left_out = "it is one word of a value, and no row beside it is the other";
    }
}

}  // namespace rtu2mqtt::importing
