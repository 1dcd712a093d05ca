#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "core/schedule/unit_poller.hpp"

namespace rtu2mqtt {

/// A read that is sent only for its reply, which shows that a stream has delivered all that came before.
struct MarkerRead {
    Request request;
    DevicePolicy policy;
};

/// From the answering device with the least `pause`, or else from `last_resort`, which may be null.
std::optional<MarkerRead> find_marker(const std::vector<std::unique_ptr<UnitPoller>>& units, UnitPoller* last_resort,
                                      const std::function<bool(const Request&)>& will_do);

}  // namespace rtu2mqtt
