#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/import/csv_layouts.hpp"

/// A cell that a manual spreads over several rows is only in the first of them, once the table is saved as CSV.
namespace rtu2mqtt::importing {

/// For each draft, the remarks of like rows above it, from the columns in which it has none of its own.
std::vector<std::string> remarks_from_above(const std::vector<Draft>& drafts, const Sheet& sheet);

/// Leaves out a row such as "Voltage 2" that lacks the factor, the offset or the type of "Voltage 1" above it.
void check_groups(std::vector<Draft>& drafts, const Sheet& sheet);

/// Whether the cell only points at the one above.
bool is_ditto(std::string_view text);

}  // namespace rtu2mqtt::importing
