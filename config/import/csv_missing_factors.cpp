#include "config/import/csv_missing_factors.hpp"

#include <fmt/format.h>

#include <map>
#include <set>
#include <string>

#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

bool states_factor(const Draft& draft, const Sheet& sheet, const Answers& answers) {
    const auto* named = answers.type(sheet.cell(*draft.row, Column::type).text);
    return (named != nullptr && named->scale) || sheet.has_factor_cell(*draft.row);
}

}  // namespace

void check_missing_factors(std::vector<Draft>& drafts, const Sheet& sheet, const Answers& answers, Problems& problems) {
    const auto type_word = [&](const Draft& draft) { return sheet.cell(*draft.row, Column::type).text; };
    std::map<std::string, const Draft*> witness_of_type;
    std::set<std::string> units;
    for (const auto& draft : drafts) {
        if (draft.left_out != factor_only_in_range && draft.left_out != factor_only_in_text &&
            draft.left_out != factor_only_between_numbers)
            continue;
        if (!draft.unit.empty()) units.insert(draft.unit);
        const auto word = type_word(draft);
        if (const auto* named = answers.type(word); named != nullptr && !word.empty() && !named->scale)
            witness_of_type.emplace(lower_case(word), &draft);
    }
    for (auto& draft : drafts) {
        if (!draft.is_kept() || !draft.is_number() || !draft.is_integer() || draft.factor.value() != 1 ||
            states_factor(draft, sheet, answers))
            continue;
        const auto word = type_word(draft);
        if (const auto witness = witness_of_type.extract(lower_case(word))) {
            const auto& row = *witness.mapped()->row;
            problems.add(
                sheet.cell(row, Column::type).place,
                fmt::format("{} needs a factor, so every row of type {} may; add {}, with a scale of 1 if the "
                            "others have none",
                            sheet.subject(row), in_quotes(word), type_flag(word, witness.mapped()->type() + "*SCALE")));
        } else if (units.contains(draft.unit)) {
            draft.assumptions.emplace_back("read with no factor, though another row of its unit needs one");
        }
    }
}

}  // namespace rtu2mqtt::importing
