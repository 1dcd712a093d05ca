#include "tests/support/storm/storm.hpp"

#include <gtest/gtest.h>

#include <cstdlib>
#include <iostream>

namespace rtu2mqtt {
namespace {

std::uint32_t from_environment(const char* name, std::uint32_t fallback) {
    const char* text = std::getenv(name);
    return text != nullptr ? static_cast<std::uint32_t>(std::stoul(text)) : fallback;
}

TEST(Storm, SitesThatShowedRareFaultsStayRight) {
    storm::Report report;
    for (const std::uint32_t site : {2004, 2016, 2067, 2513, 5064, 5081, 5849, 15047}) storm::run_site(site, report);
    EXPECT_GT(report.transactions, 0U);
    for (const auto& breach : report.breaches) ADD_FAILURE() << breach.first;
}

TEST(Storm, RandomSitesWithRandomFaultsBreakNoPromise) {
#ifdef NDEBUG
    constexpr std::uint32_t usual = 100;
#else
    constexpr std::uint32_t usual = 4;
#endif
    const auto first = from_environment("RTU2MQTT_STORM_SITE", 1000 * from_environment("RTU2MQTT_STORM_SEED", 1));
    const auto sites = from_environment("RTU2MQTT_STORM_SITES", usual);
    storm::Report report;
    for (auto site = first; site < first + sites; ++site) storm::run_site(site, report);

    std::cout << report.sites << " sites, " << report.transactions << " transactions, " << report.faults << " faults, "
              << report.readings << " states, " << report.confirmed << " of " << report.writes << " writes confirmed, "
              << report.repeats << " repeats\n";
    for (const auto& [promise, breach] : report.breaches)
        ADD_FAILURE() << "Broken at " << breach.sites << " sites: " << promise << ". First: " << breach.first;
    // A gateway that believed nothing would break few promises either.
    EXPECT_GT(report.readings, 100 * report.sites);
    EXPECT_GT(report.confirmed, 50 * report.sites);
    EXPECT_GT(report.repeats, 10 * report.sites);
    EXPECT_GT(report.faults, report.transactions / 60);
}

}  // namespace
}  // namespace rtu2mqtt
