#pragma once

#include "config/import/csv_sheet.hpp"

namespace rtu2mqtt::importing {

inline constexpr std::size_t max_address_columns = 8;

/// Settles what each column holds. One that may decide a value and is not understood is a problem.
void assign_columns(Sheet& sheet, const Answers& answers, Problems& problems, Notes& notes);

/// Whether a cell that is not blank is of the kind that such a column holds.
bool fits_column(Column column, const std::string& text);

/// The problem with a column that names devices.
std::string several_devices(const Sheet& sheet, std::size_t column);

}  // namespace rtu2mqtt::importing
