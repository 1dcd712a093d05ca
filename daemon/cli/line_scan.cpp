#include "daemon/cli/line_scan.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <map>
#include <set>
#include <utility>

#include "daemon/cli/scan_report.hpp"
#include "daemon/cli/terminal.hpp"

namespace rtu2mqtt::cli {
namespace {

Result<std::vector<UnitId>> parse_addresses(const std::string& text) {
    std::set<UnitId> addresses;
    for (const auto part : split(text, ',')) {
        const auto ends = split(part, '-');
        const auto first = Decimal::parse(trimmed(ends.front())).value_or(0).to_integer().value_or(0);
        const auto last = Decimal::parse(trimmed(ends.back())).value_or(0).to_integer().value_or(0);
        if (ends.size() > 2 || first < 1 || last < first || last > UINT8_MAX) {
            return fail(fmt::format("--addresses: {} is not a list such as 1-20,99, from 1 to 255", in_quotes(text)));
        }
        for (auto address = first; address <= last; ++address) addresses.insert(static_cast<UnitId>(address));
    }
    return std::vector(addresses.begin(), addresses.end());
}

/// Each pairing of speed and parity, with those that are early in both lists first.
std::optional<std::vector<LineSettings>> lines_from(const PortFlags& flags, bool networked) {
    const std::string usual_bauds = networked ? "9600" : "9600,19200,4800,115200,38400,2400,57600,1200";
    const std::string usual_parities = networked ? "none" : "none,even,odd";
    const auto bauds = split(flags.baud.empty() ? usual_bauds : flags.baud, ',');
    const auto parities = split(flags.parity.empty() ? usual_parities : flags.parity, ',');
    std::multimap<std::size_t, LineSettings> ranked;
    for (std::size_t b = 0; b < bauds.size(); ++b) {
        for (std::size_t p = 0; p < parities.size(); ++p) {
            auto one = flags;
            one.baud = bauds[b];
            one.parity = parities[p];
            const auto line = line_from(one);
            if (!line) return std::nullopt;
            ranked.emplace((b + 1) * (p * p + 1), *line);
        }
    }
    std::vector<LineSettings> lines;
    for (const auto& entry : ranked) lines.push_back(entry.second);
    // A converter sets the line itself.
    if (networked) lines.resize(1);
    if (flags.baud.empty()) lines.front().behind_converter = false;
    return lines;
}

/// A bar on a terminal; elsewhere, a line for each tenth, and more if that is too rare to show that it goes on.
class ScanProgress {
public:
    void show(const Scanner::Attempt& next, double share, Duration left) {
        constexpr int width = 20;
        const int tenth = static_cast<int>(share * 10);
        if (!terminal_ && std::exchange(tenth_, tenth) == tenth && Clock::now() < shown_ + 15s) return;
        shown_ = Clock::now();
        const auto seconds = (left + 999ms) / 1s;
        tell(fmt::format("{}[{:<{}}] {:3.0f} %  {}, address {}  {}:{:02} left{}", clear(),
                         std::string(static_cast<int>(share * width), '#'), width, 100 * share, next.line.text(),
                         number(next.unit), seconds / 60, seconds % 60, terminal_ ? "" : "\n"));
    }
    void say(const std::string& line) const { tell(fmt::format("{}{}\n", clear(), printable(line))); }
    void erase() const { tell(clear()); }

private:
    std::string_view clear() const { return terminal_ ? "\r\033[K" : ""; }

    bool terminal_ = ::isatty(STDERR_FILENO) != 0;
    int tenth_ = -1;
    Instant shown_{};
};

struct PortWatch : BusObserver {
    std::function<void(const std::optional<PortFailure>&)> on_change;
    std::function<void(const std::string&)> say;
    ScanListening* listening = nullptr;
    std::string last_notice;

