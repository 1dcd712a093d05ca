#include "core/schedule/marker_read.hpp"

#include <algorithm>

namespace rtu2mqtt {

std::optional<MarkerRead> find_marker(const std::vector<std::unique_ptr<UnitPoller>>& units, UnitPoller* last_resort,
                                      const std::function<bool(const Request&)>& is_distinct) {
    const auto marker_of = [&](UnitPoller& unit) -> std::optional<MarkerRead> {
        const auto reads = unit.likely_reads();
        const auto read = std::ranges::find_if(reads, is_distinct);
        if (read == reads.end()) return std::nullopt;
        return MarkerRead{*read, unit.policy()};
    };
    for (const auto& unit : units) {
        if (unit->failing()) continue;
        if (auto marker = marker_of(*unit)) return marker;
    }
    return last_resort != nullptr ? marker_of(*last_resort) : std::nullopt;
}

}  // namespace rtu2mqtt
