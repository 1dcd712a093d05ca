#include "config/import/csv_limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ranges>

#include "config/import/csv_missing_factors.hpp"
#include "config/import/csv_prose.hpp"
#include "config/import/csv_scaling.hpp"
#include "config/import/words.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

bool is_scaled(const Draft& draft) {
    return draft.factor.value() != 1 || draft.offset != 0;
}

/// Whether the number is 65535, 32767 or the like for an integer of this many bits.
bool is_end_of_type(double number, int width) {
    const double half = std::ldexp(1, width - 1);
    return std::abs(std::abs(number) - half) <= 1 || std::abs(number - 2 * half) <= 1;
}

/// Limits such as 0 and 65535 only repeat the type.
bool repeats_type(const Draft& draft) {
    return draft.is_integer() && draft.max && is_end_of_type(*draft.max, draft.width()) &&
           (draft.min.value_or(0) == 0 || is_end_of_type(*draft.min, draft.width()));
}

bool is_temperature(const Draft& draft) {
    return is_one_of(draft.unit, "°C °F") || (draft.unit == "C" && draft.factor.value() < 1);
}

/// Whether a row that gives no sign is a temperature whose sign bit would otherwise mean hundreds of degrees.
bool is_signed_temperature(const Draft& draft, const Sheet& sheet, const StatedRange& range) {
    constexpr double hottest = 300;
    const double scale = draft.factor.value();
    const double largest = std::ldexp(scale, draft.width() - 1);
    // A type such as "16 bits" says nothing of the sign.
    const bool has_only_width = is_one_of(squeezed(sheet.cell(*draft.row, Column::type).text), "16bit 16bits") &&
                                sheet.cell(*draft.row, Column::sign).text.empty();
    if (draft.has_type && !has_only_width) return false;
    const auto prose = sheet.prose(*draft.row);
    if (says_unsigned(prose) || range.high > largest || has_range_above(prose, largest)) return false;
    if (is_temperature(draft)) return largest > hottest && (largest > 1000 || !range.high);
    const auto name = draft.title + " " + sheet.cell(*draft.row, Column::description).text;
    return draft.unit.empty() && is_about(scale, 0.1) && !range.high &&
           (has_word(name, "temp") || has_any_of(squeezed(name), "temperatur températur емператур 温度"));
}

/// Whether the range would not fit the bits, whether it is raw or scaled.
bool overflows_bits(const Draft& draft, const StatedRange& range) {
    return draft.bits && draft.offset == 0 &&
           range.high >= std::ldexp(std::max(std::abs(draft.factor.value()), 1.0), draft.width());
}

/// Bytes that are marked H and L are no bytes if one of them has a range that needs more.
void check_marked_bytes(std::vector<Draft>& drafts, const Sheet& sheet, const NumberReader& numbers) {
    const auto is_marked = [&](const Draft& draft) {
        return draft.is_kept() && read_byte_mark(sheet.cell(*draft.row, Column::bit).text);
    };
    const auto overflows = [&](const Draft& draft) {
        return is_marked(draft) && overflows_bits(draft, stated_range(draft, sheet, numbers));
    };
    if (std::ranges::none_of(drafts, overflows)) return;
    for (auto& draft : drafts) {
        if (is_marked(draft)) draft.left_out = "it is marked as a byte, but such rows have ranges that need more";
    }
}

/// Makes the type signed or unsigned as the range needs, or says why no type fits.
Result<void> fit_type_to_range(Draft& draft, const Sheet& sheet, const StatedRange& range, bool table_is_unsigned) {
    if (!is_one_of(draft.family, "int uint") || draft.is_joined) return {};
    const auto [low, high] = range;
    const double scale = draft.factor.value();
    const double half = std::ldexp(1, draft.width() - 1);
    if (!is_scaled(draft)) {
        if (!draft.has_type && !draft.bits && draft.registers == 2)
            draft.assumptions.emplace_back(
                "two registers with no type are read as an integer; if not, add --type float32");
        if (!is_whole(low.value_or(0)) || !is_whole(high.value_or(0))) {
            return fail(factor_only_in_range);
        }
        if (high > 2 * half && !draft.has_width && !draft.bits) {
            return fail("its range needs more than one register, and its type has no width");
        }
    }
    if (draft.family == "uint" && scale > 0 && draft.offset == 0 && !draft.bits) {
        if (low.value_or(0) < 0) {
            if (!is_scaled(draft) && high > half) return fail("its range fits neither a signed nor an unsigned type");
            if (draft.has_type) draft.assumptions.emplace_back("read as signed, as its minimum is negative");
            draft.family = "int";
            draft.has_type = true;
        } else if (!low && !table_is_unsigned && is_signed_temperature(draft, sheet, range)) {
            if (scale * half < 1000 || draft.unit.empty())
                draft.assumptions.emplace_back("no sign is given, so it is read as signed");
            draft.family = "int";
            draft.has_type = true;
        }
    } else if (draft.family == "int" && !draft.has_width && low >= 0 && high == 2 * half - 1) {
        draft.family = "uint";
    }
    if (!draft.has_type && !draft.bits && !low) {
        draft.assumptions.emplace_back("no type is given, so it is read as unsigned; if not, add --type");
    }
    return {};
}

