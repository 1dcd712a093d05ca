#include "config/import/csv_text_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "config/import/csv_groups.hpp"
#include "config/import/csv_limits.hpp"
#include "config/import/csv_missing_factors.hpp"
#include "config/import/csv_prose.hpp"
#include "config/import/csv_register_parts.hpp"
#include "config/import/words.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

bool has_spoken_factor(const Draft& draft, const SpokenFactor& spoken, std::string_view text) {
    const double scale = std::abs(draft.factor.value());
    if ((spoken.digits.empty() && spoken.others.empty()) || scale == 1) return scale != 1;
    const auto is_scale = [&](double size) { return is_about(scale, size) || is_about(scale, 1 / size); };
    if (std::ranges::any_of(spoken.others, is_scale)) return true;
    // A setting may move in steps of 0.5 while its register counts tenths.
    const auto is_step = [&](double size) { return size < 1 && is_about(size / scale, std::round(size / scale)); };
    if (spoken.digits.empty() && std::ranges::all_of(spoken.others, is_step)) return true;
    // The text may be in kW for a unit of W, or the other way round.
    const bool has_prefix = has_word(text, "kw kwh kva kvar mv ma mah");
    return std::ranges::any_of(spoken.digits, [&](int digits) {
        const double size = std::pow(10, digits);
        return is_scale(size) || (has_prefix && (is_about(scale, 1000 / size) || is_about(scale, size / 1000)));
    });
}

Result<void> check_factor(const Draft& draft, const Sheet& sheet, const std::string& text) {
    const auto spoken = factor_in(text);
    if (!spoken.is_hinted || has_spoken_factor(draft, spoken, text)) return {};
    if (sheet.has_factor_cell(*draft.row) || draft.factor.value() != 1) {
        if (spoken.digits.empty() && spoken.others.empty()) return {};
        return fail("its text and its scale give different factors");
    }
    // A float needs no factor for its decimals, and a state's name may have some.
    const bool may_be_innocent = !draft.is_integer() || (draft.unit.empty() && lists_states(text));
    if (may_be_innocent && (!spoken.is_stated || lists_states(text))) return {};
    return fail(factor_only_in_text);
}

Result<void> check_offset(const Draft& draft, const std::string& text) {
    if (!draft.is_integer() || (draft.unit.empty() && lists_states(text))) return {};
    if (draft.factor.value() == 1 && digits_between_lists(text, draft.unit) != 0)
        return fail(factor_only_between_numbers);
    if (draft.offset == 0 && mentions_offset(text)) return fail("its text speaks of an offset, which no column gives");
    for (const auto [raw, value] : examples_in(text)) {
        const double ours = raw * draft.factor.value() + draft.offset;
        if (!is_about(ours, value) && !is_about(ours, value * 1000) && !is_about(ours * 1000, value) &&
            std::abs(ours - value) > 1e-9)
            return fail("the example in its text does not fit its scale and offset");
    }
    return {};
}

Result<void> check_sign(const Draft& draft, const std::string& text, const std::string& range,
                        const std::string& samples) {
    if (!draft.is_integer() || draft.bits) return {};
    if (mentions_sign_bit(text) && !(draft.family == "int" && says_signed(text) && !has_word(text, "magnitude")))
        return fail("its text speaks of a sign bit, which may not be two's complement");
    if (draft.family != "uint" || draft.offset != 0 || draft.factor.value() < 0) return {};
    if (has_range_below_zero(text) || says_signed(text) ||
        (!draft.has_type && mentions_sign(text) && !lists_states(text)))
        return fail("its text speaks of a sign, and its type has none");
    if (!draft.has_type && has_negative_number(range + samples))
        return fail("its range or its example has a minus, and it has no type");
    // -1 may be a mark for "no value", which a maximum turns into null.
    if (has_negative_number(draft.max ? replaced(samples + ' ', "; -1 ", "") : samples))
        return fail("its default or its example has a minus, and its type has none");
    return {};
}

Result<void> check_encoding(const Draft& draft, const std::string& text) {
    if (const auto family = encoding_in(text); !family.empty() && family != draft.family && !lists_states(text))
        return fail("its text speaks of BCD, characters or floating point, and its type does not");
    if (draft.registers > 1 || draft.bits) return {};
    if (draft.order.empty() && mentions_swapped_bytes(text))
        return fail("its text speaks of swapped bytes, and no column gives an order");
    // Without a unit or a factor, a byte may be flags, which are read well enough as they are.
    const bool is_quantity = !draft.unit.empty() || draft.factor.value() != 1;
    if (is_quantity && byte_in(text)) return fail("its text speaks of one byte, and it has no bits");
    const bool is_measured = is_common_unit(draft.unit) || draft.factor.value() != 1;
    if (is_measured && mentions_part_of_register(text) && !mentions_sign_bit(text))
        return fail("its text speaks of some bits or bytes, and its columns take the whole register");
    constexpr double largest_byte = 255;
    if ((is_measured || (draft.max && *draft.max <= largest_byte)) && shows_two_fields(text))
        return fail("its text shows two numbers in one register, and its unit or limits are for one");
    return {};
}

