#include "config/gateway/time_zone.hpp"

#include <filesystem>

#include "core/support/text.hpp"

namespace rtu2mqtt {
namespace {

/// POSIX's form, such as `CET-1CEST` or `<+07>-7`: a name, and then an offset.
bool is_zone_rule(std::string_view text) {
    constexpr std::size_t shortest_name = 3;
    const auto offset = text.starts_with('<') ? text.find('>') + 1 : text.find_first_of("+-0123456789");
    if (offset < shortest_name || offset >= text.size() || text.find('/') < offset) return false;
    return text.find_first_of("0123456789", offset) <= offset + 1;
}

}  // namespace

std::optional<std::string> time_zone_note(const Environment& environment) {
    auto zone = environment("TZ").value_or("");
    if (zone.starts_with(':')) zone.erase(0, 1);
    if (zone.empty() || zone == "UTC" || is_zone_rule(zone)) return std::nullopt;
    const std::filesystem::path folder = environment("TZDIR").value_or("/usr/share/zoneinfo");
    if (std::error_code error; std::filesystem::is_regular_file(folder / zone, error)) return std::nullopt;
    return "TZ is " + in_quotes(zone) +
           ", which is not among this system's time zones, so local time is UTC; write a name such as Europe/Berlin";
}

}  // namespace rtu2mqtt
