#include "daemon/cli/scan_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "config/import/output.hpp"
#include "core/modbus/describe.hpp"
#include "daemon/cli/terminal.hpp"

namespace rtu2mqtt::cli {
namespace {

std::string_view parity_word(Parity parity) {
    constexpr std::string_view words[] = {"none", "even", "odd"};
    return words[static_cast<int>(parity)];
}

std::string unknown_but_maybe(const std::vector<std::string>& candidates) {
    return candidates.empty() ? "unknown" : "unknown, but it may be " + listed(candidates);
}

/// Empty unless exactly one fits.
std::string sole_profile(const Scanner::Slot& slot) {
    return slot.candidates.size() == 1 ? slot.candidates.front() : "";
}

void add_profiles(JsonMembers& json, const std::string& profile, const std::vector<std::string>& candidates) {
    json.key("profile").text_or_null(profile);
    json.key("candidates").open('[');
    for (const auto& candidate : candidates) json.text(candidate);
    json.close(']');
}

void add_slots(JsonMembers& json, const Scanner::Finding& found) {
    if (found.slots.empty() && found.slots_unread.empty()) return;
    json.key("slots").open('[');
    for (const auto& slot : found.slots) {
        json.open('{').key("slot").count(slot.number);
        add_profiles(json, sole_profile(slot), slot.candidates);
        json.key("options").open('{');
        for (const auto& [option, value] : slot.options) json.key(option).raw(value);
        json.close('}').close('}');
    }
    json.close(']').key("slots_unread").text_or_null(found.slots_unread);
}

/// ", options: {…}", or nothing.
std::string options_key(const NamedTexts& options) {
    importing::Fields fields;
    for (const auto& [option, value] : options) fields.add(option, Decimal::parse(value) ? value : yaml_string(value));
    return options.empty() ? "" : ", options: " + fields.text();
}

std::string device_name(const std::string& profile, const std::string& place) {
    auto kind = profile.empty() ? "device" : profile.substr(0, longest_name / 2);
    std::ranges::replace_if(kind, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
    return kind + '_' + place;
}

/// The profile whose rule gave the options and listed the slots.
std::string likeliest_profile(const Scanner::Finding& found) {
    if (found.model) return found.model->model->profile;
    return found.candidates.empty() ? "" : found.candidates.front();
}

/// Empty unless it is certain, or the user has chosen.
std::string settled_profile(const Scanner::Finding& found) {
    return found.model && found.chosen_profile.empty() ? likeliest_profile(found) : found.chosen_profile;
}

std::string device_entry(const Scanner::Finding& found, const std::string& name, const LineSettings& bus_line) {
    const auto& line = found.where.line;
    auto keys = fmt::format("address: {}", number(found.where.unit));
    if (line.baud != bus_line.baud) keys += fmt::format(", baud: {}", line.baud);
    if (line.parity != bus_line.parity) keys += fmt::format(", parity: {}", parity_word(line.parity));
    const auto profile = settled_profile(found);
    if (profile.empty()) {
        const auto guess = found.candidates.empty()
                               ? "points: {first: {holding: 0}}"
                               : "profile: " + printable(found.candidates.front() + options_key(found.likely_options));
        return fmt::format("  # Address {} is {}. Check, then remove the # below.\n  # {}: {{{}, {}}}\n",
                           number(found.where.unit), printable(what_it_is(found)), name, keys, guess);
    }
    const auto& options = found.model ? found.model->options : found.likely_options;
    return fmt::format("  {}: {{{}, profile: {}{}}}\n", name, keys, yaml_string(profile),
                       profile == likeliest_profile(found) ? options_key(options) : "");
}

std::string slot_entry(const Scanner::Slot& slot, const std::string& name, const std::string& via, bool via_certain) {
    const auto entry = fmt::format("{}: {{via: {}, profile: {}{}}}\n", name, via,
                                   slot.candidates.empty() ? "PROFILE" : yaml_string(slot.candidates.front()),
                                   options_key(slot.options));
    if (slot.candidates.size() == 1) return (via_certain ? "  " : "  # ") + entry;
    return fmt::format("  # Slot {} is {}. Choose its profile, then remove the # below.\n  # {}", slot.number,
                       unknown_but_maybe(slot.candidates), entry);
}

/// What the flags said of the link, without which the configuration would not reach the devices.
std::string link_keys(const BusSettings& settings) {
    constexpr std::string_view rs485_words[] = {"false", "kernel", "kernel_inverted", "rts", "rts_inverted", "true"};
    std::string out;
    if (settings.direction != Direction::adapter)
        out += fmt::format("    rs485: {}\n", rs485_words[static_cast<int>(settings.direction)]);
    if (settings.connect_delay > 0s) out += "    connect_delay: " + duration_text(settings.connect_delay) + '\n';
    if (!settings.greeting.empty()) out += "    greeting: " + yaml_string(settings.greeting) + '\n';
    // The flag takes one network.
    for (const auto& [first, prefix] : settings.allow.subnets)
        out += fmt::format("    allow: [\"{}/{}\"]\n", first.text(), prefix);
    return out;
}

std::string bus_yaml(const BusConfig& bus, const LineSettings& line, const std::string& port) {
    const auto& settings = bus.settings;
    auto out = "buses:\n  rs485:\n    port: " + port + '\n';
    if (settings.has_serial_line())
        out += fmt::format("    baud: {}\n    parity: {}\n", line.baud, parity_word(line.parity));
    if (line.data_bits != 8) out += fmt::format("    data_bits: {}\n", line.data_bits);
    if (line.stop_bits != 1) out += fmt::format("    stop_bits: {}\n", line.stop_bits);
    if (settings.framing == Framing::ascii) out += "    framing: ascii\n";
    out += link_keys(settings);
    // Devices that needed longer to be found need longer to be polled.
    if (bus.policy.timeout > DevicePolicy().timeout) out += "    timeout: " + duration_text(bus.policy.timeout) + '\n';
    return out;
}

std::map<UnitId, std::vector<ScanListening::Heard>> by_address(const ScanOutcome& outcome) {
    std::map<UnitId, std::vector<ScanListening::Heard>> all;
    for (const auto& heard : outcome.heard) {
        if (heard.request.unit != UnitId::broadcast) all[heard.request.unit].push_back(heard);
    }
    return all;
}

void add_place(JsonMembers& json, UnitId unit, const LineSettings& line) {
    json.key("address").count(number(unit));
    json.key("baud").count(line.baud);
    json.key("parity").text(parity_word(line.parity));
}

std::string findings_json(const std::vector<Scanner::Finding>& findings) {
    std::string out;
    JsonMembers json(out);
    json.open('[');
    for (const auto& found : findings) {
        add_place(json.open('{'), found.where.unit, found.where.line);
        add_profiles(json, found.model ? found.model->model->profile : "", found.candidates);
        add_slots(json, found);
        json.close('}');
    }
    return out + "]\n";
}

std::string findings_yaml(const std::vector<Scanner::Finding>& findings, const LineSettings& line) {
    std::string out;
    importing::UniqueNames names;
    std::set<UnitId> addresses;
    for (const auto& found : findings) {
        // One address may answer at two speeds.
        auto place = std::to_string(number(found.where.unit));
        if (!addresses.insert(found.where.unit).second) place += fmt::format("_{}", found.where.line.baud);
        const auto name = names.take(device_name(settled_profile(found), place));
        out += device_entry(found, name, line);
        for (const auto& slot : found.slots) {
            const auto own = device_name(sole_profile(slot), fmt::format("{}_{}", place, slot.number));
            out += slot_entry(slot, names.take(own), name, settled_profile(found) == likeliest_profile(found));
        }
        if (!found.slots_unread.empty()) out += fmt::format("  # {}.\n", printable(found.slots_unread));
    }
    return out;
}

std::string overheard_json(const ScanOutcome& outcome) {
    std::string out;
    JsonMembers json(out);
    json.open('[');
    for (const auto& [unit, requests] : by_address(outcome)) {
        add_place(json.open('{'), unit, outcome.bus.settings.line);
        add_profiles(json, "", {});
        json.key("overheard").open('[');
        for (const auto& heard : requests) {
            json.open('{').key("request").text(describe_pdu(heard.request.pdu));
            json.key("answered").flag(heard.answered > 0);
            json.close('}');
        }
        json.close(']').close('}');
    }
    return out + "]\n";
}

std::string overheard_yaml(const ScanOutcome& outcome) {
    std::string out;
    for (const auto& [unit, requests] : by_address(outcome)) {
        out += fmt::format("  # The other master asks address {} this. A `profile` may take the place of `points`.\n",
                           number(unit));
        std::set<std::string> points;
        for (const auto& [request, times, answered] : requests) {
            out += fmt::format("  #   {}: {} times, {} answered\n", describe_pdu(request.pdu), times, answered);
            if (const auto range = range_read_by(request); range && answered > 0)
                points.insert(fmt::format("      {0}_{1}: {{{0}: {1}}}\n", name(range->table()), range->first()));
        }
        const auto found = std::ranges::find(outcome.findings, unit, [](const auto& one) { return one.where.unit; });
        if (found != outcome.findings.end() && !found->chosen_profile.empty()) {
            const auto name = device_name(found->chosen_profile, std::to_string(number(unit)));
            out += device_entry(*found, name, outcome.bus.settings.line);
            continue;
        }
        if (!points.empty()) out += fmt::format("  device_{0}:\n    address: {0}\n    points:\n", number(unit));
        for (const auto& point : points) out += point;
    }
    return out;
}

}  // namespace

std::string what_it_is(const Scanner::Finding& found) {
    return found.model ? found.model->model->profile : unknown_but_maybe(found.candidates);
}

std::vector<Scanner::Finding> overheard_devices(const ScanOutcome& outcome) {
    std::vector<Scanner::Finding> devices;
    for (const auto& [unit, requests] : by_address(outcome))
        devices.push_back({.where = {.line = outcome.bus.settings.line, .unit = unit}});
    return devices;
}

std::string scan_json(const ScanOutcome& outcome) {
    return outcome.heard.empty() ? findings_json(outcome.findings) : overheard_json(outcome);
}

std::string scan_yaml(const ScanOutcome& outcome, const std::vector<std::filesystem::path>& profile_dirs) {
    return "mqtt:\n  url: mqtt://localhost:1883\nhome_assistant: false\n" +
           line_yaml(outcome, profile_dirs, yaml_string(outcome.bus.settings.port));
}

std::string yaml_string(const std::string& text) {
    return importing::yaml_quoted(importing::without_variables(text));
}

std::string line_yaml(const ScanOutcome& outcome, const std::vector<std::filesystem::path>& profile_dirs,
                      const std::string& port) {
    const auto& [end, bus, findings, heard, port_problem] = outcome;
    std::string out = profile_dirs.empty() ? "" : "profile_dirs:\n";
    for (const auto& folder : profile_dirs) out += "  - " + yaml_string(std::filesystem::absolute(folder)) + '\n';
    if (!heard.empty())
        return out + bus_yaml(bus, bus.settings.line, port) + "    listen_only: true\ndevices:\n" +
               overheard_yaml(outcome);
    const auto line = findings.empty() ? bus.settings.line : findings.front().where.line;
    return out + bus_yaml(bus, line, port) + "devices:\n" + findings_yaml(findings, line);
}

}  // namespace rtu2mqtt::cli
