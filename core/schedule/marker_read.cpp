#include "core/schedule/marker_read.hpp"

#include <algorithm>

namespace rtu2mqtt {

std::optional<MarkerRead> find_marker(const std::vector<std::unique_ptr<UnitPoller>>& units, UnitPoller* last_resort,
                                      const std::function<bool(const Request&)>& will_do) {
    const auto marker_of = [&](UnitPoller& unit) -> std::optional<MarkerRead> {
        const auto reads = unit.likely_reads();
        const auto read = std::ranges::find_if(reads, will_do);
        if (read == reads.end()) return std::nullopt;
        return MarkerRead{*read, unit.policy()};
    };
    std::optional<MarkerRead> best;
    for (const auto& unit : units) {
        if (unit->failing() || (best && best->policy.pause <= unit->policy().pause)) continue;
        if (auto marker = marker_of(*unit)) best = std::move(marker);
    }
    return best || last_resort == nullptr ? best : marker_of(*last_resort);
}

}  // namespace rtu2mqtt