std::optional<double> leading_number(const std::string& text, const NumberReader& numbers) {
    const auto number = numbers.certain_number(text);
    return number ? number : numbers.certain_number(trimmed(text.substr(0, text.find_first_not_of("+-0123456789.,"))));
}

/// The row's range in the columns up to `at`, over its stated one, if that is 1, 10, 0.1 or the like.
std::optional<double> ratio_of_ranges(const Draft& draft, std::size_t at, const Sheet& sheet,
                                      const NumberReader& numbers) {
    const auto low = leading_number(draft.row->cells[at - 1].text, numbers);
    const auto high = leading_number(draft.row->cells[at].text, numbers);
    const auto range = stated_range(draft, sheet, numbers);
    if (!low || !high || !range.low || !range.high || *range.high == 0) return std::nullopt;
    for (const double ratio : {0.01, 0.1, 1.0, 10.0, 100.0}) {
        if (is_about(*high, *range.high * ratio) && std::abs(*low - *range.low * ratio) < 1e-6) return ratio;
    }
    return std::nullopt;
}

/// Where two columns that are not read give most rows' ranges again, one pair is raw and the other scaled.
void check_second_ranges(std::vector<Draft>& drafts, const Sheet& sheet, const NumberReader& numbers) {
    const auto has_other_use = [&](std::size_t at) {
        return std::ranges::count(sheet.address_columns, at) != 0 || holds_samples(sheet.header[at].text) ||
               std::ranges::count(sheet.columns | std::views::values, at) != 0;
    };
    const auto has_range = [&](const Draft& draft) { return stated_range(draft, sheet, numbers).high.has_value(); };
    const auto with_range = std::ranges::count_if(drafts, has_range);
    for (std::size_t at = 1; with_range > 1 && at < sheet.header.size(); ++at) {
        if (has_other_use(at - 1) || has_other_use(at)) continue;
        const auto ratio = [&](const Draft& draft) { return ratio_of_ranges(draft, at, sheet, numbers); };
        if (2 * std::ranges::count_if(drafts, [&](const Draft& draft) { return ratio(draft).has_value(); }) <=
            with_range)
            continue;
        for (auto& draft : drafts) {
            if (draft.is_kept() && !is_scaled(draft) && ratio(draft).value_or(1) != 1)
                draft.left_out = factor_only_between_numbers;
        }
    }
}

/// Whether a default or an example is certainly one number with decimals, in no unit but the row's.
bool has_sample_with_decimals(const Draft& draft, const Sheet& sheet, const NumberReader& numbers) {
    return std::ranges::any_of(sheet.sample_columns, [&](std::size_t at) {
        const auto& text = draft.row->cells[at].text;
        const auto unit =
            read_unit(trimmed(text.substr(std::min(text.find_first_not_of("+-0123456789.,"), text.size()))));
        const bool unit_fits = unit.empty() || (draft.unit.empty() ? is_common_unit(unit) : unit == draft.unit);
        return text != "0,1" && unit_fits && !is_whole(leading_number(text, numbers).value_or(0));
    });
}

void take_limits(Draft& draft, const Sheet& sheet, const NumberReader& numbers) {
    const auto min = sheet.cell(*draft.row, Column::min);
    const auto max = sheet.cell(*draft.row, Column::max);
    const auto least = min.text.empty() ? std::nullopt : numbers.number(min);
    const auto most = max.text.empty() ? std::nullopt : numbers.number(max);
    if (least == 0 && most == 0) return;
    const bool usable = is_usable_factor(least.value_or(0)) && is_usable_factor(most.value_or(0));
    if (!usable || (least && most && *least >= *most) || (!least && !min.text.empty()) ||
        (!most && !max.text.empty())) {
        draft.remarks.emplace_back("min and max are not carried over, as they are not a range of numbers");
        return;
    }
    draft.min = least;
    draft.max = most;
}

void scale_limits(Draft& draft) {
    for (auto* limit : {&draft.min, &draft.max}) {
        if (*limit) *limit = rounded_value({**limit * draft.factor.value() + draft.offset, 1});
        if (*limit && !is_usable_factor(**limit)) limit->reset();
    }
    if (draft.factor.value() < 0) std::swap(draft.min, draft.max);
}

