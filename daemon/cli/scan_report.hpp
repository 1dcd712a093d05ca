#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "daemon/cli/line_scan.hpp"

namespace rtu2mqtt::cli {

/// A profile's name, or "unknown" and what it may be.
std::string what_it_is(const Scanner::Finding& found);

std::string scan_json(const ScanOutcome& outcome);
/// A configuration that `run` accepts.
std::string scan_yaml(const ScanOutcome& outcome, const std::vector<std::filesystem::path>& profile_dirs);

/// Any text as a value in a configuration.
std::string yaml_string(const std::string& text);
/// The `profile_dirs`, `buses` and `devices` of a configuration, with the uncertain devices commented out. Beside
/// another master it only listens, with a point for the start of each read that was answered. `port` is YAML already.
std::string line_yaml(const ScanOutcome& outcome, const std::vector<std::filesystem::path>& profile_dirs,
                      const std::string& port);

/// One for each address that the other master asks, to choose a profile for.
std::vector<Scanner::Finding> overheard_devices(const ScanOutcome& outcome);

}  // namespace rtu2mqtt::cli
