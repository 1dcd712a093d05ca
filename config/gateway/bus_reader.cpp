#include "config/gateway/bus_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "config/gateway/device_reader.hpp"
#include "config/gateway/service_reader.hpp"
#include "config/yaml/remedies.hpp"
#include "core/bus/greeting.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt {
namespace {

struct PortScheme {
    std::string_view name;
    LinkKind link;
    Framing framing;
};

constexpr std::array<PortScheme, 6> port_schemes{{{"tcp", LinkKind::tcp_outgoing, Framing::tcp},
                                                  {"rtu+tcp", LinkKind::tcp_outgoing, Framing::rtu},
                                                  {"udp", LinkKind::udp, Framing::tcp},
                                                  {"rtu+udp", LinkKind::udp, Framing::rtu},
                                                  {"tcp-listen", LinkKind::tcp_incoming, Framing::tcp},
                                                  {"rtu+tcp-listen", LinkKind::tcp_incoming, Framing::rtu}}};

/// The text is never repeated, since it keeps strangers out.
Result<std::string> parse_greeting(const std::string& text) {
    if (!text.empty() && text.size() <= GreetingCheck::longest_greeting) return text;
    return fail(fmt::format("give from 1 to {} bytes of text", GreetingCheck::longest_greeting));
}

void read_callers(const Fields& fields, BusSettings& settings) {
    if (settings.link != LinkKind::tcp_incoming) {
        if (!settings.port.empty())
            fields.forbid({"greeting", "allow"}, "is only for a bus that listens, as with rtu+tcp-listen://HOST:PORT");
        return;
    }
    settings.greeting = fields.parsed("greeting", parse_greeting).value_or("");
    settings.allow = read_allow(fields);
    if (!fields.has("greeting") && !fields.has("allow") && !IpAddress::parse(settings.remote.host)->is_loopback()) {
        fields.report("port", "anyone who can reach this port could pose as the converter; add `greeting` or `allow`");
    }
}

void read_listen_only(const Fields& fields, BusSettings& settings) {
    settings.listen_only = fields.flag("listen_only").value_or(false);
    if (!settings.listen_only) return;
    if (settings.framing == Framing::tcp || settings.link == LinkKind::udp) {
        fields.report("listen_only",
                      "only a serial port, or a converter that passes bytes through on TCP, "
                      "carries another master's frames");
    }
    if (const auto* share = fields.get("share"); share != nullptr && parse_switch(share->text) != false)
        fields.report("share", "a bus with `listen_only` sends nothing, so it cannot be shared");
}

/// One spelling for each address, as far as that can be told without looking a name up.
std::string canonical_host(const Endpoint& endpoint) {
    auto host = lower_case(endpoint.host);
    if (host.ends_with('.')) host.pop_back();
    const auto numeric = IpAddress::parse(host == "localhost" ? "127.0.0.1" : host);
    return numeric ? numeric->text() : host;
}

bool on_one_line(const BusSettings& one, const BusSettings& other) {
    // Several Modbus TCP connections to one server are fine, but a line has room for one master.
    if (one.port.empty() || one.framing == Framing::tcp || other.framing == Framing::tcp || one.link != other.link)
        return false;
    if (one.link == LinkKind::serial) return one.port == other.port;
    return one.link != LinkKind::tcp_incoming && one.remote.port == other.remote.port &&
           canonical_host(one.remote) == canonical_host(other.remote);
}

BusConfig read_bus(const YamlNode& node, Problems& problems) {
    check_name(node, "a bus", problems);
    const Fields fields(node, keys::bus, "a bus", problems);
    if (!fields.has("port") && (node.is_map() || node.is_null())) {
        fields.report("port", node.key + " needs a `port`, such as /dev/ttyUSB0 or tcp://HOST:502");
    }
    BusConfig bus{.name = node.key, .settings = fields.parsed("port", parse_port).value_or(BusSettings())};
    auto& settings = bus.settings;
    // A link counts even while its adapter is unplugged.
    if (std::error_code error; !settings.networked() && looks_like_network_address(settings.port) &&
                               !std::filesystem::exists(std::filesystem::symlink_status(settings.port, error))) {
        problems.note(fields.get("port")->place,
                      in_quotes(settings.port) +
                          " is taken as a serial port's path; write tcp://HOST:PORT for Modbus TCP, "
                          "rtu+tcp://HOST:PORT for a plain converter, or ./ before a path");
    }
    bus.policy.line = settings.line =
        read_line_settings(fields, {.behind_converter = settings.framing == Framing::tcp && fields.has("baud")});
    read_patience(fields, bus.policy);

    const auto framing = fields.choice_as<Framing>("framing", {"rtu", "ascii"});
    if (settings.framing != Framing::tcp) {
        settings.framing = framing.value_or(Framing::rtu);
    } else if (framing == Framing::ascii) {
        fields.report("framing",
                      "Modbus TCP has its own framing; use rtu+tcp:// for a converter that passes bytes through");
    }
    if (settings.framing == Framing::rtu && settings.line.data_bits != 8) {
        fields.report("data_bits", "RTU needs 8 data bits; 7 are for `framing: ascii`");
    }
    settings.echo = fields
                        .parsed("echo",
                                [](const std::string& word) -> Result<Echo> {
                                    if (const auto present = parse_switch(word))
                                        return *present ? Echo::present : Echo::absent;
                                    if (lower_case(word) == "auto") return Echo::automatic;
                                    return fail(in_quotes(word) + " is not auto, true or false");
                                })
                        .value_or(Echo::automatic);

    if (const auto* rs485 = fields.get("rs485"); rs485 != nullptr && parse_switch(rs485->text)) {
        settings.direction = *parse_switch(rs485->text) ? Direction::kernel_as_wired : Direction::adapter;
    } else {
        settings.direction =
            fields.choice_as<Direction>("rs485", {"false", "kernel", "kernel_inverted", "rts", "rts_inverted"})
                .value_or(Direction::adapter);
    }
    if (settings.networked() && settings.direction != Direction::adapter)
        fields.forbid({"rs485"}, "is only for a serial port");
    settings.connect_delay = fields.duration("connect_delay", 0s, 1min).value_or(0s);
    read_callers(fields, settings);
    read_listen_only(fields, settings);

    if (const auto* share = fields.get("share"); share != nullptr && parse_switch(share->text) != false) {
        const Fields its(*share, keys::share, "`share`", problems);
        const bool writes = its.flag("writes").value_or(false);
        const auto allow = read_allow(its);
        if (const auto listen = read_listen(its)) bus.share = {*listen, writes, allow};
    }
    return bus;
}

}  // namespace

