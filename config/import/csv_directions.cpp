#include "config/import/csv_directions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "config/import/csv_limits.hpp"
#include "config/import/words.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

/// Nobody measures these in steps of ten.
bool is_fine_unit(std::string_view unit) {
    constexpr auto fine_units = "°C °F C K % %RH Hz V A bar pH";
    return is_one_of(read_unit(unit), fine_units) || is_one_of(read_unit(unit.substr(0, unit.find(' '))), fine_units);
}

class DirectionFinder {
public:
    DirectionFinder(const Sheet& sheet, const Answers& answers, const NumberReader& numbers, Problems& problems,
                    Notes& notes)
        : sheet_(sheet), answers_(answers), numbers_(numbers), problems_(problems), notes_(notes) {}

    Directions find(const std::vector<Draft>& drafts) {
        Directions directions;
        directions.of_column[Column::divisor] = Direction::divides;
        for (const auto column : {Column::scale, Column::gain}) {
            if (sheet_.columns.contains(column)) directions.of_column[column] = settle_direction(column, drafts);
        }
        if (!sheet_.has_factor_column()) directions.units_divide = units_divide(drafts);
        return directions;
    }

private:
    /// What one column's factors, and the cells beside them, show.
    struct Evidence {
        std::set<Direction> shown;
        int whole = 0;  ///< Bare numbers such as 2 or 10, which may do either.
        int fractions = 0;
        bool only_tens = true;
        bool only_digits = true;
        bool has_zero_or_negative = false;
        bool too_coarse = false;
        std::optional<Cell> example;

        void compare(double step, double factor) {
            if (is_about(step, factor)) shown.insert(Direction::multiplies);
            if (is_about(step, 1 / factor)) shown.insert(Direction::divides);
        }
    };

    std::string text(const Draft& draft, Column column) const { return sheet_.cell(*draft.row, column).text; }

    /// A range that ends where the type does, or a number of decimals gives the step.
    void weigh_row(const Draft& draft, double factor, Evidence& evidence) const {
        if (!draft.is_integer()) return;
        const auto places = numbers_.certain_number(text(draft, Column::decimals));
        if (places > 0 && factor > 1) evidence.compare(std::pow(10, -*places), factor);
        for (const double step : steps_by_range(draft, sheet_, numbers_)) evidence.compare(step, factor);
        const auto [low, high] = stated_range(draft, sheet_, numbers_);
        const bool has_decimals = !is_whole(low.value_or(0)) || !is_whole(high.value_or(0));
        if (factor > 1 && is_whole(factor) && has_decimals && text(draft, Column::offset).empty())
            evidence.shown.insert(Direction::divides);
    }

    /// The 0.1 of "0.1 V".
    std::optional<double> number_in_unit(const Draft& draft) const {
        const auto unit = text(draft, Column::unit);
        return numbers_.certain_number(unit.substr(0, factor_length(unit)));
    }

    /// "100 V" is a step of 100 V, but some tables join a divisor to the unit.
    bool units_divide(const std::vector<Draft>& drafts) {
        Evidence evidence;
        bool has_fine_steps = false;
        for (const auto& draft : drafts) {
            const double size = number_in_unit(draft).value_or(1);
            if (!draft.is_kept() || !draft.is_number() || size == 1 || size == 0) continue;
            weigh_row(draft, size, evidence);
            const auto cell = sheet_.cell(*draft.row, Column::unit);
            if (!is_fine_unit(trimmed(std::string_view(cell.text).substr(factor_length(cell.text))))) continue;
            has_fine_steps = has_fine_steps || size < 1;
            if (size >= 10 && !evidence.example) evidence.example = cell;
        }
        const bool is_in_doubt =
            evidence.shown.empty() ? evidence.example.has_value() : evidence.shown.contains(Direction::divides);
        if (has_fine_steps || !is_in_doubt) return false;
        if (!answers_.flags.factor.empty()) return answers_.flags.factor == "divides";
        const auto at = sheet_.columns.at(Column::unit);
        if (evidence.shown.size() == 1) {
            notes_.add(sheet_.label(at), "its numbers divide, as the rows show");
        } else {
            ask_for_direction(evidence.example.value_or(sheet_.header[at]), at, false);
        }
        return true;
    }

