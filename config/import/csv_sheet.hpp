#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/import/csv_answers.hpp"
#include "config/import/csv_terms.hpp"
#include "config/import/output.hpp"
#include "config/yaml/problems.hpp"

namespace rtu2mqtt::importing {

inline constexpr std::size_t max_csv_columns = 256;
inline constexpr std::size_t max_csv_cells = 500'000;
inline constexpr std::size_t max_title_rows = 100;

struct Cell {
    std::string text;  ///< Trimmed, on one line.
    Place place;
};

struct Row {
    std::vector<Cell> cells;  ///< As many as the header has.
    std::string section;      ///< The table that the heading above it names, if any.
    std::size_t width = 0;    ///< How many cells it was written with, counting empty ones at its end.
};

inline constexpr Column factor_columns[] = {Column::scale, Column::divisor, Column::gain};

/// A register table whose columns are known. Every row has an address.
struct Sheet {
    std::string title;
    std::string preamble;          ///< All the text above the header.
    std::vector<Cell> other_text;  ///< That, the headings' brackets, and the lines between and below the rows.
    std::vector<Cell> header;      ///< Without text, if the table has none.
    std::size_t usual_width = 0;   ///< A row that is written with more cells may have a stray separator.
    std::vector<Row> rows;
    std::vector<std::size_t> address_columns;
    std::map<Column, std::size_t> columns;
    std::vector<std::size_t> prose_columns;   ///< Names, descriptions, and what is not understood.
    std::vector<std::size_t> sample_columns;  ///< Defaults and examples.

    bool has_factor_column() const {
        return std::ranges::any_of(factor_columns, [&](Column column) { return columns.contains(column); });
    }
    bool has_factor_cell(const Row& row) const {
        return std::ranges::any_of(factor_columns, [&](Column column) { return !cell(row, column).text.empty(); });
    }
    /// An empty cell, at the row's start, when there is no such column or it holds only a dash.
    Cell cell(const Row& row, Column column) const;
    /// What names the row's point: its name, or else its description.
    std::string title_of(const Row& row) const;
    /// The row's cells in `prose_columns`, where it may say how it is decoded.
    std::string prose(const Row& row) const;
    /// The row's name for a note.
    std::string subject(const Row& row) const;
    /// `column 3`, or `column "Unit"` if it has a heading.
    std::string label(std::size_t column) const;
};

/// Nothing if the row does not say, or not in known words.
std::optional<Access> access_of(const Sheet& sheet, const Row& row);

/// Empty, or a dash or the like.
bool is_blank(std::string_view text);

/// Finds the separator and the header, and what each column holds.
std::optional<Sheet> read_sheet(std::string_view text, const std::string& file_name, const Answers& answers,
                                Problems& problems, Notes& notes);

}  // namespace rtu2mqtt::importing
