#include "config/import/csv_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "config/import/csv_address_cells.hpp"
#include "config/import/csv_numbers.hpp"
#include "config/import/csv_offsets.hpp"
#include "config/import/csv_prose.hpp"
#include "config/import/words.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

bool is_table_name(const std::string& text) {
    return !table_in_cell(text).empty() && !all_digits(squeezed(text));
}

bool is_byte_mark(const std::string& text) {
    return read_byte_mark(text).has_value();
}

/// Such as x10, /10, 0.1 V, FIX2 or raw * 0.1.
bool hints_at_factor(const std::string& text) {
    const auto lower = lower_case(text);
    if (looks_like_factor(text)) return true;
    if (lower.starts_with("fix") && all_digits(lower.substr(3))) return true;
    const auto plain = replaced(replaced(lower, " ", ""), ",", ".");
    return text.size() <= 20 && (has_any_of(plain, "*10 /10 x10 *0. x0.") ||
                                 (factor_length(text) > 0 && (plain.starts_with("0.1") || plain.starts_with("0.01") ||
                                                              plain.starts_with("0.001"))));
}

/// Other numbers, such as 62, are more likely a code or a reading.
bool is_usual_factor(const std::string& text) {
    const auto number = parse_finite(replaced(text, ",", "."));
    return looks_like_factor(text) && (!number || is_power_of_ten(*number) || !is_whole(*number));
}

class ColumnAssigner {
public:
    ColumnAssigner(Sheet& sheet, const Answers& answers, Problems& problems, Notes& notes)
        : sheet_(sheet), answers_(answers), problems_(problems), notes_(notes), settled_(sheet.header.size()) {}

    /// Flags come before known headings, and those before probable ones.
    void assign() {
        for (const auto step : {&ColumnAssigner::assign_by_flag, &ColumnAssigner::assign_address,
                                &ColumnAssigner::assign_by_heading, &ColumnAssigner::assign_probable,
                                &ColumnAssigner::assign_probable_name, &ColumnAssigner::judge_unknown}) {
            for (std::size_t at = 0; at < settled_.size(); ++at) {
                if (!settled_[at]) settled_[at] = (this->*step)(at);
            }
        }
        for (const auto& named : answers_.columns) check_is_there(named);
        check_offsets();
        if (sheet_.address_columns.empty()) {
            problems_.add(sheet_.header[0].place,
                          "no column holds addresses such as 40001, 12 or 0x000C; name one, as in --column 1=address");
        }
        if (sheet_.address_columns.size() > max_address_columns) sheet_.address_columns.resize(max_address_columns);
    }

private:
    const std::string& heading(std::size_t at) const { return sheet_.header[at].text; }
    bool has(Column kind) const { return sheet_.columns.contains(kind); }

    /// The part of a column's filled cells that pass, or `if_empty`.
    template <class Test>
    double share(std::size_t at, Test test, double if_empty = 0) const {
        double filled = 0;
        double passed = 0;
        for (const auto& row : sheet_.rows) {
            if (is_blank(row.cells[at].text)) continue;
            ++filled;
            if (test(row.cells[at].text)) ++passed;
        }
        return filled == 0 ? if_empty : passed / filled;
    }

    bool is_empty(std::size_t at) const {
        return std::ranges::all_of(sheet_.rows, [&](const Row& row) { return is_blank(row.cells[at].text); });
    }

    bool mostly_fits(std::size_t at, Column kind) const {
        return share(at, [&](const std::string& text) { return fits_column(kind, text); }) > 0.5;
    }

    std::set<std::string_view> distinct_cells(std::size_t at) const {
        std::set<std::string_view> cells;
        for (const auto& row : sheet_.rows) {
            if (!is_blank(row.cells[at].text)) cells.insert(row.cells[at].text);
        }
        return cells;
    }

    void check_is_there(const Answers::NamedColumn& named) {
        std::vector<std::string> headings;
        for (std::size_t at = 0; at < sheet_.header.size(); ++at) {
            if (named.is(at, heading(at))) return;
            if (!heading(at).empty()) headings.push_back(heading(at));
        }
        problems_.add(sheet_.header[0].place,
                      fmt::format("--column: there is no column {}; {}", in_quotes(named.heading),
                                  named.number != 0 || headings.empty()
                                      ? fmt::format("use a number from 1 to {}", sheet_.header.size())
                                      : suggest(named.heading, headings)));
    }

