#include "config/import/csv_scaling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "config/import/csv_directions.hpp"
#include "config/import/csv_groups.hpp"
#include "config/import/csv_limits.hpp"
#include "config/import/words.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

/// Such as "V or A" and "model-specific".
bool is_open_unit(std::string_view unit) {
    return (words_of(unit).size() > 2 && has_word(unit, "or oder ou или")) ||
           has_any_of(lower_case(unit), "depend specific varies variable abhängig 或");
}

class ScalingReader {
public:
    ScalingReader(const Sheet& sheet, const Answers& answers, const NumberReader& numbers, Directions directions)
        : sheet_(sheet), answers_(answers), numbers_(numbers), directions_(std::move(directions)) {}

    void read(std::vector<Draft>& drafts) {
        for (const auto& draft : drafts) {
            units_.insert(text(draft, Column::unit));
            has_exponent_rows_ = has_exponent_rows_ || squeezed(text(draft, Column::type)) == "sunssf" ||
                                 lower_case(draft.title).ends_with("_sf");
        }
        for (auto& draft : drafts) {
            if (!draft.is_kept() || !draft.is_number()) continue;
            if (const auto read = read_row(draft); !read) draft.left_out = read.error();
        }
    }

private:
    std::string text(const Draft& draft, Column column) const { return sheet_.cell(*draft.row, column).text; }

    std::optional<Factor> read_factor(const Cell& cell, Column column) const {
        const auto direction = directions_.of_column.at(column);
        if (direction == Direction::exponent) {
            const auto power = numbers_.number(cell);
            if (!power || !is_whole(*power) || std::abs(*power) > 12) return std::nullopt;
            const double size = std::round(std::pow(10, std::abs(*power)));
            return *power < 0 ? Factor{1, size} : Factor{size, 1};
        }
        const auto factor = numbers_.factor(cell, direction == Direction::divides);
        // In such a column, x10 is what the device did to the value.
        const bool is_undone = column == Column::scale && direction == Direction::divides && has_times_sign(cell.text);
        return factor && is_undone && factor->value() > 1 ? Factor{factor->over, factor->times} : factor;
    }

    /// A factor from a second place in the row must be the same one.
    static Result<void> agree(Draft& draft, Factor factor, std::string_view source) {
        if (draft.factor.value() == 1) {
            draft.factor = factor;
        } else if (factor.value() != 1 && rounded_value(factor) != rounded_value(draft.factor)) {
            return fail(fmt::format("its {} and its scale give different factors", source));
        }
        return {};
    }

    Result<void> read_formula(Draft& draft) const {
        const auto cell = sheet_.cell(*draft.row, Column::formula);
        auto formula = replaced(lower_case(cell.text), " ", "");
        for (const std::string_view name : {"value", "valeur", "valore", "valor", "wert", "raw", "val", "x", "v"}) {
            const auto rest = std::string_view(formula).substr(formula.starts_with(name) ? name.size() : 0);
            if (formula == name) return {};
            if (rest.starts_with('*') || rest.starts_with('/')) formula = std::string(rest);
        }
        if (formula.empty()) return {};
        if (formula.starts_with("scale(") && formula.ends_with(')'))
            formula = '*' + formula.substr(6, formula.size() - 7);
        const bool says_direction = has_any_of(formula, "* /");
        const auto factor = says_direction ? numbers_.factor({formula, cell.place}, false) : std::nullopt;
        if (!factor) return fail("its formula is more than a factor; add the point by hand, with `formula`");
        return agree(draft, *factor, "formula");
    }

    /// Such as V/10 or °C x10.
    Result<void> read_factor_after_unit(Draft& draft) const {
        const auto digits = draft.unit.find_last_not_of("0123456789., )") + 1;
        auto head = std::string(trimmed(replaced(std::string_view(draft.unit).substr(0, digits), "×", "x")));
        const auto size =
            numbers_.certain_number(trimmed(replaced(std::string_view(draft.unit).substr(digits), ")", "")));
        const bool is_limit = head.ends_with("max") || head.ends_with("min") || head.ends_with(" to");
        const char sign = head.empty() || is_limit || !size || *size == 1 ? '\0' : head.back();
        if (!is_power_of_ten(size.value_or(0)) || !is_one_of({&sign, 1}, "x * / (")) {
            const bool starts_with_number = draft.unit.find_first_not_of("+-.,") == 1 && is_digit(draft.unit[1]);
            const bool ends_with_term = is_one_of({&sign, 1}, "x * +") ||
                                        (is_letter(sign) && is_power_of_ten(*size) && draft.unit[digits] == ' ');
            if (!has_any_of(draft.unit, "10^ 0. 0, tenths hundredths") && !starts_with_number && !ends_with_term)
                return {};
            return fail("its unit holds a factor or an offset that is not clear");
        }
        Factor factor = head.back() == '/' ? Factor{1, *size} : Factor{*size, 1};
        if (factor.value() > 1) {
            const bool scale_agrees = rounded_value(draft.factor) == *size;
            if (answers_.flags.factor == "divides" || rounded_value(draft.factor) == rounded_value({1, *size})) {
                factor = {1, *size};
            } else if (answers_.flags.factor != "multiplies" && !scale_agrees) {
                return fail(
                    "the factor in its unit may multiply or divide; add --factor multiplies or --factor divides");
            }
        }
        head.pop_back();
        draft.unit = read_unit(head.substr(0, head.find_last_not_of(" (") + 1));
        return agree(draft, factor, "unit");
    }

