#include "config/import/csv_offsets.hpp"

#include <cstdint>
#include <optional>
#include <vector>

#include "config/import/csv_address_cells.hpp"
#include "config/import/words.hpp"

namespace rtu2mqtt::importing {
namespace {

struct RowOffset {
    std::int64_t address = 0;
    std::int64_t offset = 0;
    std::int64_t registers = 0;  ///< 0 where no column says.
};

/// Empty if an offset is negative or a fraction, as no position is.
std::vector<RowOffset> whole_offsets(const Sheet& sheet, std::size_t column) {
    std::vector<RowOffset> rows;
    for (const auto& row : sheet.rows) {
        const auto written = read_written(row.cells[sheet.address_columns[0]].text);
        if (!written) continue;
        const auto& text = row.cells[column].text;
        const auto offset = is_blank(text) ? 0.0 : parse_finite(text).value_or(-1);
        if (offset < 0 || offset > 0x20000 || !is_whole(offset)) return {};
        const auto address = parse_unsigned(written->digits, written->hex || !all_digits(written->digits) ? 16 : 10);
        const auto registers = parse_unsigned(sheet.cell(row, Column::count).text).value_or(0) & 0xFFFF;
        rows.push_back({static_cast<std::int64_t>(address.value_or(0)), static_cast<std::int64_t>(offset),
                        static_cast<std::int64_t>(registers)});
    }
    return rows;
}

bool steps_with_address(const RowOffset& one, const RowOffset& next) {
    const auto step = next.address - one.address;
    return step != 0 && (next.offset - one.offset == step || next.offset - one.offset == 2 * step);
}

}  // namespace

bool offsets_repeat_address(const Sheet& sheet, std::size_t column) {
    int votes = 0;
    for (const auto& row : sheet.rows) {
        const auto& offset = row.cells[column].text;
        if (offset.starts_with("0x")) return true;
        const auto other = parse_unsigned(offset);
        if (is_blank(offset) || other == 0U) continue;
        const auto address = parse_unsigned(row.cells[sheet.address_columns[0]].text);
        votes += address && other && *address >= *other && (*address - *other) % 10'000 <= 1 ? 1 : -1;
    }
    return votes > 0;
}

bool offsets_follow_addresses(const Sheet& sheet, std::size_t column) {
    const auto rows = whole_offsets(sheet, column);
    int votes = 0;
    for (std::size_t at = 0; at < rows.size(); ++at) {
        const auto& row = rows[at];
        if (row.offset == 0) continue;
        const bool has_next = at + 1 < rows.size();
        const bool follows =
            (at > 0 && steps_with_address(rows[at - 1], row)) || (has_next && steps_with_address(row, rows[at + 1])) ||
            (has_next && row.registers != 0 && rows[at + 1].address == row.address + row.registers + row.offset);
        votes += follows ? 1 : -1;
    }
    return votes > 0;
}

}  // namespace rtu2mqtt::importing
