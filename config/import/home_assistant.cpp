#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "adapters/model/presentation.hpp"
#include "config/import/ha_entities.hpp"
#include "config/import/ha_files.hpp"
#include "config/import/names.hpp"
#include "config/import/words.hpp"
#include "config/profile/appearance_reader.hpp"
#include "config/profile/control_reader.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt {
namespace importing {
namespace {

constexpr int default_scan_seconds = 15;
constexpr int seconds_a_day = 86'400;

struct Connection {
    std::string port;
    Fields fields;
    bool modbus_tcp = false;
    int pause_ms = 0;
    int delay_seconds = 0;
};

struct HubPoint {
    std::string name;
    EntityPoint point;
    int interval_seconds = 0;
};

struct HubDevice {
    UniqueNames names;
    std::vector<HubPoint> points;
    UniqueNames control_names;
    std::vector<std::string> controls;  ///< Each is a line of YAML.
};

struct Hub {
    std::string name;
    Result<Connection> connection;
    std::map<int, HubDevice> devices;
};

constexpr int longest_connect_delay = 60;

Result<Connection> read_connection(Settings& hub) {
    hub.require("type port");
    const auto type = hub.choice("type", "serial tcp rtuovertcp udp").value_or("");
    const bool serial = type == "serial";
    Connection connection{.modbus_tcp = type == "tcp" || type == "udp"};
    connection.pause_ms = hub.whole("message_wait_milliseconds", 0, 60'000).value_or(serial ? 30 : 0);
    if (serial) {
        connection.port = hub.text_or_variable("port").value_or("");
    } else if (!type.empty()) {
        hub.require("host");
        auto host = hub.text_or_variable("host").value_or("");
        if (std::ranges::count(host, ':') > 1 && !host.starts_with('[') && !host.starts_with('$')) {
            host = '[' + host + ']';
        }
        connection.port = fmt::format("{}://{}:{}", connection.modbus_tcp ? type : "rtu+tcp", host,
                                      hub.whole("port", 1, 65535).value_or(0));
    }
    // The serial library behind Home Assistant also opens URLs.
    if (serial && connection.port.starts_with("socket://")) {
        connection.port.replace(0, std::string_view("socket").size(), "rtu+tcp");
    } else if (serial && connection.port.find("://") != std::string::npos) {
        return fail("of serial ports given as a URL, only socket:// is supported");
    }
    connection.fields.add("port", yaml_text(connection.port));
    connection.delay_seconds = hub.whole("delay", 0, 86'400).value_or(0);
    if (connection.delay_seconds > 0)
        connection.fields.add("connect_delay",
                              fmt::format("{}s", std::min(connection.delay_seconds, longest_connect_delay)));
    if (serial) {
        hub.require("baudrate");
        const auto parity = hub.choice("parity", "N E O").value_or("n");
        const int data_bits = hub.whole("bytesize", 5, 8).value_or(8);
        const bool ascii = hub.choice("method", "rtu ascii") == "ascii";
        if (data_bits < (ascii ? 7 : 8)) return fail("Modbus needs 8 data bits, or 7 with method ascii");
        connection.fields.add("baud", hub.whole("baudrate", 50, 4'000'000).value_or(0))
            .add("parity", parity == "n" ? "none" : (parity == "e" ? "even" : "odd"))
            .add("stop_bits", hub.whole("stopbits", 1, 2).value_or(1));
        if (data_bits != 8) connection.fields.add("data_bits", data_bits);
        if (ascii) connection.fields.add("framing", "ascii");
    }
    return connection;
}

struct Platform {
    std::string_view key;
    std::string_view kind;
    EntityPoints (*points)(Entity&);
};

constexpr Platform platforms[] = {
    {"sensors", "sensor", sensor_points},  {"binary_sensors", "binary sensor", binary_sensor_points},
    {"switches", "switch", switch_points}, {"lights", "light", light_points},
    {"fans", "fan", fan_points},           {"climates", "climate", climate_points},
    {"covers", "cover", cover_points}};

/// Gives the key `name`, unless `name` says all that `title` does.
void add_display_name(Fields& fields, const std::string& name, std::string title) {
    // Braces would be taken for an option's name.
    std::ranges::replace(title, '{', '(');
    std::ranges::replace(title, '}', ')');
    std::ranges::replace_if(title, [](unsigned char c) { return c < ' '; }, ' ');
    title = printable(trimmed(title));
    while (title.size() > longest_display_name || !is_utf8(title))
        title.resize(std::min(title.size() - 1, longest_display_name));
    if (!title.empty() && replaced(title, " ", "_") != name && title != readable_name(name))
        fields.add("name", yaml_text(title));
}

class Converter {
public:
    Converter(Problems& problems, Notes& notes) : problems_(problems), notes_(notes) {}

    void add_hub(const YamlNode& node) {
        Settings settings(node, problems_);
        const auto title = settings.text("name").value_or("modbus_hub");
        const auto subject = "hub " + in_quotes(title);
        const auto name = snake_case(in_latin_letters(title).text);
        Hub hub{bus_names_.take(name.empty() ? "hub" : name), read_connection(settings)};
        if (hub.connection && !ports_.insert(hub.connection->port).second) {
            hub.connection = fail("an earlier hub has the same port, and Home Assistant loads only that one");
        }
        if (hub.connection) {
            add_timeout(settings, subject, hub.connection->fields);
            if (hub.connection->delay_seconds > longest_connect_delay)
                notes_.add(subject, fmt::format("its delay is cut to the limit of {} s", longest_connect_delay));
        } else {
            notes_.left_out(subject, hub.connection.error());
        }
        for (const auto& platform : platforms) {
            for (const auto* entity : settings.list(platform.key)) add_entity(*entity, platform, hub);
        }
        if (!hub.connection) return;
        settings.note_unread(subject, notes_);
        if (hub.devices.empty()) {
            notes_.left_out(subject, "it has nothing to poll");
            return;
        }
        buses_ += fmt::format("  {}: {}\n", yaml_text(hub.name), hub.connection->fields.text());
        for (auto& [address, device] : hub.devices) write_device(hub, address, device);
    }

    bool empty() const { return devices_.empty(); }

    std::string yaml() const {
        return fmt::format(
            "mqtt:\n  url: mqtt://localhost:1883  # your broker\nhome_assistant: true\n\nbuses:\n{}\ndevices:\n{}",
            buses_, devices_);
    }

private:
    void add_timeout(Settings& settings, const std::string& subject, Fields& fields) {
        const auto wanted = settings.number("timeout").value_or(3);
        const auto seconds = std::clamp(wanted, 0.001, 60.0);
        if (seconds != wanted) notes_.add(subject, "timeout is brought within 1ms to 60s");
        const auto ms = std::lround(seconds * 1000);
        fields.add("timeout", ms % 1000 == 0 ? fmt::format("{}s", ms / 1000) : fmt::format("{}ms", ms));
    }

    void add_entity(const YamlNode& node, const Platform& platform, Hub& hub) {
        if (points_ > max_imported_points) return;
        const auto kind = platform.kind;
        Settings settings(node, problems_);
        settings.require("name");
        const auto title = settings.text("name").value_or("");
        const auto subject = fmt::format("{} {}", kind, in_quotes(title));
        if (!hub.connection) return notes_.left_out(subject, "its hub is left out");
        settings.require("address");
        const auto slave = settings.whole("slave", 0, 255);
        const auto device_address = settings.whole("device_address", 0, 255);
        const int address = slave.value_or(device_address.value_or(1));
        int interval = settings.whole("scan_interval", 0, 1'000'000'000).value_or(default_scan_seconds);
        Entity entity{settings, settings.whole("address", 0, 65535).value_or(0), problems_};
        auto points = platform.points(entity);
        if (address == 0 && !hub.connection->modbus_tcp)
            points = fail("address 0 is the broadcast, which nobody answers");
        if (!settings.ok()) return;
        if (!points) {
            notes_.left_out(subject, points.error());
            return;
        }
        if (!slave && !device_address) notes_.assumed(subject, "no slave is given, so it is 1; older releases used 0");
        if (interval == 0 || interval > 31 * seconds_a_day) {
            notes_.add(subject,
                       "its scan_interval has no match, so it is polled once a day; DEVICE/get polls it at once");
            interval = seconds_a_day;
        }
        for (const auto& remark : entity.remarks) notes_.add(subject, remark);
        settings.note_unread(subject, notes_);

        auto& device = hub.devices[address];
        const auto base = name_from_title(title, kind, entity.address);
        for (auto& point : *points) {
            constexpr std::size_t longest = 58;  // Leaves room for a number within 64 characters.
            const auto wanted = base.substr(0, longest - point.suffix.size()) + replaced(point.suffix, " ", "_");
            const auto name = device.names.take(wanted);
            if (name != wanted) notes_.add(subject, fmt::format("named {}, because {} is taken", name, wanted));
            add_display_name(point.fields, name, title + point.suffix);
            for (const auto& [role, value] : entity.control ? point.roles : decltype(point.roles)())
                entity.control->add(role,
                                    value.empty() ? yaml_text(name) : Fields().add(yaml_text(name), value).text());
            device.points.push_back({name, std::move(point), interval});
        }
        if (entity.control) {
            const auto name = device.control_names.take(base);
            add_display_name(*entity.control, name, title);
            device.controls.push_back(fmt::format("      {}: {}\n", yaml_text(name), entity.control->text()));
            if (device.controls.size() == most_controls + 1)
                problems_.add(node.place, fmt::format("more than the limit of {} controls on a device", most_controls));
        }
        if (points_ += points->size(); points_ > max_imported_points) {
            problems_.add(node.place, fmt::format("more than the limit of {} points", max_imported_points));
        }
    }

    void write_device(const Hub& hub, int address, HubDevice& device) {
        std::map<int, int> users_of_interval;
        std::set<EntityPoint::Write> writes;
        for (const auto& entry : device.points) {
            ++users_of_interval[entry.interval_seconds];
            writes.insert(entry.point.write);
        }
        const int interval =
            std::ranges::max_element(users_of_interval, {}, [](const auto& entry) { return entry.second; })->first;
        const auto name = fmt::format("{}_{}", hub.name, address);
        devices_ += fmt::format("  {}:\n    bus: {}\n    address: {}\n    interval: {}s\n", yaml_text(name),
                                yaml_text(hub.name), address, interval);
        if (hub.connection->pause_ms > 0) devices_ += fmt::format("    pause: {}ms\n", hub.connection->pause_ms);
        if (writes.contains(EntityPoint::Write::multiple)) {
            if (writes.contains(EntityPoint::Write::single)) {
                notes_.assumed("device " + name, "its entities mix single and multiple writes; write_function is auto");
            } else {
                devices_ += "    write_function: multiple\n";
            }
        }
        devices_ += "    points:\n";
        for (auto& [point_name, point, seconds] : device.points) {
            if (seconds != interval) point.fields.add("interval", fmt::format("{}s", seconds));
            devices_ += fmt::format("      {}: {}\n", yaml_text(point_name), point.fields.text());
        }
        if (!device.controls.empty()) devices_ += "    controls:\n";
        for (const auto& line : device.controls) devices_ += line;
    }

    Problems& problems_;
    Notes& notes_;
    UniqueNames bus_names_;
    std::set<std::string> ports_;
    std::size_t points_ = 0;
    std::string buses_;
    std::string devices_;
};

}  // namespace
}  // namespace importing

Result<Imported> import_home_assistant(const std::filesystem::path& file) {
    Problems problems;
    importing::Notes notes;
    const auto hubs = importing::read_hubs(file, problems, notes);
    if (!problems.empty()) return importing::refusal(problems);
    importing::Converter converter(problems, notes);
    for (const auto& hub : hubs) converter.add_hub(hub);
    if (problems.empty() && converter.empty()) {
        const Place start{std::make_shared<const std::string>(file.string())};
        problems.add(start, hubs.empty()
                                ? "there is no modbus: section with a hub; give Home Assistant's configuration.yaml"
                                : "nothing in the modbus: section can be carried over");
        for (const auto& note : notes.lines()) problems.add(start, note);
    }
    if (!problems.empty()) return importing::refusal(problems);
    return importing::with_notes(notes, converter.yaml());
}

}  // namespace rtu2mqtt
