#pragma once

#include <vector>

#include "config/import/csv_layouts.hpp"

namespace rtu2mqtt::importing {

/// Reasons for leaving a row out that show a factor which the table gives nowhere.
inline constexpr auto factor_only_in_range = "its range has decimals, but it has no factor";
inline constexpr auto factor_only_in_text = "its text speaks of a factor, which no column gives";
inline constexpr auto factor_only_between_numbers =
    "its text gives each number twice, with a factor between them that no column gives";

/// Such a factor is seldom for one row alone. It is a problem for the other rows of a type that a flag explains without
/// a scale, and is noted for the other rows of the same unit.
void check_missing_factors(std::vector<Draft>& drafts, const Sheet& sheet, const Answers& answers, Problems& problems);

}  // namespace rtu2mqtt::importing