    void on_port(const std::optional<PortFailure>& failure) override { on_change(failure); }
    void on_request(const Request& /*request*/, ByteView /*wire*/, const LineSettings& line) override {
        listening->note_line_in_use(line);
    }
    void on_overheard(const Overheard& frame) override { listening->on_overheard(frame); }
    void on_notice(const std::string& message) override {
        if (std::exchange(last_notice, message) != message) say(message);
    }
};

}  // namespace

std::optional<ScanPlan> plan_scan(const ScanFlags& flags) {
    auto plain = flags.port;
    plain.baud = plain.parity = "";
    auto bus = bus_from(plain);
    const auto lines = bus ? lines_from(flags.port, bus->settings.networked()) : std::nullopt;
    if (!lines) return std::nullopt;
    const auto addresses = parse_addresses(flags.addresses.value_or("1-247"));
    const auto listening_time = parse_duration(flags.listen);
    if (!addresses || !listening_time || *listening_time > 1h) {
        finish(ExitStatus::bad_usage,
               addresses ? "--listen takes a duration up to 1h, such as 10s" : addresses.error());
        return std::nullopt;
    }
    bus->settings.line = lines->front();
    return ScanPlan{.bus = *bus,
                    .lines = *lines,
                    .addresses = *addresses,
                    .extent = flags.addresses ? Scanner::Extent::every_setting : Scanner::Extent::settings_in_use,
                    .timeout = flags.port.timeout.empty() ? std::nullopt : std::optional(bus->policy.timeout),
                    .listening_time = *listening_time};
}

ScanOutcome scan_line(EventLoop& loop, const ScanPlan& plan, ProfileLibrary& library) {
    using End = ScanOutcome::End;
    ScanOutcome outcome{.bus = plan.bus};
    const auto& settings = plan.bus.settings;
    PortWatch watch;
    Bus bus(loop, settings, watch);
    ScanProgress progress;
    const auto place = [](const Scanner::Attempt& at) {
        return fmt::format("address {} at {}", number(at.unit), at.line.text());
    };
    std::size_t noisy = 0;
    Scanner scanner(
        bus, settings, library, Scanner::plan(plan.lines, plan.addresses), plan.extent, plan.timeout,
        {[&](const auto&... state) { progress.show(state...); },
         [&](const Scanner::Finding& found) {
             progress.say(fmt::format("Found {}: {}", place(found.where), what_it_is(found)));
         },
         [&](const Scanner::Attempt& at) {
             if (++noisy <= 5)
                 progress.say("Only noise from " + place(at) + ": another speed or parity, or two devices at once");
         },
         [&] {
             outcome.end = End::complete;
             if (watch.listening->heard().empty()) loop.stop();
         }});
    ScanListening listening(loop, bus, plan.lines, plan.listening_time, [&](ScanListening::Verdict verdict) {
        if (verdict == ScanListening::Verdict::another_master) return loop.stop();
        if (verdict == ScanListening::Verdict::noise)
            progress.say("Something sends on this line unasked, but no Modbus request can be made out.");
        scanner.start();
    });
    watch.listening = &listening;
    bool started = false;
    watch.say = [&](const std::string& message) { progress.say(settings.port + ": " + message); };
    watch.on_change = [&](const std::optional<PortFailure>& failure) {
        if (!failure && !std::exchange(started, true)) listening.start();
        if (!failure) return;
        if (failure->kind == PortFailure::Kind::no_caller) return watch.say(failure->message);
        // Converters close connections as a matter of course, and the bus opens them again.
        if (settings.networked() && failure->kind == PortFailure::Kind::lost) return;
        outcome.port_problem = settings.port + ": " + failure->message;
        loop.stop();
    };
    bus.start();
    loop.run();
    bus.shut_down();
    progress.erase();

    outcome.findings = scanner.findings();
    outcome.heard = listening.heard();
    if (!outcome.heard.empty()) {
        outcome.end = End::another_master;
        outcome.bus.settings.line = listening.line();
    }
    if (!outcome.port_problem.empty()) outcome.end = End::port_lost;
    if (!started) outcome.end = End::port_not_opened;
    return outcome;
}

}  // namespace rtu2mqtt::cli