/// Whether no register could hold these limits, so that they must be scaled.
bool cannot_be_raw(const Draft& draft) {
    if (!draft.is_integer()) return false;
    return !is_whole(draft.min.value_or(0)) || !is_whole(draft.max.value_or(0)) ||
           (draft.factor.value() > 1 && draft.max > std::ldexp(1, draft.width())) ||
           (draft.family == "uint" && draft.offset < 0 && draft.min.value_or(0) < 0);
}

/// Whether temperatures and percentages end where scaled ones do. Raw ones would end ten times higher.
bool have_everyday_sizes(const std::vector<const Draft*>& drafts) {
    constexpr double hottest = 150;
    bool found = false;
    for (const auto* draft : drafts) {
        if (!draft->max || (!is_temperature(*draft) && draft->unit != "%")) continue;
        if (*draft->max > hottest || draft->factor.value() > 0.1 || draft->offset != 0) return false;
        // A correction of ±100 may well be ±10.0.
        found = found || (draft->min != -*draft->max && (draft->unit != "%" || draft->max == 100));
    }
    return found;
}

void check_limits_are_scaled(const std::vector<Draft>& drafts, const Sheet& sheet, Problems& problems, Notes& notes) {
    std::vector<const Draft*> open;
    for (const auto& draft : drafts) {
        const bool differs =
            draft.min.value_or(0) != 0 || draft.max.value_or(0) != 0 || (draft.offset != 0 && (draft.min || draft.max));
        if (draft.is_kept() && is_scaled(draft) && differs && !repeats_type(draft)) open.push_back(&draft);
    }
    if (open.empty() || std::ranges::any_of(open, [](const Draft* draft) { return cannot_be_raw(*draft); })) return;
    if (have_everyday_sizes(open))
        return notes.assumed("min and max", "taken as scaled values; if they are raw, add --limits raw");
    const auto& example = *open.front();
    const bool by_max = example.max && (*example.max != 0 || !example.min);
    const double limit = by_max ? *example.max : *example.min;
    problems.add(
        sheet.cell(*example.row, by_max ? Column::max : Column::min).place,
        fmt::format("this limit may be {} or, once scaled, {}; add --limits scaled for the first, --limits raw "
                    "for the second, or --limits ignore",
                    number_text(limit),
                    number_text(rounded_value({limit * example.factor.value() + example.offset, 1}))));
}

}  // namespace

StatedRange stated_range(const Draft& draft, const Sheet& sheet, const NumberReader& numbers) {
    const auto end = [&](Column column) { return leading_number(sheet.cell(*draft.row, column).text, numbers); };
    const StatedRange range{end(Column::min), end(Column::max)};
    if ((range.low || range.high) && range.low != range.high) return range;
    const auto span = numbers.span(sheet.cell(*draft.row, Column::range).text);
    return span ? StatedRange{span->low, span->high} : StatedRange{};
}

std::vector<double> steps_by_range(const Draft& draft, const Sheet& sheet, const NumberReader& numbers) {
    std::vector<double> steps;
    const auto [low, high] = stated_range(draft, sheet, numbers);
    for (const auto end : {low, high}) {
        if (!end || *end == 0 || is_end_of_type(*end, draft.width())) continue;
        for (const int bits : {draft.width(), draft.width() - 1}) steps.push_back(std::ldexp(std::abs(*end), -bits));
    }
    return steps;
}

bool is_about(double number, double other) {
    return std::abs(number / other - 1) < 2e-4;
}

void read_limits(std::vector<Draft>& drafts, const Sheet& sheet, const Answers& answers, const NumberReader& numbers,
                 Problems& problems, Notes& notes) {
    const auto& flag = answers.flags.limits;
    const bool table_is_unsigned = says_unsigned(sheet.preamble);
    check_marked_bytes(drafts, sheet, numbers);
    check_second_ranges(drafts, sheet, numbers);
    for (auto& draft : drafts) {
        if (!draft.is_kept() || !draft.is_number()) continue;
        const auto range = stated_range(draft, sheet, numbers);
        if (const auto fitted = fit_type_to_range(draft, sheet, range, table_is_unsigned); !fitted) {
            draft.left_out = fitted.error();
        } else if (draft.is_integer() && !is_scaled(draft) && has_sample_with_decimals(draft, sheet, numbers)) {
            draft.left_out = factor_only_in_text;
        } else if (flag != "ignore" && !draft.is_joined) {
            take_limits(draft, sheet, numbers);
        }
    }
    if (flag.empty()) check_limits_are_scaled(drafts, sheet, problems, notes);
    for (auto& draft : drafts) {
        // As scaled values, a type's own ends would cut off readings that it can hold.
        const bool would_cut =
            flag.empty() && repeats_type(draft) && (std::abs(draft.factor.value()) > 1 || draft.offset != 0);
        if (flag == "raw" || would_cut) scale_limits(draft);
    }
}

}  // namespace rtu2mqtt::importing
