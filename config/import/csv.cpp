#include <fmt/format.h>

#include <algorithm>

#include "config/import/csv_groups.hpp"
#include "config/import/csv_limits.hpp"
#include "config/import/csv_missing_factors.hpp"
#include "config/import/csv_scaling.hpp"
#include "config/import/csv_text_checks.hpp"
#include "config/import/words.hpp"
#include "config/yaml/text_file.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt {
namespace importing {
namespace {

/// "FlowTemp" becomes "Flow Temp"; "kWh" and "pH" stay.
std::string with_humps_split(std::string_view name) {
    const auto is_lower = [&](std::size_t at) { return name[at] >= 'a' && name[at] <= 'z'; };
    std::string text;
    for (std::size_t at = 0; at < name.size(); ++at) {
        if (at >= 2 && name[at] >= 'A' && name[at] <= 'Z' && is_lower(at - 1) && is_lower(at - 2)) text += ' ';
        text += name[at];
    }
    return text;
}

bool is_exact_decimal(Factor factor) {
    return factor.over == 1 || rounded_value(factor) == parse_finite(fmt::format("{:.12g}", factor.value()));
}

/// Only a column for it makes a point writable, since a write may do harm.
bool is_writable(Draft& draft, const Sheet& sheet, bool table_mentions_writing) {
    const auto access = access_of(sheet, *draft.row);
    const bool may_be_written = is_one_of(draft.location.table, "holding coil");
    if (!access && !sheet.cell(*draft.row, Column::access).text.empty()) {
        draft.remarks.emplace_back("read-only, as its access is not R or R/W");
    } else if (!sheet.columns.contains(Column::access) && may_be_written &&
               (table_mentions_writing || mentions_writing(sheet.prose(*draft.row)) ||
                names_write_function(sheet.cell(*draft.row, Column::table).text))) {
        draft.remarks.emplace_back("read-only, though the table speaks of writing; add a column Access with R/W");
    }
    if (access != Access::read_write) return false;
    if (draft.is_signed_field) {
        draft.remarks.emplace_back("read-only, as a signed part of a register needs a formula");
        return false;
    }
    if (may_be_written) return true;
    draft.remarks.emplace_back("read-only, as inputs cannot be written");
    return false;
}

void add_layout(Draft& draft, Fields& fields) {
    fields.add("type", draft.type());
    if (draft.family == "string") fields.add("length", draft.registers);
    if (draft.family == "string" || draft.registers == 1) {
        if (is_one_of(draft.order, "badc dcba")) fields.add("order", "badc");
    } else if (draft.order.empty()) {
        draft.assumptions.emplace_back("high word first is assumed; if values look wrong, add --order cdab");
    } else if (draft.order != "abcd") {
        fields.add("order", draft.order);
    }
    if (draft.bits && draft.width() == 1) fields.add("bit", draft.bits->low);
    if (draft.bits && draft.width() > 1) fields.add("bits", fmt::format("{}-{}", draft.bits->low, draft.bits->high));
    if (draft.is_switch) fields.add("map", "{0: false, 1: true}");
}

Fields fields_of(Draft& draft, bool writable) {
    Fields fields;
    fields.add(draft.location.table, draft.location.address);
    if (draft.family != "bool") add_layout(draft, fields);
    if (draft.is_number()) {
        const auto factor = draft.factor;
        if (draft.is_signed_field) {
            const int values = 1 << draft.width();
            fields.add("formula", yaml_text(fmt::format("raw < {} ? raw : raw - {}", values / 2, values)));
        }
        if (!writable && !draft.is_signed_field && !is_exact_decimal(factor)) {
            const auto times = factor.times == 1 ? "" : " * " + number_text(factor.times);
            fields.add("formula", yaml_text(fmt::format("raw{} / {}", times, number_text(factor.over))));
        } else if (factor.value() != 1) {
            fields.add("scale", number_text(rounded_value(factor)));
        }
        if (draft.offset != 0) fields.add("offset", number_text(draft.offset));
        if (!draft.unit.empty()) fields.add("unit", yaml_text(draft.unit));
        if (draft.min) fields.add("min", number_text(*draft.min));
        if (draft.max) fields.add("max", number_text(*draft.max));
    }
    if (writable) fields.add("writable", "true");
    return fields;
}

std::string points_yaml(const Sheet& sheet, std::vector<Draft>& drafts, Notes& notes) {
    std::string yaml;
    UniqueNames names;
    const bool table_mentions_writing =
        std::ranges::any_of(sheet.other_text, [](const Cell& line) { return mentions_writing(line.text); });
    for (auto& draft : drafts) {
        const auto subject = sheet.subject(*draft.row);
        const auto& location = draft.location;
        if (draft.is_kept() && access_of(sheet, *draft.row) == Access::write) {
            draft.left_out = "write-only, and every write is confirmed by reading it back";
        }
        if (draft.left_out == reserved_row) {
            notes.add(fmt::format("{} {}", location.table, location.address), "left out: reserved");
        } else if (draft.is_joined && draft.is_kept()) {
            notes.add(in_quotes(draft.title), "one point from the rows for its high and low words");
        } else if (!draft.is_kept() && draft.left_out != second_half) {
            notes.left_out(subject, draft.left_out);
        }
        if (!draft.is_kept()) continue;

        auto fields = fields_of(draft, is_writable(draft, sheet, table_mentions_writing));
        for (const auto& assumption : draft.assumptions) notes.assumed(subject, assumption);
        for (const auto& remark : draft.remarks) notes.add(subject, remark);
        auto wanted = snake_case(with_humps_split(draft.title));
        if (std::ranges::none_of(wanted, is_letter)) wanted = fmt::format("{}_{}", location.table, location.address);
        const auto name = names.take(wanted);
        if (name != wanted) notes.add(name, "named so, because the plain name is taken");
        auto description = sheet.cell(*draft.row, Column::description).text;
        const bool is_title = sheet.cell(*draft.row, Column::name).text.empty() && description == draft.title;
        if (description.empty() || is_title || draft.is_joined)
            description = needs_description(draft.title) ? draft.title : "";
        if (!description.empty()) fields.add("description", yaml_text(description));
        yaml += fmt::format("  {}: {}\n", yaml_text(name), fields.text());
    }
    return yaml;
}

}  // namespace
}  // namespace importing

