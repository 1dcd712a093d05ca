#include "config/gateway/load.hpp"

#include "config/gateway/bus_reader.hpp"
#include "config/gateway/device_reader.hpp"
#include "config/gateway/service_reader.hpp"
#include "config/gateway/time_zone.hpp"

namespace rtu2mqtt {
namespace {

std::optional<Config> config_from(std::optional<YamlNode> root, const std::filesystem::path& file, Problems& problems,
                                  const LoadOptions& options) {
    if (!root) return std::nullopt;
    expand_variables(*root, options.environment, problems);
    const Fields top(*root, keys::configuration, "a configuration", problems);
    Config config{.file = file};
    read_services(top, options.environment, options.read_secrets, config);
    Listeners listeners;
    if (config.http) listeners.add("`http`", config.http->listen, top.get("http")->place, problems);
    config.buses = read_buses(top.entries("buses"), problems, std::move(listeners));
    if (config.buses.empty() && (root->is_map() || root->is_null())) {
        top.report("buses", "there is no bus; add one, as in `buses: {rs485: {port: /dev/ttyUSB0}}`");
    }
    ProfileLibrary library(config.profile_dirs);
    config.devices = DeviceReader(library, problems, !config.discovery_prefix.empty())
                         .read_all(top.entries("devices", DeviceReader::most_devices), config.buses);
    if (!problems.empty()) return std::nullopt;
    config.notes = problems.notes();
    if (auto note = time_zone_note(options.environment)) config.notes.push_back(std::move(*note));
    return config;
}

}  // namespace

std::optional<Config> load_config(const std::filesystem::path& file, Problems& problems, const LoadOptions& options) {
    return config_from(read_yaml_file(file, problems), file, problems, options);
}

std::optional<Config> parse_config(std::string_view text, const std::filesystem::path& file, Problems& problems,
                                   const LoadOptions& options) {
    return config_from(parse_yaml(text, file.string(), problems), file, problems, options);
}

}  // namespace rtu2mqtt