    void check_offsets() {
        if (!has(Column::offset) || flagged_.contains(Column::offset) || sheet_.address_columns.empty()) return;
        if (const auto at = sheet_.columns.at(Column::offset); offsets_follow_addresses(sheet_, at))
            ask(at, "follows the addresses, so it may not be added to the values", Column::offset);
    }

    bool assign_by_flag(std::size_t at) {
        const auto kind = answers_.column(at, heading(at));
        if (kind == Column::unknown) return false;
        flagged_.insert(kind);
        if (kind == Column::address) {
            sheet_.address_columns.push_back(at);
        } else if (kind != Column::ignored) {
            take(at, kind);
        }
        return true;
    }

    bool assign_address(std::size_t at) {
        if (read_heading(heading(at)).column != Column::address) return false;
        if (!is_empty(at) && share(at, looks_like_address) < 0.5) return false;
        const auto is_address = [](const Cell& cell) { return read_heading(cell.text).column == Column::address; };
        if (squeezed(heading(at)) == "registers" && std::ranges::count_if(sheet_.header, is_address) > 1) {
            take(at, Column::count);
        } else if (!flagged_.contains(Column::address) && !is_empty(at)) {
            sheet_.address_columns.push_back(at);
        }
        return true;
    }

    /// "Type", "Register type", "Size" and "Mode" each head several different things, so the cells decide.
    Column by_content(std::size_t at, Column named) const {
        if (mostly_fits(at, Column::type)) return Column::type;
        if (named == Column::count) return named;
        if (named == Column::address) return Column::name;
        if (share(at, [](const std::string& text) { return read_access(text).has_value(); }) > 0.5) {
            return Column::access;
        }
        if (share(at, is_table_name) > 0.5) return Column::table;
        if (squeezed(heading(at)) == "function" && !mostly_fits(at, Column::table)) return Column::description;
        return named;
    }

    bool has_probable_address() const {
        for (std::size_t at = 0; at < settled_.size(); ++at) {
            if (!settled_[at] && probable_column(heading(at)) == Column::address && mostly_fits(at, Column::address)) {
                return true;
            }
        }
        return false;
    }

    /// Modbus TCP calls a device's address its unit.
    bool may_hold_unit_identifiers(std::size_t at) const {
        const auto cells = distinct_cells(at);
        return std::ranges::all_of(cells, all_digits) && cells != std::set<std::string_view>{"1"};
    }

    bool assign_by_heading(std::size_t at) {
        if (is_empty(at)) return true;
        auto kind = read_heading(heading(at)).column;
        if (has_word(heading(at), "byte") && share(at, is_byte_mark) > 0.5) kind = Column::bit;
        if (kind == Column::unknown) return false;
        if (kind == Column::unit && may_hold_unit_identifiers(at)) {
            ask(at, "may hold factors, or number devices, and a profile is for one", Column::unknown);
            return true;
        }
        if (kind == Column::offset) {
            // Beside "Point address" it may be either, and is asked about.
            if (sheet_.address_columns.empty() && has_probable_address()) return false;
            if (sheet_.address_columns.empty() || offsets_repeat_address(sheet_, at)) {
                sheet_.address_columns.push_back(at);
                return true;
            }
        }
        for (const auto vague : {Column::type, Column::table, Column::access, Column::count, Column::address}) {
            if (kind != vague) continue;
            kind = by_content(at, kind);
            break;
        }
        if (flagged_.contains(kind)) {
            note_as_unread(at);
        } else if (kind == Column::table && !mostly_fits(at, kind)) {
            ask(at, "does not hold tables such as holding or 03", Column::unknown);
        } else {
            take(at, kind);
        }
        return true;
    }

    bool descriptions_name_every_row() const {
        return std::ranges::none_of(sheet_.rows,
                                    [&](const Row& row) { return sheet_.cell(row, Column::description).text.empty(); });
    }

    bool assign_probable(std::size_t at) {
        const auto kind = probable_column(heading(at));
        if (kind == Column::unknown || (kind != Column::formula && !mostly_fits(at, kind))) return false;
        if (kind == Column::range && missing_column_like(at) == Column::access) return false;
        if (kind == Column::ignored) {
            if (speaks_of_decoding(heading(at)) && squeezed(heading(at)) != "isscale") return false;
            note_as_unread(at);
            if (holds_samples(heading(at))) sheet_.sample_columns.push_back(at);
        } else if (kind == Column::address) {
            if (!sheet_.address_columns.empty() && !is_next_to_address(at)) return false;
            sheet_.address_columns.push_back(at);
        } else if (kind == Column::name || kind == Column::description) {
            return false;
        } else {
            if (has(kind) || (sheet_.has_factor_column() && (kind == Column::scale || kind == Column::divisor)))
                return false;
            take(at, kind);
        }
        has_probable_column_ = has_probable_column_ || (kind != Column::ignored && kind != Column::range);
        return true;
    }

