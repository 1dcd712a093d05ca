#include "daemon/cli/terminal.hpp"

#include <fmt/format.h>
#include <sys/prctl.h>

#include "config/gateway/bus_reader.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt::cli {
namespace {

bool put(std::FILE* stream, std::string_view text) {
    return std::fwrite(text.data(), 1, text.size(), stream) == text.size() && std::fflush(stream) == 0;
}

/// A flag has no file, line or column.
void tell_without_place(const std::string& line) {
    put(stderr, "rtu2mqtt: " + printable(line.substr(line.find(' ') + 1)) + '\n');
}

/// Prints each mistake.
std::optional<BusConfig> read_flags(const PortFlags& flags, Problems& problems) {
    YamlNode node{.kind = YamlNode::Kind::map, .key = "rs485"};
    for (const auto& [key, text] : {std::pair{"port", flags.port},
                                    {"baud", flags.baud},
                                    {"parity", flags.parity},
                                    {"data_bits", flags.data_bits},
                                    {"stop_bits", flags.stop_bits},
                                    {"framing", flags.framing},
                                    {"timeout", flags.timeout},
                                    {"rs485", flags.rs485},
                                    {"connect_delay", flags.connect_delay},
                                    {"greeting", flags.greeting},
                                    {"allow", flags.allow}}) {
        if (!text.empty()) node.children.push_back({.kind = YamlNode::Kind::scalar, .text = text, .key = key});
    }
    const auto buses = read_buses({&node, 1}, problems);
    for (const auto& line : problems.lines()) tell_without_place(line);
    return problems.empty() ? std::optional(buses.front()) : std::nullopt;
}

}  // namespace

void tell(std::string_view text) {
    put(stderr, text);
}

int finish(const ControlReply& answer) {
    const bool written = put(stdout, answer.out);
    if (!written) put(stderr, "rtu2mqtt: cannot write to standard output\n");
    if (!answer.error.empty()) put(stderr, "rtu2mqtt: " + printable(answer.error) + '\n');
    return static_cast<int>(written ? answer.status : ExitStatus::failed);
}

int finish(ExitStatus status, const std::string& error) {
    return finish(ControlReply{status, "", error});
}

int finish(const Problems& problems) {
    for (const auto& line : problems.lines()) put(stderr, line + '\n');
    // A misread file may be the cause.
    if (!problems.empty()) {
        for (const auto& note : problems.notes()) put(stderr, note + '\n');
    }
    return static_cast<int>(ExitStatus::bad_usage);
}

std::optional<Config> load_or_explain(const Path& file, bool read_secrets) {
    Problems problems;
    auto config = load_config(file, problems, {.read_secrets = read_secrets});
    finish(problems);
    return config;
}

std::optional<BusConfig> bus_from(const PortFlags& flags) {
    Problems problems;
    auto bus = read_flags(flags, problems);
    for (const auto& note : problems.notes()) tell_without_place(note);
    return bus;
}

std::optional<LineSettings> line_from(const PortFlags& flags) {
    Problems problems;
    const auto bus = read_flags(flags, problems);
    return bus ? std::optional(bus->settings.line) : std::nullopt;
}

void ask_for_precise_timers() {
    ::prctl(PR_SET_TIMERSLACK, 1UL);
}

int print_import(const Result<Imported>& imported) {
    if (!imported) {
        put(stderr, imported.error() + '\n');
        return static_cast<int>(ExitStatus::bad_usage);
    }
    for (const auto& note : imported->notes) put(stderr, printable(note) + '\n');
    return finish(ControlReply{.out = imported->yaml});
}

}  // namespace rtu2mqtt::cli
