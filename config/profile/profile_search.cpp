#include "config/profile/profile_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <optional>

#include "config/yaml/edit_distance.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt {
namespace {

std::string without_punctuation(std::string_view text) {
    auto letters = lower_case(text);
    std::erase_if(letters, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; });
    return letters;
}

std::string first_word_of(std::string_view name) {
    return without_punctuation(name.substr(0, name.find_first_of("-_ ")));
}

/// Less is nearer: a slip in the whole name, then a part of the name, then another model of the same make.
std::optional<std::size_t> remoteness(std::string_view name, std::string_view candidate) {
    constexpr std::size_t shortest_part = 3;
    const auto wanted = without_punctuation(name);
    const auto offered = without_punctuation(candidate);
    const auto most_slips = wanted.size() / 3;
    if (const auto slips = edit_distance(wanted, offered); slips <= most_slips) return slips;
    if (std::min(wanted.size(), offered.size()) < shortest_part) return std::nullopt;
    if (offered.find(wanted) != std::string::npos || wanted.find(offered) != std::string::npos) return most_slips + 1;
    const auto make = first_word_of(name);
    if (edit_distance(make, first_word_of(candidate)) <= make.size() / 4) return most_slips + 2;
    return std::nullopt;
}

}  // namespace

std::map<std::string, std::filesystem::path> profile_files_in(const std::vector<std::filesystem::path>& folders) {
    std::map<std::string, std::filesystem::path> files;
    for (const auto& folder : folders) {
        std::error_code error;
        for (std::filesystem::directory_iterator file(folder, error), end; !error && file != end;
             file.increment(error)) {
            const auto extension = lower_case(file->path().extension().string());
            const std::string name = file->path().stem();
            if ((extension == ".yaml" || extension == ".yml") && !name.starts_with('.'))
                files.try_emplace(name, file->path());
        }
    }
    return files;
}

bool mentions(std::string_view text, std::string_view query) {
    const auto letters = without_punctuation(text);
    return !without_punctuation(query).empty() && std::ranges::all_of(split(query, ' '), [&](std::string_view word) {
        return letters.find(without_punctuation(word)) != std::string::npos;
    });
}

std::string no_such_profile(std::string_view name, const std::vector<std::string>& names,
                            const std::vector<std::string>& related) {
    constexpr std::size_t longest_compared = 64;
    constexpr std::size_t most_compared = 2000;
    constexpr std::size_t most_suggested = 4;
    std::multimap<std::size_t, std::string> ranked;
    for (std::size_t i = 0; i < std::min(names.size(), most_compared); ++i) {
        if (const auto rank = remoteness(name.substr(0, longest_compared), names[i])) ranked.emplace(*rank, names[i]);
    }
    if (ranked.empty()) {
        for (const auto& other : related) ranked.emplace(0, other);
    }
    std::vector<std::string> nearest;
    for (const auto& entry : ranked) {
        if (nearest.size() < most_suggested) nearest.push_back(in_quotes(entry.second));
    }
    return fmt::format("there is no profile {}; {}", in_quotes(name),
                       nearest.empty()
                           ? "`rtu2mqtt profiles` lists them, and `rtu2mqtt profiles WORD` searches by make and model"
                           : "did you mean " + listed(nearest) + "?");
}

}  // namespace rtu2mqtt
