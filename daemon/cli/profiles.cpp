#include <fmt/format.h>
#include <fmt/ranges.h>

#include "adapters/model/chain.hpp"
#include "config/gateway/device_reader.hpp"
#include "config/profile/profile_search.hpp"
#include "core/modbus/describe.hpp"
#include "daemon/cli/table.hpp"
#include "daemon/cli/terminal.hpp"

namespace rtu2mqtt::cli {
namespace {

using TextRows = std::vector<std::vector<std::string>>;

std::string titled(std::string_view title, const TextRows& rows) {
    return rows.empty() ? "" : fmt::format("\n{}:\n{}", title, table_text(rows, "  "));
}

TextRows option_rows(const Profile& profile) {
    TextRows rows;
    for (const auto& option : profile.options) {
        const auto fallback = !is_null(option.fallback) ? "default " + plain_text(option.fallback)
                                                        : (option.optional ? "optional" : "required");
        rows.push_back({option.name, option.accepted(), fallback, option.description});
        if (!option.assumed.empty()) rows.push_back({"", "", "assumed", option.assumed});
    }
    return rows;
}

void add_write_marks(const PointTraits& traits, std::vector<std::string>& marks) {
    if (!traits.readable) marks.emplace_back(traits.momentary ? "momentary" : "not readable");
    if (traits.write_to) marks.push_back("written to " + describe(traits.write_to->range));
    if (traits.block) marks.push_back("written with " + describe(*traits.block));
    std::vector<std::string> words;
    for (const auto& row : traits.write_map) words.push_back(plain_text(row.second));
    if (!words.empty()) marks.push_back("takes " + listed(words));
    if (const auto& repeat = traits.repeat) {
        marks.push_back(fmt::format("repeated every {} for {}", duration_text(repeat->every),
                                    repeat->lasts ? duration_text(*repeat->lasts) : "ever"));
    }
    if (const auto& offline = traits.when_offline)
        marks.push_back((is_null(offline->value) ? "kept" : plain_text(offline->value)) + " when offline");
}

std::string place_text(const DeviceModel& model, const Point& point) {
    if (!point.range) return point.request || point.traits->write ? "vendor's request" : "computed";
    if (const auto* header = model.chain ? model.chain->header_of(point) : nullptr)
        return fmt::format("model {} + {}", header->model.id, point.range->first() - header->model.address);
    const auto& layout = point.conversion().layout;
    if (!layout.is_scattered()) return describe(*point.range);
    std::vector<int> addresses;
    for (const auto offset : layout.detail->registers) addresses.push_back(point.range->address_at(offset));
    return fmt::format("{} {}", name(point.range->table()), fmt::join(addresses, ", "));
}

std::string value_text(const PointTraits& traits) {
    const auto& conversion = traits.conversion;
    if (const auto* time = conversion.layout.time()) return time->has_date ? "date and time" : "time of day";
    if (conversion.flags) return fmt::format("list of {} flags", conversion.flags->by_bit.size());
    std::vector<std::string> words;
    for (const auto& row : conversion.map) words.push_back(plain_text(row.second));
    return std::string(trimmed(listed(words) + ' ' + traits.unit));
}

TextRows point_rows(const DeviceModel& model) {
    TextRows rows;
    for (const auto& point : model.points) {
        const auto& traits = *point.traits;
        if (traits.hidden) continue;
        std::vector<std::string> marks;
        for (const auto& [has, mark] :
             {std::pair{traits.writable, "writable"}, {traits.counter, "counter"}, {traits.diagnostic, "diagnostic"}}) {
            if (has) marks.emplace_back(mark);
        }
        add_write_marks(traits, marks);
        if (!traits.description.empty()) marks.push_back(traits.description);
        rows.push_back(
            {point.name, place_text(model, point), value_text(traits), fmt::format("{}", fmt::join(marks, ", "))});
    }
    return rows;
}

TextRows model_rows(const Chain& chain) {
    TextRows rows;
    for (const auto& known : chain.known) rows.push_back({known.name, fmt::format("{}", fmt::join(known.ids, ", "))});
    return rows;
}

TextRows command_rows(const DeviceModel& model) {
    TextRows rows;
    for (const auto& command : model.commands) {
        rows.push_back({command.name, command.commissioning ? "commissioning" : "", command.description});
        if (command.every > 0s) rows.push_back({"", "", "runs by itself every " + duration_text(command.every)});
        if (command.when_online) rows.push_back({"", "", "runs by itself when the device comes online"});
        for (const auto& argument : command.arguments)
            rows.push_back({"", "", argument.name + "=" + argument.accepted()});
    }
    return rows;
}

/// All of them if `query` is empty.
int list_profiles(ProfileLibrary& library, const std::string& query) {
    const auto names = library.names();
    Problems problems;
    TextRows rows;
    // A full model's name is seldom in a profile, but its make or its series is.
    const auto first_word = query.substr(0, query.find_first_of(" -_/"));
    const auto is_first_word = [&](std::string_view word) {
        return mentions(word, first_word) && mentions(first_word, word);
    };
    std::vector<std::string> related;
    for (const auto& name : names) {
        const auto* profile = library.load(name, {}, problems);
        if (profile == nullptr) continue;
        const auto description = profile->text("description");
        const auto about =
            fmt::format("{} {} {} {}", name, profile->text("manufacturer"), profile->text("product"), description);
        if (query.empty() || mentions(about, query)) rows.push_back({name, description});
        if (std::ranges::any_of(split(about, ' '), is_first_word)) related.push_back(name);
    }
    if (!problems.empty()) return finish(problems);
    if (rows.empty()) return finish(ExitStatus::bad_usage, no_such_profile(query, names, related));
    return finish(ControlReply{.out = table_text(rows)});
}

}  // namespace

int profiles(const std::optional<Path>& file, const std::string& name) {
    const auto config = file ? load_or_explain(*file, false) : Config();
    if (!config) return static_cast<int>(ExitStatus::bad_usage);
    ProfileLibrary library(config->profile_dirs);
    const auto names = library.names();
    if (std::ranges::count(names, name) == 0) return list_profiles(library, name);
    Problems problems;
    const auto* profile = library.load(name, {}, problems);
    const auto sample =
        profile != nullptr ? DeviceReader(library, problems).read_sample(*profile, nullptr, {}, true) : std::nullopt;
    if (!sample) return finish(problems);
    const auto& model = *sample->model;
    auto out = printable(name + ": " + profile->text("description")) + '\n';
    if (model.usual_line) out += "Comes set to " + model.usual_line->text() + ".\n";
    if (model.chain)
        out += "Its points depend on the device's models. These are for " +
               model.chain->describe(*model.chain->layout) + ".\n";
    out += titled("Options", option_rows(*profile));
    out += titled(profile->options.empty() ? "Points" : "Points, with the default options", point_rows(model));
    if (model.chain) out += titled("Models", model_rows(*model.chain));
    out += titled("Commands", command_rows(model));
    TextRows sources;
    for (const auto& source : profile->sources()) sources.push_back({source});
    return finish(ControlReply{.out = out + titled("Sources", sources)});
}

}  // namespace rtu2mqtt::cli
