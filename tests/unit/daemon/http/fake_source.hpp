#pragma once

#include <string>

#include "daemon/http/rendering.hpp"

namespace rtu2mqtt {

inline GatewayStatus example_gateway() {
    return {
        .version = "0.2.0",
        .identity = "5f0c9d2e7b41a683",
        .base_topic = "rtu2mqtt",
        .uptime = 1h,
        .uplink = {.connected = true,
                   .broker = "mqtt://localhost:1883",
                   .connections = 2,
                   .acknowledged = 1790,
                   .refused = 8,
                   .spool_enabled = true,
                   .spool_depth = 12,
                   .spool_set_aside = 4,
                   .spool_results = 2,
                   .spool_bytes = 4096,
                   .spool_dropped = 1},
        .buses = {{.name = "rs485",
                   .port = "/dev/ttyUSB0",
                   .line = "9600 8N1",
                   .open = true,
                   .load = 0.021,
                   .predicted_load = 0.02,
                   .busy = 75500ms,
                   .response_time = 12400us,
                   .slowest_response = 48ms,
                   .requests = 1809,
                   .timeouts = 7,
                   .bad_replies = 2,
                   .exceptions = 3,
                   .retries = 6,
                   .stray_bytes = 5,
                   .polls = 1800,
                   .late_polls = 4,
                   .missed_polls = 1}},
        .devices = {{.name = "boiler",
                     .bus = "rs485",
                     .address = 5,
                     .online = true,
                     .age = 400ms,
                     .polls = 1800,
                     .failed_polls = 3,
                     .messages = 1797,
                     .writes = 2,
                     .failed_writes = 1,
                     .automatic_writes = 120,
                     .failed_automatic_writes = 4,
                     .points = {{.name = "flow_temperature", .json = "61.5", .number = 61.5, .unit = "°C"},
                                {.name = "mode", .json = "\"eco\""},
                                {.name = "pressure", .unit = "bar", .error = "exception 02"}}}},
    };
}

/// `devices` devices called d0, d1…, each with the points p0, p1…
inline GatewayStatus large_gateway(int devices, int points) {
    GatewayStatus status = example_gateway();
    DeviceStatus device{.bus = "rs485", .online = true};
    for (int i = 0; i < points; ++i) device.points.push_back({"p" + std::to_string(i), std::to_string(i), i});
    status.devices.clear();
    for (int i = 0; i < devices; ++i) {
        device.name = "d" + std::to_string(i);
        status.devices.push_back(device);
    }
    return status;
}

inline std::string rendered(const StatusFormat& format, GatewayStatus status) {
    Rendering rendering(format, std::move(status));
    while (!rendering.advance()) continue;
    return rendering.take_text();
}

class FakeStatusSource final : public StatusSource {
public:
    GatewayStatus status(bool with_points) const override {
        GatewayStatus copy = gateway;
        if (with_points) {
            ++costly_calls;
        } else {
            for (DeviceStatus& device : copy.devices) device.points.clear();
        }
        return copy;
    }

    std::vector<TracedFrame> frames(std::uint64_t after) const override {
        auto newer = trace;
        std::erase_if(newer, [&](const TracedFrame& frame) { return frame.number <= after; });
        return newer;
    }

    GatewayStatus gateway = example_gateway();
    std::vector<TracedFrame> trace;
    mutable int costly_calls = 0;
};

}  // namespace rtu2mqtt