Result<void> check_row(const Draft& draft, const Sheet& sheet, std::string_view from_above) {
    const auto range = sheet.cell(*draft.row, Column::range).text;
    const auto text =
        fmt::format("{}{}{} ; {}", sheet.prose(*draft.row), from_above, range == "0,1" ? "" : range, draft.unit);
    if (draft.registers == 1 && !draft.bits && !lists_states(range) && gives_range_for_each_byte(range))
        return fail("its range is for two numbers, one in each byte");
    const auto lower_end = range + " ; " + sheet.cell(*draft.row, Column::min).text;
    std::string samples;
    for (const auto at : sheet.sample_columns) samples.append(" ; ").append(draft.row->cells[at].text);
    // A flag may have explained a type such as "0.1 °C" without its factor.
    const auto type = sheet.cell(*draft.row, Column::type).text;
    return check_factor(draft, sheet, read_type(type) ? text : text + " ; " + type)
        .and_then([&] { return check_offset(draft, text); })
        .and_then([&] { return check_sign(draft, text, lower_end, samples); })
        .and_then([&] { return check_encoding(draft, text); });
}

/// Not counting the phases L1 to L3, or the numbers of the row's own name.
bool has_other_number(std::string_view text, std::string_view title) {
    const auto own = words_of(title);
    const auto words = words_of(text);
    for (std::size_t at = 0; at < words.size(); ++at) {
        const bool is_phase = at > 0 && words[at - 1] == "l" && is_one_of(words[at], "1 2 3");
        if (all_digits(words[at]) && !is_phase && std::ranges::count(own, words[at]) == 0) return true;
    }
    return false;
}

bool names_device_address(std::string_view prose) {
    auto words = words_of(prose);
    std::erase_if(words, [](const std::string& word) { return is_one_of(word, "id address"); });
    return std::ranges::adjacent_find(words, [](const std::string& word, const std::string& next) {
               return is_one_of(word, "slave unit station") && all_digits(next);
           }) != words.end();
}

/// The checks above know only some ways to state a factor, an offset or a layout, but nearly all ways need a digit.
bool has_remark_with_number(const Draft& draft, const Sheet& sheet) {
    const auto title = sheet.title_of(*draft.row);
    return std::ranges::any_of(sheet.prose_columns, [&](std::size_t at) {
        const auto& text = draft.row->cells[at].text;
        return has_other_number(text, title) && !(draft.unit.empty() && lists_states(text));
    });
}

/// What the points lack that a line outside the rows speaks of, with the remedy; empty if they lack nothing.
std::string_view disagreement(const std::string& line, const std::vector<const Draft*>& points,
                              const Answers& answers) {
    const auto any = [&](const auto& test) { return std::ranges::any_of(points, test); };
    const auto spoken = factor_in(line);
    if (spoken.is_stated && answers.types.empty() && any([](const Draft* point) { return point->is_integer(); }) &&
        !any([&](const Draft* point) { return has_spoken_factor(*point, spoken, line); }))
        return "a factor, which no column gives; add a column Scale, or a flag such as --type 'int16*0.1' or --type "
               "'WORD=int16*0.1'";
    if (mentions_offset(line) && !any([](const Draft* point) { return point->offset != 0; }))
        return "an offset, which no column gives; add a column Offset";
    if ((says_signed(line) || mentions_sign(line) || mentions_sign_bit(line) || mentions_wide_type(line) ||
         !encoding_in(line).empty()) &&
        any([](const Draft* point) { return !point->has_type && !point->bits; }))
        return "a sign or a type, and some rows have none; add a column Type, or a flag such as --type int16";
    if (const auto order = order_in(line); !order.empty() && order != "abcd" && any([](const Draft* point) {
            return point->registers > 1 && point->order.empty();
        }))
        return "the order of words; add --order cdab or --order abcd";
    return {};
}

}  // namespace

void check_against_text(std::vector<Draft>& drafts, const Sheet& sheet, const Answers& answers, Problems& problems) {
    std::vector<const Draft*> points;
    const auto from_above = remarks_from_above(drafts, sheet);
    for (std::size_t at = 0; at < drafts.size(); ++at) {
        auto& draft = drafts[at];
        if (!draft.is_kept() || !draft.is_number()) continue;
        if (const auto checked = check_row(draft, sheet, ""); !checked) {
            draft.left_out = checked.error();
        } else if (!from_above[at].empty() && !check_row(draft, sheet, from_above[at])) {
            draft.left_out = "the remark of a like row above it may be for this one too, and no column gives it";
        } else if (draft.is_integer() && !draft.bits && has_remark_with_number(draft, sheet)) {
            draft.assumptions.emplace_back(
                "the numbers in its remark are taken not to change its value; read the remark");
        }
        if (names_device_address(sheet.prose(*draft.row)))
            draft.assumptions.emplace_back("its text may name another device's address, and a profile is for one");
        points.push_back(&draft);
    }
    for (const auto& line : sheet.other_text) {
        const auto what = disagreement(line.text, points, answers);
        if (what.empty()) continue;
        problems.add(line.place, fmt::format("this text speaks of {}, or remove the text if it does not apply", what));
        return;
    }
}

}  // namespace rtu2mqtt::importing
