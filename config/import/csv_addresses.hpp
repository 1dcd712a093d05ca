#pragma once

#include <optional>
#include <string>
#include <vector>

#include "config/import/csv_sheet.hpp"

namespace rtu2mqtt::importing {

struct Location {
    static constexpr int no_range = -1;  ///< For `registers`, when the last address is before the first.

    std::string table;
    int address = 0;               ///< As on the wire.
    int registers = 0;             ///< From a range such as 40001-40002; else 0.
    std::optional<int> bit;        ///< From 40001.3.
    bool bit_is_certain = false;   ///< 40001.b0 names a bit, but a spreadsheet may write 40001 as 40001.0.
    bool is_contradicted = false;  ///< By a second column of addresses.
};

/// One for each row. Where the sheet is ambiguous, the error names the flag that settles it.
Result<std::vector<Location>> locate_rows(const Sheet& sheet, const Answers& answers, Notes& notes);

}  // namespace rtu2mqtt::importing
