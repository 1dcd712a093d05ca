#include "config/import/csv_addresses.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "config/import/csv_address_cells.hpp"
#include "config/import/csv_prose.hpp"
#include "config/import/csv_types.hpp"
#include "config/import/words.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::importing {
namespace {

std::string table_of_prefix(char prefix) {
    constexpr std::string_view prefixes = "0134";
    const auto at = prefixes.find(prefix);
    return at == std::string_view::npos ? "" : std::string(split("coil discrete input holding", ' ')[at]);
}

bool is_reference(Numbering numbering) {
    return numbering == Numbering::reference || numbering == Numbering::reference_from_zero;
}

struct Reference {
    std::string table;
    int number = 0;
};

std::optional<Reference> as_reference(const Written& written, int first = 1) {
    if (!all_digits(written.digits) || (written.hex && written.prefix != '0')) return std::nullopt;
    auto digits = written.digits;
    if (written.prefix != 0) {
        digits.insert(0, 1, written.prefix);
    } else if (digits.size() < 5) {
        digits.insert(0, 1, '0');  // A spreadsheet drops a coil's leading zeros.
    }
    const Reference reference{table_of_prefix(digits[0]), static_cast<int>(*parse_unsigned(digits.substr(1)))};
    const bool fits = digits.size() <= 7 && reference.number >= first && reference.number <= 0xFFFF + first;
    return fits && !reference.table.empty() ? std::optional(reference) : std::nullopt;
}

std::optional<std::int64_t> plain_number(const Cell& cell) {
    const auto written = read_written(cell.text);
    if (!written || (written->prefix != 0 && written->prefix != '0')) return std::nullopt;
    return parse_unsigned(written->digits, written->hex ? 16 : 10);
}

/// Whether `other` is one more than `column` in every row, which shows that `column` counts from 0.
bool is_one_below(const Sheet& sheet, std::size_t column, std::size_t other) {
    return std::ranges::all_of(sheet.rows, [&](const Row& row) {
        const auto number = plain_number(row.cells[column]);
        return number && plain_number(row.cells[other]) == *number + 1;
    });
}

/// Whether `other` holds the wire address of the reference in `column`, in every row.
bool confirms_references(const Sheet& sheet, std::size_t column, std::size_t other) {
    return std::ranges::all_of(sheet.rows, [&](const Row& row) {
        const auto written = read_written(row.cells[column].text);
        const auto reference = written ? as_reference(*written) : std::nullopt;
        return reference && plain_number(row.cells[other]) == reference->number - 1;
    });
}

/// A column whose own numbering is not known still has to keep the distance from the addresses that most rows show.
void mark_contradictions(const Sheet& sheet, std::size_t column, std::vector<Location>& locations) {
    std::vector<std::size_t> fewest;
    std::size_t most_agreeing = 0;
    for (const int base : {10, 16}) {
        for (const int distance : {0, 1}) {
            std::vector<std::size_t> differing;
            std::size_t agreeing = 0;
            for (std::size_t row = 0; row < locations.size(); ++row) {
                const auto written = read_written(sheet.rows[row].cells[column].text);
                const auto number = written ? parse_unsigned(written->digits, written->hex ? 16 : base) : std::nullopt;
                if (!number) continue;
                // References differ from addresses by tens of thousands.
                if ((static_cast<std::int64_t>(*number) - locations[row].address - distance) % 10'000 == 0) {
                    ++agreeing;
                } else {
                    differing.push_back(row);
                }
            }
            if (agreeing <= std::max(most_agreeing, differing.size())) continue;
            most_agreeing = agreeing;
            fewest = std::move(differing);
        }
    }
    for (const auto row : fewest) locations[row].is_contradicted = true;
}

/// SunSpec and SMA number their registers from 40001 and 30001, but send those numbers and not 0.
bool has_words_of_long_addresses(const Sheet& sheet) {
    const auto is_such = [](const Cell& cell) {
        const auto text = lower_case(cell.text);
        return has_any_of(text, "sunspec sunssf susy") || is_one_of(text, "suns fix0 fix1 fix2 fix3") ||
               text.ends_with("_sf");
    };
    return is_such({sheet.title, {}}) ||
           std::ranges::any_of(sheet.rows, [&](const Row& row) { return std::ranges::any_of(row.cells, is_such); });
}

/// Reads one column of addresses.
class AddressColumn {
public:
    AddressColumn(const Sheet& sheet, std::size_t column, const Answers& answers, Numbering numbering)
        : sheet_(sheet),
          column_(column),
          answers_(answers),
          numbering_(numbering),
          heading_(read_heading(sheet.header[column].text)) {
        if (heading_.column == Column::offset) heading_.numbering = Numbering::zero_based;
        read_cells();
        if (problems.empty()) settle_radix();
        if (problems.empty()) settle_numbering();
        if (!problems.empty()) return;
        for (std::size_t row = 0; row < written_.size() && !stopped_; ++row) locations.push_back(locate(row));
    }