Result<Imported> import_csv(const std::filesystem::path& file, const CsvOptions& options) {
    const auto answers = importing::read_answers(options);
    if (!answers) return fail(answers.error());
    const Place start{std::make_shared<const std::string>(file.string())};
    const auto text = read_text_file(file);
    if (!text) {
        const bool workbook = importing::is_one_of(lower_case(file.extension().string()), ".xlsx .xls .ods");
        return fail(
            fmt::format("{}: {}", start.text(), workbook ? "this is a workbook; save it as CSV" : text.error()));
    }
    Problems problems;
    importing::Notes notes;
    importing::note_legacy_encoding(file, notes);
    const auto sheet = importing::read_sheet(*text, file.string(), *answers, problems, notes);
    if (!sheet) return importing::refusal(problems);
    const auto locations = importing::locate_rows(*sheet, *answers, notes);
    if (!locations) return fail(locations.error());

    const importing::NumberReader numbers(*sheet, options.decimal, problems);
    auto drafts = importing::read_layouts(*sheet, *locations, *answers, numbers, problems);
    importing::read_scaling(drafts, *sheet, *answers, numbers, problems, notes);
    // What a limit would be once scaled is not known while the factor is in question.
    if (problems.empty()) importing::read_limits(drafts, *sheet, *answers, numbers, problems, notes);
    importing::check_groups(drafts, *sheet);
    if (problems.empty()) importing::check_against_text(drafts, *sheet, *answers, problems);
    if (problems.empty()) importing::check_missing_factors(drafts, *sheet, *answers, problems);
    const auto points = importing::points_yaml(*sheet, drafts, notes);
    if (problems.empty() && points.empty()) {
        problems.add(start, "no row can be carried over");
        for (const auto& note : notes.lines()) problems.add(start, note);
    }
    if (!problems.empty()) return importing::refusal(problems);
    const auto description = importing::yaml_text(sheet->title.empty() ? file.stem().string() : sheet->title);
    return importing::with_notes(notes, fmt::format("description: {}\npoints:\n{}", description, points));
}

}  // namespace rtu2mqtt
