#include "config/import/csv_answers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "config/import/words.hpp"
#include "config/yaml/problems.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

constexpr Spellings<Column> flag_words[] = {{Column::address, "address"}, {Column::last_address, "end"},
                                            {Column::name, "name"},       {Column::description, "description"},
                                            {Column::table, "table"},     {Column::type, "type"},
                                            {Column::sign, "signed"},     {Column::count, "length"},
                                            {Column::bytes, "bytes"},     {Column::order, "order"},
                                            {Column::bit, "bit"},         {Column::scale, "scale"},
                                            {Column::divisor, "divisor"}, {Column::gain, "gain"},
                                            {Column::offset, "offset"},   {Column::decimals, "decimals"},
                                            {Column::formula, "formula"}, {Column::unit, "unit"},
                                            {Column::access, "access"},   {Column::min, "min"},
                                            {Column::max, "max"},         {Column::range, "range"},
                                            {Column::ignored, "ignore"}};

Result<Answers::NamedColumn> read_column_flag(std::string_view text) {
    const auto equals = text.rfind('=');
    if (equals == std::string_view::npos || equals == 0) {
        return fail(fmt::format("--column cannot be {}; write a heading or a number and what it is, as in 2=name",
                                in_quotes(text)));
    }
    const auto word = lower_case(trimmed(text.substr(equals + 1)));
    const auto heading = trimmed(text.substr(0, equals));
    const auto meaning = meaning_of(word, flag_words);
    if (meaning != Column::unknown) {
        return Answers::NamedColumn{std::string(heading), static_cast<std::size_t>(parse_unsigned(heading).value_or(0)),
                                    meaning};
    }
    std::vector<std::string> known;
    for (const auto& entry : flag_words) known.emplace_back(entry.second);
    return fail(fmt::format("--column: a column cannot be {}; {}", in_quotes(word), suggest(word, known)));
}

Result<void> read_type_flag(std::string_view text, Answers& answers) {
    const auto equals = text.rfind('=');
    const auto word = equals == std::string_view::npos ? "" : lower_case(trimmed(text.substr(0, equals)));
    const auto meaning = text.substr(equals + 1);
    const auto star = meaning.find('*');
    const auto term = read_type(trimmed(meaning.substr(0, star)));
    const bool has_scale = star != std::string_view::npos;
    const auto scale = has_scale ? parse_finite(trimmed(meaning.substr(star + 1))) : std::nullopt;
    if (!term || (has_scale && scale.value_or(0) == 0)) {
        return fail(
            fmt::format("--type cannot be {}; write one such as float32, u8=uint16 or T1=int16*0.1", in_quotes(text)));
    }
    answers.types[word] = {*term, scale};
    return {};
}

}  // namespace

bool Answers::NamedColumn::is(std::size_t position, std::string_view its_heading) const {
    if (number != 0) return number == position + 1;
    return heading == its_heading || (!squeezed(heading).empty() && squeezed(heading) == squeezed(its_heading));
}

Column Answers::column(std::size_t position, std::string_view heading) const {
    const auto found = std::find_if(columns.rbegin(), columns.rend(),
                                    [&](const NamedColumn& named) { return named.is(position, heading); });
    return found == columns.rend() ? Column::unknown : found->meaning;
}

const Answers::NamedType* Answers::type(std::string_view word) const {
    const auto found = types.find(lower_case(word));
    return found == types.end() ? nullptr : &found->second;
}

Result<Answers> read_answers(const CsvOptions& options) {
    for (const auto& [flag, value, choices] :
         {std::tuple("table", options.table, "holding input coil discrete access"),
          std::tuple("radix", options.radix, "dec hex"), std::tuple("decimal", options.decimal, "point comma"),
          std::tuple("factor", options.factor, "multiplies divides exponent"),
          std::tuple("limits", options.limits, "scaled raw ignore"),
          std::tuple("order", options.order, "abcd cdab badc dcba")}) {
        if (value.empty() || is_one_of(value, choices)) continue;
        const auto known = split(choices, ' ');
        return fail(
            fmt::format("--{} cannot be {}; {}", flag, in_quotes(value), suggest(value, {known.begin(), known.end()})));
    }
    Answers answers{.flags = options};
    for (const auto& text : options.columns) {
        // One flag may name several columns, but a heading may have a comma too.
        const auto parts = split(text, ',');
        const bool is_list = std::ranges::all_of(parts, [](std::string_view part) { return has_any_of(part, "="); });
        for (const auto part : is_list && !parts.empty() ? parts : std::vector<std::string_view>{text}) {
            auto column = read_column_flag(part);
            if (!column) return fail(column.error());
            answers.columns.push_back(std::move(*column));
        }
    }
    for (const auto& text : options.types) {
        if (const auto read = read_type_flag(text, answers); !read) return fail(read.error());
    }
    return answers;
}

std::string_view flag_word(Column column) {
    const auto* found = std::ranges::find(flag_words, column, &Spellings<Column>::first);
    return found == std::end(flag_words) ? "ignore" : found->second;
}

std::string type_flag(const std::string& word, std::string_view type) {
    if (word.empty()) return fmt::format("--type {}", type);
    const auto shown = word.size() > 30 || has_any_of(word, "'") ? "WORD" : word;
    const bool is_plain = !has_any_of(type, "*") &&
                          std::ranges::all_of(shown, [](char c) { return is_letter(c) || is_digit(c) || c == '_'; });
    return fmt::format("--type {0}{1}={2}{0}", is_plain ? "" : "'", shown, type);
}

}  // namespace rtu2mqtt::importing