    std::vector<Location> locations;
    Problems problems;
    std::string assumption;

private:
    const Cell& cell(std::size_t row) const { return sheet_.rows[row].cells[column_]; }

    void complain(std::size_t row, std::string_view message) {
        problems.add(cell(row).place, fmt::format("{} {}", in_quotes(cell(row).text), message));
    }

    void read_cells() {
        for (std::size_t row = 0; row < sheet_.rows.size(); ++row) {
            const auto written = read_written(cell(row).text);
            if (!written) complain(row, "is not an address; write it as 40001, 12 or 0x000C");
            written_.push_back(written.value_or(Written{}));
            stated_.push_back(table_in_cell(sheet_.cell(sheet_.rows[row], Column::table).text));
            // A column of types may have "Coil" among them.
            if (const auto type = squeezed(sheet_.cell(sheet_.rows[row], Column::type).text);
                stated_.back().empty() && is_one_of(type, "coil discreteinput")) {
                stated_.back() = table_in_cell(type);
            }
        }
    }

    void settle_radix() {
        const auto radix = heading_.radix.empty() ? answers_.flags.radix : heading_.radix;
        const bool four_digits = std::ranges::all_of(written_, [](const Written& w) { return w.digits.size() == 4; });
        const bool letters = !std::ranges::all_of(written_, [](const Written& w) { return all_digits(w.digits); });
        for (std::size_t row = 0; row < written_.size() && problems.empty(); ++row) {
            auto& written = written_[row];
            if (written.hex || written.prefix != 0) continue;
            written.hex = radix == "hex" || (radix.empty() && four_digits && letters);
            if (written.hex) continue;
            if (!all_digits(written.digits)) {
                complain(row, "is not a decimal address; correct it, or add --radix hex if all are hexadecimal");
            } else if (radix.empty() && written.digits.size() == 4 && written.digits.starts_with('0') &&
                       !written.digits.starts_with("000")) {
                complain(row, "may be decimal or hexadecimal; add --radix dec or --radix hex");
            }
        }
    }

    /// Whether everything else that the row says agrees with taking its address as a reference.
    bool is_clear_reference(std::size_t row) const {
        const auto reference = as_reference(written_[row]);
        if (!reference || (!stated_[row].empty() && stated_[row] != reference->table)) return false;
        const auto access = access_of(sheet_, sheet_.rows[row]);
        if (access == Access::read_write && is_one_of(reference->table, "input discrete")) return false;
        if (is_one_of(reference->table, "input holding")) return true;
        const auto type = read_type(sheet_.cell(sheet_.rows[row], Column::type).text);
        if (type && type->family != "bool") return false;
        return type || !stated_[row].empty() || written_[row].prefix != 0 || written_[row].digits.size() >= 5;
    }