    Result<void> read_unit_cell(Draft& draft) const {
        auto unit = sheet_.cell(*draft.row, Column::unit);
        if (draft.bits && split_off_bits(unit.text)) return {};
        if (const auto range = text(draft, Column::range); unit.text.empty() && sheet_.columns.contains(Column::unit)) {
            const auto after_number = trimmed(std::string_view(range).substr(factor_length(range)));
            if (after_number.size() < range.size() && !after_number.empty() &&
                std::ranges::all_of(after_number, is_letter))
                return fail("its unit and factor seem to stand under the range");
            if (std::ranges::any_of(range, is_letter) && units_.contains(range)) unit.text = range;
        }
        if (unit.text.size() > 2 && (unit.text[0] == '[' || unit.text[0] == '(') && is_digit(unit.text[1])) {
            unit.text = unit.text.substr(1, unit.text.size() - 2);
        }
        if (unit.text.size() > 1 && unit.text[0] == '/' && is_digit(unit.text[1])) unit.text.insert(0, "1");
        const auto length = factor_length(unit.text);
        draft.unit = read_unit(trimmed(std::string_view(unit.text).substr(length)));
        if (length == 0) return read_factor_after_unit(draft);
        // "0 - off; 1 - on" lists states, and has no factor.
        if (draft.factor.value() == 1 && all_digits(unit.text.substr(0, length)) &&
            draft.unit.find_first_of("-=:") == 0 && has_any_of(draft.unit, "; ,")) {
            draft.unit.clear();
            return {};
        }
        const auto factor = numbers_.factor({unit.text.substr(0, length), unit.place}, directions_.units_divide);
        const bool is_mistyped = unit.text[0] == '0' && length > 1 && is_digit(unit.text[1]);
        if (!factor || is_mistyped || draft.unit.find_first_of("-=:~") == 0 || has_any_of(draft.unit, "0. 0, ^")) {
            return fail("its unit is not one such as V or 0.1 V");
        }
        return agree(draft, *factor, "unit");
    }

    /// What is left in the unit, once its factor is taken, must be a unit and nothing else.
    static Result<void> check_unit(Draft& draft) {
        if (is_ditto(draft.unit)) return fail("its unit only points at another row");
        const bool has_entity = draft.unit.find(';', draft.unit.find('&')) != std::string::npos;
        if (has_entity || has_any_of(draft.unit, "\\ { </ /> <br"))
            return fail("its unit holds markup; write it as plain text");
        if (is_one_of(replaced(lower_case(draft.unit), " ", ""),
                      "hex nr code errorcode código enum bits bitmap bitfield bitmask flags"))
            draft.unit.clear();
        if (is_open_unit(draft.unit)) {
            draft.assumptions.emplace_back("it has no unit, as its cell names several or says that it varies");
            draft.unit.clear();
        }
        const auto type = draft.unit.size() > 2 && !has_any_of(draft.unit, "/") ? read_type(draft.unit) : std::nullopt;
        if (type && !is_one_of(type->family, "bool uint")) {
            if (type->family != draft.family) return fail("its unit names another type");
            draft.unit.clear();
        }
        // Units have only small numbers, as m3 and CO2 do, or one that belongs to the unit, as in l/100km.
        const auto words = words_of(draft.unit.substr(0, draft.unit.find("(max")));
        for (std::size_t at = 0; at < words.size(); ++at) {
            const bool is_per_distance = at + 1 < words.size() && words[at + 1] == "km";
            if (all_digits(words[at]) && words[at].size() > 1 && !is_per_distance)
                return fail("its unit holds a factor or an offset that is not clear");
        }
        return {};
    }

