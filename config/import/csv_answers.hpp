#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/import/csv_terms.hpp"
#include "config/import/csv_types.hpp"

namespace rtu2mqtt::importing {

/// The flags of `import csv`, checked and taken apart.
struct Answers {
    struct NamedColumn {
        std::string heading;     ///< As the flag has it.
        std::size_t number = 0;  ///< From 1, when the flag gives a number and not a heading.
        Column meaning = Column::unknown;

        bool is(std::size_t position, std::string_view its_heading) const;
    };
    struct NamedType {
        TypeTerm term;
        std::optional<double> scale;
    };

    CsvOptions flags;
    std::vector<NamedColumn> columns;
    std::map<std::string, NamedType> types;  ///< By the table's word in lower case; "" is for rows with none.

    /// `Column::unknown` if no flag names it. `position` counts from 0.
    Column column(std::size_t position, std::string_view heading) const;
    const NamedType* type(std::string_view word) const;
};

Result<Answers> read_answers(const CsvOptions& options);

/// The word for a column in `--column`.
std::string_view flag_word(Column column);

/// The flag that explains one of the table's type words, as a shell takes it.
std::string type_flag(const std::string& word, std::string_view type);

}  // namespace rtu2mqtt::importing