    /// Many devices put numbers such as 33000 on the wire, so the look of a reference is not enough.
    bool has_evidence_of_references() const {
        if (std::ranges::any_of(written_, [](const Written& w) { return w.prefix != 0 && w.prefix != '0'; })) {
            return true;
        }
        const auto confirms = [&](std::size_t other) { return confirms_references(sheet_, column_, other); };
        if (std::ranges::any_of(sheet_.address_columns, confirms)) return true;
        if (has_words_of_long_addresses(sheet_)) return false;
        if (has_any_of(squeezed(sheet_.header[column_].text), "reference plc")) return true;

        std::map<std::string, int> first_of_table;
        bool every_table_agrees = true;
        constexpr int first_block = 200;
        std::size_t in_first_block = 0;
        for (std::size_t row = 0; row < written_.size(); ++row) {
            const auto [table, number] = *as_reference(written_[row]);
            auto& first = first_of_table.emplace(table, number).first->second;
            first = std::min(first, number);
            in_first_block += number <= first_block ? 1 : 0;
            every_table_agrees = every_table_agrees && (stated_[row] == table || sheet_.rows[row].section == table);
        }
        if (const auto& flag = answers_.flags.table;
            is_one_of(flag, "holding input") && !every_table_agrees && !first_of_table.contains(flag)) {
            return false;
        }
        constexpr int near_the_start = 20;
        constexpr int near_the_start_of_a_named_table = 2000;
        const int first = first_of_table.at(first_of_table.contains("input") ? "input" : "holding");
        if (every_table_agrees) return first <= near_the_start_of_a_named_table;
        // One stray row near the start says little about a table that lies far from it.
        const bool lies_near = heading_.column == Column::address && 4 * in_first_block >= written_.size();
        return first <= (lies_near ? near_the_start : 1);
    }

    void settle_numbering() {
        if (numbering_ != Numbering::unknown) return;
        numbering_ = heading_.numbering;
        if (numbering_ == Numbering::zero_based) return;
        bool all_references = true;
        bool has_register_reference = false;
        std::size_t doubtful = 0;
        for (std::size_t row = 0; row < written_.size(); ++row) {
            const bool clear = is_clear_reference(row);
            if (all_references && !clear) doubtful = row;
            all_references = all_references && clear;
            if (clear && is_one_of(as_reference(written_[row])->table, "input holding")) has_register_reference = true;
        }
        const auto is_zero = [](const Written& written) { return parse_unsigned(written.digits, 16) == 0U; };
        if (all_references && has_register_reference && has_evidence_of_references()) {
            numbering_ = Numbering::reference;
            assumption =
                "read as references, so 40001 is holding 0; if they go on the wire as they are, add --numbering zero";
        } else if (numbering_ == Numbering::one_based) {
            return;
        } else if (std::ranges::any_of(written_, is_zero)) {
            numbering_ = Numbering::zero_based;
        } else if (std::ranges::all_of(written_, &Written::hex) && !mentions_counting_from_one(sheet_.preamble)) {
            numbering_ = Numbering::zero_based;
            assumption = "hexadecimal, so taken as on the wire; if the manual counts from 1, add --numbering one";
        } else {
            const bool is_round = is_one_of(written_[doubtful].digits, "30000 40000 300000 400000");
            complain(doubtful,
                     fmt::format("can be read in several ways; add --numbering zero if it goes on the wire as it is, "
                                 "--numbering one if the first register is 1, or --numbering {}",
                                 is_round ? "reference0 if the first holding register is 40000"
                                          : "reference if the first holding register is 40001"));
        }
    }

    std::string table_by_flag(const Row& row) const {
        if (answers_.flags.table != "access") return answers_.flags.table;
        const auto access = access_of(sheet_, row);
        if (!access) return "";
        const auto type = read_type(sheet_.cell(row, Column::type).text);
        if (type && type->family == "bool") return access == Access::read ? "discrete" : "coil";
        return access == Access::read ? "input" : "holding";
    }

