#include "config/import/csv_groups.hpp"

#include <algorithm>
#include <map>

#include "config/import/words.hpp"

namespace rtu2mqtt::importing {
namespace {

/// Whether the names differ only in numbers, or in the letter of a phase.
bool are_numbered_alike(const Draft& one, const Draft& other) {
    const auto stem = [](const Draft& draft) {
        auto words = words_of(draft.title);
        std::erase_if(words, all_digits);
        // The T of T1 is all of its name.
        if (words.size() > 1)
            std::erase_if(words, [](const std::string& word) { return is_one_of(word, "a b c r s t u v w"); });
        return words;
    };
    const auto words = stem(one);
    return !words.empty() && words == stem(other) && words_of(one.title).size() == words_of(other.title).size();
}

/// Such as P01 or F0.12, which number a device's parameters whatever they are.
bool is_parameter_code(std::string_view title) {
    const auto words = words_of(title);
    return words.size() > 1 && words[0].size() <= 2 && std::ranges::count_if(title, is_digit) > 1 &&
           std::all_of(words.begin() + 1, words.end(), all_digits);
}

/// Whether the cells that a row has show it to be something else than the row above, however alike their names are.
bool is_of_other_kind(const Draft& above, const Draft& draft, const Sheet& sheet) {
    const auto text = [&](const Draft& of, Column column) { return sheet.cell(*of.row, column).text; };
    const auto differs = [&](Column column) {
        return !text(above, column).empty() && !text(draft, column).empty() &&
               text(above, column) != text(draft, column);
    };
    if (!text(draft, Column::unit).empty()) return false;
    if (differs(Column::type) || differs(Column::access)) return true;
    if (!is_parameter_code(draft.title) || !differs(Column::description)) return false;
    const auto words = words_of(text(above, Column::description));
    return std::ranges::none_of(words_of(text(draft, Column::description)), [&](const std::string& word) {
        return !all_digits(word) && std::ranges::find(words, word) != words.end();
    });
}

bool may_share_remark(const Draft& above, const Draft& draft, const Sheet& sheet) {
    const auto is_same = [&](Column column) {
        const auto text = sheet.cell(*draft.row, column).text;
        return text == sheet.cell(*above.row, column).text || (text.empty() && column != Column::unit);
    };
    constexpr Column decoding[] = {Column::type, Column::scale, Column::divisor, Column::gain,
                                   Column::unit, Column::min,   Column::max};
    if (above.location.table != draft.location.table || !std::ranges::all_of(decoding, is_same)) return false;
    if (are_numbered_alike(above, draft)) return !is_of_other_kind(above, draft, sheet);
    const auto first = words_of(above.title);
    const auto second = words_of(draft.title);
    return !sheet.cell(*draft.row, Column::unit).text.empty() && !first.empty() && !second.empty() &&
           first[0] == second[0];
}

bool lacks_cell_of(const Draft& first, const Draft& draft, const Sheet& sheet) {
    const auto lacks = [&](Column column) {
        const auto found = sheet.columns.find(column);
        return found == sheet.columns.end() || draft.row->cells[found->second].text.empty();
    };
    const auto is_above = [&](Column column) { return !sheet.cell(*first.row, column).text.empty(); };
    if (lacks(Column::type) && is_above(Column::type) && !draft.has_type && draft.type() != first.type()) return true;
    const auto unit_above = sheet.cell(*first.row, Column::unit).text;
    if (!lacks(Column::unit) && sheet.cell(*draft.row, Column::unit).text != unit_above) return false;
    // The cells of a row that is left out may not have been understood.
    const bool has_offset = first.is_kept() ? first.offset != 0 : is_above(Column::offset);
    const bool has_factor =
        first.factor.value() != 1 || (!first.is_kept() && std::ranges::any_of(factor_columns, is_above));
    return (has_offset && lacks(Column::offset)) ||
           (has_factor && draft.factor.value() == 1 && std::ranges::all_of(factor_columns, lacks) &&
            lacks(Column::decimals));
}

}  // namespace

bool is_ditto(std::string_view text) {
    return is_one_of(text, "\" '' “ ” „ 〃 ↑ ^") ||
           is_one_of(squeezed(text), "ditto dito dto idem asabove sameasabove seeabove wieoben 同上 тоже");
}

std::vector<std::string> remarks_from_above(const std::vector<Draft>& drafts, const Sheet& sheet) {
    // A longer remark is not copied into each of thousands of rows.
    constexpr std::size_t longest_remark = 1000;
    std::vector<std::string> remarks(drafts.size());
    std::map<std::size_t, std::string_view> last;
    for (std::size_t at = 0; at < drafts.size(); ++at) {
        const bool is_alike = at > 0 && may_share_remark(drafts[at - 1], drafts[at], sheet);
        for (const auto column : sheet.prose_columns) {
            const auto& text = drafts[at].row->cells[column].text;
            if (!is_ditto(text) && !(is_alike && text.empty())) {
                last[column] = text;
            } else if (remarks[at].size() < longest_remark) {
                remarks[at].append(last[column].substr(0, longest_remark)).append(" ; ");
            }
        }
    }
    return remarks;
}

void check_groups(std::vector<Draft>& drafts, const Sheet& sheet) {
    const Draft* first = nullptr;
    for (auto& draft : drafts) {
        if (first != nullptr && draft.is_kept() && draft.is_number() && !draft.bits &&
            are_numbered_alike(*first, draft) && !is_of_other_kind(*first, draft, sheet) &&
            lacks_cell_of(*first, draft, sheet)) {
            draft.left_out = "the row above has a factor, an offset or a type that may be for this one too";
        } else {
            first = draft.is_number() ? &draft : nullptr;
        }
    }
}

}  // namespace rtu2mqtt::importing