    /// Points' names are topics. A table that known headings explain in full gives the names that it always gave.
    bool assign_probable_name(std::size_t at) {
        const auto kind = probable_column(heading(at));
        if (kind != Column::name && kind != Column::description) return false;
        if (has(kind == Column::name ? Column::second_name : kind) || missing_column_like(at)) return false;
        const bool has_names = has(Column::name) || descriptions_name_every_row();
        const auto unnamed = std::ranges::count_if(
            sheet_.rows, [&](const Row& row) { return sheet_.cell(row, Column::name).text.empty(); });
        const bool fills_gaps =
            kind == Column::name && has(kind) && 2 * static_cast<std::size_t>(unnamed) > sheet_.rows.size();
        if (fills_gaps || has_probable_column_ || !answers_.columns.empty() || !answers_.types.empty() ||
            (!has_names && squeezed(heading(at)) == "title")) {
            take(at, kind);
        } else if (kind == Column::name && !has_names) {
            sheet_.prose_columns.push_back(at);
            notes_.add(sheet_.label(at),
                       fmt::format("not read; to name the points by it, add --column {}=name", at + 1));
        } else {
            pass_over(at);
        }
        return true;
    }

    bool is_next_to_address(std::size_t at) const {
        return std::ranges::all_of(sheet_.rows, [&](const Row& row) {
            const auto own = parse_unsigned(row.cells[at].text);
            const auto other = parse_unsigned(row.cells[sheet_.address_columns[0]].text);
            return own && other && (std::max(*own, *other) - std::min(*own, *other)) % 10'000 == 1;
        });
    }

    /// Numbers that differ in every row label the rows, as a running number or a parameter's does.
    bool labels_rows(std::size_t at) const {
        const auto cells = distinct_cells(at);
        const auto is_tens = [](std::string_view text) { return is_power_of_ten(parse_finite(text).value_or(0)); };
        return cells.size() == sheet_.rows.size() && std::ranges::all_of(cells, all_digits) &&
               !std::ranges::all_of(cells, is_tens);
    }

    bool heading_says_unit(std::size_t at) const { return has_any_of(lower_case(heading(at)), "unit einheit"); }

    /// The column that the table lacks and whose cells these could be, whatever the language of their heading.
    std::optional<Column> missing_column_like(std::size_t at) const {
        // A lone W is more likely watts.
        const auto grants_writing = [](const std::string& text) {
            return read_access(text).value_or(Access::read) != Access::read && !is_common_unit(text);
        };
        if (!has(Column::access) && mostly_fits(at, Column::access) && share(at, grants_writing) > 0)
            return Column::access;
        const auto is_answer = [](const std::string& text) {
            return !all_digits(text) && read_yes_or_no(text).has_value();
        };
        if (!has(Column::type) && !has(Column::sign) && !says_signed(sheet_.preamble) && share(at, is_answer) > 0.5)
            return Column::sign;
        const auto is_unit = [](std::string_view text) {
            return is_common_unit(trimmed(text.substr(factor_length(text))));
        };
        if (!has(Column::unit) && share(at, is_unit) > (heading_says_unit(at) ? 0 : 0.5)) return Column::unit;
        return std::nullopt;
    }

    /// What the column may be, if it may decide a value; `Column::unknown` when its cells do not suggest what.
    std::optional<Column> suspected_meaning(std::size_t at) const {
        const auto cells = distinct_cells(at);
        if (cells.size() == 1 && is_one_of(lower_case(*cells.begin()), "0 no false")) return std::nullopt;
        if (read_heading(heading(at)).column == Column::offset) return Column::offset;
        if (numbers_devices(heading(at))) return std::nullopt;
        const bool decodes = speaks_of_decoding(heading(at));
        if (!decodes && ((cells.size() == 1 && *cells.begin() == "1") || labels_rows(at))) return std::nullopt;
        if (mostly_fits(at, Column::order)) return Column::order;
        if (!has(Column::type) && mostly_fits(at, Column::type)) return Column::type;
        if (!has(Column::table) && share(at, is_table_name) > 0.5) return Column::table;
        if (share(at, [](const std::string& text) { return is_one_of(lower_case(text), "signed unsigned"); }) > 0.5) {
            return Column::sign;
        }
        if (const auto meaning = missing_column_like(at)) return meaning;
        if (share(at, hints_at_factor) >= 0.3) {
            return !sheet_.has_factor_column() && share(at, is_usual_factor) > 0.5 ? Column::scale : Column::unknown;
        }
        return decodes ? std::optional(Column::unknown) : std::nullopt;
    }