    Location locate(std::size_t row) {
        const auto& written = written_[row];
        Location location{.table = stated_[row], .bit = written.bit, .bit_is_certain = written.bit_is_certain};
        const int base = written.hex && !is_reference(numbering_) ? 16 : 10;
        const auto number = static_cast<std::int64_t>(parse_unsigned(written.digits, base).value_or(0));
        auto address = number - (numbering_ == Numbering::one_based ? 1 : 0);
        auto implied = written.hex ? "" : table_of_prefix(written.prefix);
        if (is_reference(numbering_)) {
            const int first = numbering_ == Numbering::reference ? 1 : 0;
            const auto reference = as_reference(written, first);
            if (!reference) {
                complain(row, "is not a reference such as 30001 or 40001; correct it, or try --numbering zero");
                return location;
            }
            implied = reference->table;
            address = reference->number - first;
        }
        if (address < 0 || address > 0xFFFF) {
            complain(row, "is outside the 65536 addresses of a table; correct it, or check --numbering");
        }
        if (!implied.empty() && !location.table.empty() && implied != location.table) {
            complain(row, fmt::format("is in the {} table, but its row says {}; correct one, or check --numbering",
                                      implied, location.table));
        }
        location.address = static_cast<int>(address & 0xFFFF);
        auto last = written.last;
        if (last.empty() && sheet_.address_columns.size() == 1) {
            const auto end = sheet_.cell(sheet_.rows[row], Column::last_address).text;
            last = read_written(end).value_or(Written{}).digits;
            if (last.empty() && !end.empty()) location.registers = Location::no_range;
        }
        if (!last.empty()) {
            const auto span = static_cast<std::int64_t>(parse_unsigned(last, base).value_or(0)) - number + 1;
            location.registers = span < 1 || span > 0x10000 ? Location::no_range : static_cast<int>(span);
        }
        for (const auto& fallback : {implied, sheet_.rows[row].section, table_by_flag(sheet_.rows[row])}) {
            if (location.table.empty()) location.table = fallback;
        }
        if (location.table.empty()) {
            complain(row,
                     "does not say which table it is in; add --table holding, input, coil or discrete, or --table "
                     "access if only what can be written is a holding register or a coil");
            stopped_ = true;
        }
        return location;
    }

    const Sheet& sheet_;
    std::size_t column_;
    const Answers& answers_;
    Numbering numbering_;
    Heading heading_;
    std::vector<Written> written_;
    std::vector<std::string> stated_;  ///< The table that each row names.
    bool stopped_ = false;
};

}  // namespace

Result<std::vector<Location>> locate_rows(const Sheet& sheet, const Answers& answers, Notes& notes) {
    std::vector<AddressColumn> columns;
    columns.reserve(sheet.address_columns.size());
    for (const auto column : sheet.address_columns) {
        auto numbering = answers.flags.numbering;
        for (const auto other : sheet.address_columns) {
            if (is_reference(answers.flags.numbering)) break;
            if (is_one_below(sheet, column, other)) numbering = Numbering::zero_based;
            if (is_one_below(sheet, other, column)) numbering = Numbering::one_based;
        }
        columns.emplace_back(sheet, column, answers, numbering);
    }
    const auto label = [&](std::size_t at) { return sheet.label(sheet.address_columns[at]); };
    std::optional<std::size_t> chosen;
    for (std::size_t at = 0; at < columns.size(); ++at) {
        if (!columns[at].problems.empty()) continue;
        if (!chosen) chosen = at;
        for (std::size_t row = 0; row < sheet.rows.size(); ++row) {
            if (columns[at].locations[row].address == columns[*chosen].locations[row].address) continue;
            return fail(
                fmt::format("{}: {} and {} give different addresses; add --column {}=ignore or --column {}=ignore",
                            sheet.rows[row].cells[sheet.address_columns[at]].place.text(), label(*chosen), label(at),
                            sheet.address_columns[*chosen] + 1, sheet.address_columns[at] + 1));
        }
    }
    if (!chosen) return refusal(columns[0].problems);
    if (const auto& assumption = columns[*chosen].assumption; !assumption.empty())
        notes.assumed("addresses", assumption);
    for (std::size_t at = 0; at < columns.size(); ++at) {
        if (columns[at].problems.empty() ||
            confirms_references(sheet, sheet.address_columns[*chosen], sheet.address_columns[at]))
            continue;
        mark_contradictions(sheet, sheet.address_columns[at], columns[*chosen].locations);
        notes.add(label(at), "not read, as the addresses are from " + label(*chosen));
    }
    return std::move(columns[*chosen].locations);
}

}  // namespace rtu2mqtt::importing