    Result<void> read_decimals(Draft& draft) const {
        auto cell = sheet_.cell(*draft.row, Column::decimals);
        if (cell.text.empty() || !draft.is_integer()) return {};
        if (lower_case(cell.text).starts_with("fix")) cell.text.erase(0, 3);
        const auto places = numbers_.number(cell);
        if (!places || *places < 0 || *places > 12 || !is_whole(*places)) return fail("its decimals are not a number");
        if (*places > 0 && factor_length(text(draft, Column::unit)) == 0 && !sheet_.has_factor_column() &&
            draft.factor.value() == 1) {
            draft.factor = {1, std::round(std::pow(10, *places))};
            draft.assumptions.emplace_back("its decimals are taken as the scale, so one decimal is 0.1");
        }
        return {};
    }

    /// "50~350 (5.0~35.0 °C)" gives the register's range and the value's.
    Result<void> read_double_range(Draft& draft) const {
        const auto raw = numbers_.span(text(draft, Column::range));
        if (!raw || !raw->rest.starts_with('(')) return {};
        const auto scaled = numbers_.span(replaced(raw->rest, "’", "."));
        if (!scaled || (scaled->low == raw->low && scaled->high == raw->high)) return {};
        const double ratio = scaled->high == 0 ? 0 : raw->high / scaled->high;
        if (ratio <= 1 || !is_power_of_ten(ratio) || std::abs(scaled->low * ratio - raw->low) > 1e-6) {
            return fail("it has two ranges, which no factor such as 0.1 connects");
        }
        draft.factor = {1, std::round(ratio)};
        return {};
    }

    /// Whatever else the row's columns say about its scaling has to agree.
    Result<void> check_against_row(const Draft& draft) const {
        const double scale = draft.factor.value();
        for (const double step :
             draft.bits || draft.offset != 0 ? std::vector<double>() : steps_by_range(draft, sheet_, numbers_)) {
            const double tens = std::pow(10, std::round(std::log10(step)));
            if (is_about(step, tens) && scale != 1 && !is_about(step, std::abs(scale)))
                return fail("its range and its factor give different steps");
        }
        if (draft.unit.empty()) return {};
        if (scale == 1 && has_exponent_rows_ && !sheet_.has_factor_column() &&
            !sheet_.columns.contains(Column::formula))
            return fail("its factor may be in another register; add the point by hand, with `exponent`");
        constexpr double largest_temperature_offset = 500;
        if (is_one_of(draft.unit, "°C °F C") && scale < 1 && is_whole(draft.offset) &&
            std::abs(draft.offset) >= largest_temperature_offset)
            return fail("its offset seems to be in the register's steps, and not in degrees");
        return {};
    }

    Result<void> read_row(Draft& draft) const {
        const auto by_type = draft.factor;
        if (sheet_.has_factor_cell(*draft.row)) draft.factor = {};
        for (const auto column : factor_columns) {
            const auto cell = sheet_.cell(*draft.row, column);
            if (cell.text.empty()) continue;
            const auto factor = read_factor(cell, column);
            if (!factor) return fail("its factor is not one such as 0.1 or 1/10");
            draft.factor = {draft.factor.times * factor->times, draft.factor.over * factor->over};
        }
        if (by_type.value() != 1 && rounded_value(by_type) != rounded_value(draft.factor))
            return fail("its type and its scale give different factors");
        for (const auto step :
             {&ScalingReader::read_formula, &ScalingReader::read_unit_cell, &ScalingReader::read_decimals}) {
            if (auto done = (this->*step)(draft); !done) return done;
        }
        if (auto checked = check_unit(draft); !checked) return checked;
        if (draft.factor.value() == 1 && !sheet_.has_factor_cell(*draft.row)) {
            if (auto read = read_double_range(draft); !read) return read;
        }
        if (const auto cell = sheet_.cell(*draft.row, Column::offset); !cell.text.empty()) {
            const auto offset = numbers_.number(cell);
            if (!offset) return fail("its offset is not a number");
            draft.offset = *offset;
        }
        if (rounded_value(draft.factor) == 0 || !is_usable_factor(draft.factor.value()) ||
            !is_usable_factor(draft.offset)) {
            return fail(unusable_factor);
        }
        return draft.is_integer() ? check_against_row(draft) : Result<void>();
    }

    const Sheet& sheet_;
    const Answers& answers_;
    const NumberReader& numbers_;
    Directions directions_;
    std::set<std::string> units_;
    bool has_exponent_rows_ = false;  ///< As SunSpec has, beside the values that they scale.
};

}  // namespace

double rounded_value(Factor factor) {
    return parse_finite(fmt::format("{:.15g}", factor.value())).value_or(0);
}

void read_scaling(std::vector<Draft>& drafts, const Sheet& sheet, const Answers& answers, const NumberReader& numbers,
                  Problems& problems, Notes& notes) {
    ScalingReader(sheet, answers, numbers, settle_directions(drafts, sheet, answers, numbers, problems, notes))
        .read(drafts);
}

}  // namespace rtu2mqtt::importing