    bool judge_unknown(std::size_t at) {
        if (numbers_devices(heading(at)) && distinct_cells(at).size() > 1) {
            problems_.add(sheet_.header[at].place, several_devices(sheet_, at));
        } else if (const auto meaning = suspected_meaning(at); meaning == Column::unit && heading_says_unit(at)) {
            take(at, Column::unit);
        } else if (meaning) {
            ask(at, "is not understood, and may decide the values", *meaning);
        } else {
            // These may as well be the parts of one machine.
            if (has_word(heading(at), "device gerät equipment model") && distinct_cells(at).size() > 1)
                notes_.assumed(sheet_.label(at), "its rows are all taken for one device; if not, keep only one's rows");
            pass_over(at);
        }
        return true;
    }

    void ask(std::size_t at, std::string_view why, Column suspected) {
        const auto sample = distinct_cells(at);
        problems_.add(sheet_.header[at].place,
                      fmt::format("{0}, with cells such as {1}, {2}; add --column {3}={4} if it is {5}, or --column "
                                  "{3}=ignore",
                                  sheet_.label(at), in_quotes(*sample.rbegin()), why, at + 1,
                                  suspected == Column::unknown ? "MEANING" : flag_word(suspected),
                                  suspected == Column::unknown ? "one such as scale, type, decimals or unit" : "that"));
    }

    void note_as_unread(std::size_t at) { notes_.add(sheet_.label(at), "not read"); }

    /// It gives no key, but a cell of it may still say how its row is decoded.
    void pass_over(std::size_t at) {
        note_as_unread(at);
        sheet_.prose_columns.push_back(at);
    }

    void take(std::size_t at, Column kind) {
        if (kind == Column::name && has(kind)) kind = Column::second_name;
        const bool may_repeat = kind == Column::second_name || kind == Column::description;
        if (may_repeat || kind == Column::name) sheet_.prose_columns.push_back(at);
        if (sheet_.columns.emplace(kind, at).second) return;
        if (may_repeat) return note_as_unread(at);
        const auto first = sheet_.columns[kind];
        problems_.add(sheet_.header[at].place,
                      fmt::format("{} and {} mean the same; add --column {}=ignore or --column {}=ignore",
                                  sheet_.label(first), sheet_.label(at), first + 1, at + 1));
    }

    Sheet& sheet_;
    const Answers& answers_;
    Problems& problems_;
    Notes& notes_;
    std::vector<bool> settled_;
    std::set<Column> flagged_;
    bool has_probable_column_ = false;
};

}  // namespace

bool fits_column(Column column, const std::string& text) {
    switch (column) {
        case Column::address:
        case Column::last_address:
            return looks_like_address(text);
        case Column::table:
            return !table_in_cell(text).empty();
        case Column::type:
            return read_type(text) || split_off_bits(text);
        case Column::sign:
            return read_yes_or_no(text) || is_one_of(lower_case(text), "signed unsigned s u");
        case Column::order:
            return !read_order(text).empty() || lower_case(text).starts_with(unclear_order);
        case Column::access:
            return read_access(text) || read_yes_or_no(text);
        case Column::scale:
        case Column::divisor:
        case Column::gain:
            return looks_like_factor(text);
        case Column::offset:
        case Column::min:
        case Column::max:
            return looks_like_number(text);
        case Column::unit:
            return !looks_like_number(text);
        default:
            return true;
    }
}

std::string several_devices(const Sheet& sheet, std::size_t column) {
    return fmt::format(
        "{} names several devices, and a profile is for one; keep only its rows, or add --column {}=ignore if all are "
        "alike",
        sheet.label(column), column + 1);
}

void assign_columns(Sheet& sheet, const Answers& answers, Problems& problems, Notes& notes) {
    ColumnAssigner(sheet, answers, problems, notes).assign();
}

}  // namespace rtu2mqtt::importing
