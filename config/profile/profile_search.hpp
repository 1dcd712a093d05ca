#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace rtu2mqtt {

/// The users' profiles and parts by name. The first folder that has a name wins.
std::map<std::string, std::filesystem::path> profile_files_in(const std::vector<std::filesystem::path>& folders);

/// Whether each word of `query` is in `text`. Case, spaces and punctuation do not count: "sun-2000" finds "SUN2000".
bool mentions(std::string_view text, std::string_view query);

/// The message for a name that is not among `names`, with the nearest few of those, or else of `related`.
std::string no_such_profile(std::string_view name, const std::vector<std::string>& names,
                            const std::vector<std::string>& related = {});

}  // namespace rtu2mqtt