Result<BusSettings> parse_port(const std::string& text) {
    BusSettings settings{.port = std::string(trimmed(text))};
    const auto divider = settings.port.find("://");
    if (settings.port.empty()) return fail("give a path such as /dev/ttyUSB0, or tcp://HOST:502");
    if (divider == std::string::npos) return settings;

    const auto name = lower_case(settings.port.substr(0, divider));
    const auto scheme = std::ranges::find(port_schemes, name, &PortScheme::name);
    if (scheme == port_schemes.end()) {
        return fail(in_quotes(name) +
                    " is not known; use tcp:// for Modbus TCP, or rtu+tcp:// for a plain converter; there are also "
                    "udp://, rtu+udp://, tcp-listen:// and rtu+tcp-listen://");
    }
    auto rest = std::string_view(settings.port).substr(divider + 3);
    if (rest.ends_with('/')) rest.remove_suffix(1);
    constexpr std::uint16_t modbus_port = 502;
    const bool listens = scheme->link == LinkKind::tcp_incoming;
    auto remote = parse_endpoint(rest, scheme->framing == Framing::tcp && !listens ? modbus_port : 0);
    if (listens) remote = remote.and_then(as_listen_address);
    if (!remote) return fail(remote.error());
    settings.link = scheme->link;
    settings.remote = *remote;
    settings.framing = scheme->framing;
    return settings;
}

std::vector<BusConfig> read_buses(std::span<const YamlNode> entries, Problems& problems, Listeners listeners) {
    if (entries.size() > most_buses) {
        problems.add(entries[most_buses].key_place, fmt::format("more than the limit of {} buses", most_buses));
        entries = entries.first(most_buses);
    }
    std::vector<BusConfig> buses;
    for (const auto& entry : entries) {
        auto bus = read_bus(entry, problems);
        for (const auto& other : buses) {
            if (!on_one_line(bus.settings, other.settings)) continue;
            problems.add(entry.find("port")->place,
                         fmt::format("{} has this port already; {}", other.name,
                                     bus.settings.networked() ? "it is the same converter, so use one bus"
                                                              : "use one bus, and give its devices their own `baud`"));
        }
        if (bus.settings.link == LinkKind::tcp_incoming)
            listeners.add(bus.name, bus.settings.remote, entry.find("port")->place, problems);
        if (bus.share) listeners.add("`share` of " + bus.name, bus.share->listen, entry.find("share")->place, problems);
        buses.push_back(std::move(bus));
    }
    return buses;
}

}  // namespace rtu2mqtt
