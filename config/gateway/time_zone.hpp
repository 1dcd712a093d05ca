#pragma once

#include <optional>
#include <string>

#include "config/yaml/environment.hpp"

namespace rtu2mqtt {

/// A note if `TZ` names no zone. The C library then silently uses UTC, and a device's clock would be set wrongly.
std::optional<std::string> time_zone_note(const Environment& environment);

}  // namespace rtu2mqtt