    void ask_for_direction(const Cell& example, std::size_t column, bool may_be_exponent) const {
        problems_.add(
            example.place,
            fmt::format(
                "{} in {} may multiply the register or divide it; add --factor multiplies or --factor divides{}",
                in_quotes(example.text), sheet_.label(column),
                may_be_exponent ? ", or --factor exponent if -1 means 0.1" : ""));
    }

    Evidence weigh(Column column, const std::vector<Draft>& drafts) const {
        Evidence evidence;
        for (const auto& draft : drafts) {
            const auto cell = sheet_.cell(*draft.row, column);
            if (!draft.is_kept() || !draft.is_number() || cell.text.empty()) continue;
            const auto bare = numbers_.certain_number(cell.text);
            if (bare) {
                evidence.only_digits = evidence.only_digits && is_whole(*bare) && std::abs(*bare) < 10;
                evidence.has_zero_or_negative = evidence.has_zero_or_negative || *bare <= 0;
                if (*bare < 0 || (*bare == 0 && !evidence.example)) evidence.example = cell;
            }
            const auto factor = bare || has_times_sign(cell.text) ? numbers_.factor(cell, false) : std::nullopt;
            const double size = factor ? std::abs(factor->value()) : 1;
            if (size == 1 || (!bare && size < 1)) continue;
            if (const auto step = number_in_unit(draft)) evidence.compare(*step, size);
            weigh_row(draft, size, evidence);
            const bool too_coarse = size >= 10 && is_fine_unit(text(draft, Column::unit));
            if ((too_coarse && !evidence.too_coarse) || (is_whole(size) && !evidence.example)) evidence.example = cell;
            evidence.too_coarse = evidence.too_coarse || too_coarse;
            if (!bare) continue;
            ++(is_whole(size) ? evidence.whole : evidence.fractions);
            evidence.only_tens = evidence.only_tens && size > 1 && is_power_of_ten(size);
            if (size > 1 && column == Column::gain && !evidence.example) evidence.example = cell;
        }
        return evidence;
    }

    Direction settle_direction(Column column, const std::vector<Draft>& drafts) {
        if (const auto& flag = answers_.flags.factor; !flag.empty()) {
            if (flag == "exponent") return Direction::exponent;
            return flag == "divides" ? Direction::divides : Direction::multiplies;
        }
        const auto at = sheet_.columns.at(column);
        const auto evidence = weigh(column, drafts);
        const bool may_be_exponent = evidence.only_digits && evidence.has_zero_or_negative;
        if (evidence.shown.size() == 1 && !may_be_exponent) {
            if (*evidence.shown.begin() == Direction::divides)
                notes_.add(sheet_.label(at), "divides, as its rows show");
            return *evidence.shown.begin();
        }
        if (evidence.shown.empty() && !evidence.example) return Direction::multiplies;
        if (evidence.shown.empty() && !may_be_exponent) {
            if (column == Column::gain && evidence.only_tens && evidence.whole > 0) {
                notes_.assumed(sheet_.label(at), "divides; if values look too small, add --factor multiplies");
                return Direction::divides;
            }
            if (column == Column::scale && !evidence.too_coarse) {
                if (evidence.whole == 0 || says_multiplies(sheet_.header[at].text)) return Direction::multiplies;
                // Tenths are far more common than tens, so a column that is mostly fractions does not divide.
                if (evidence.fractions >= 2 * evidence.whole) {
                    notes_.assumed(sheet_.label(at), "multiplies, as most are fractions; if not, add --factor divides");
                    return Direction::multiplies;
                }
            }
        }
        ask_for_direction(evidence.example.value_or(sheet_.header[at]), at, may_be_exponent);
        return Direction::multiplies;
    }

    const Sheet& sheet_;
    const Answers& answers_;
    const NumberReader& numbers_;
    Problems& problems_;
    Notes& notes_;
};

}  // namespace

Directions settle_directions(const std::vector<Draft>& drafts, const Sheet& sheet, const Answers& answers,
                             const NumberReader& numbers, Problems& problems, Notes& notes) {
    return DirectionFinder(sheet, answers, numbers, problems, notes).find(drafts);
}

}  // namespace rtu2mqtt::importing
