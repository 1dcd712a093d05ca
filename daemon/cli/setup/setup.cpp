#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <map>
#include <span>

#include "config/profile/profile_search.hpp"
#include "core/support/text.hpp"
#include "daemon/cli/scan_report.hpp"
#include "daemon/cli/setup/broker_step.hpp"
#include "daemon/cli/setup/first_file.hpp"
#include "daemon/cli/setup/new_file.hpp"
#include "daemon/cli/setup/next_steps.hpp"
#include "daemon/cli/setup/serial_ports.hpp"
#include "daemon/cli/terminal.hpp"

namespace rtu2mqtt::cli {
namespace {

constexpr std::string_view no_profile = "none";

void show_choices(const std::vector<std::string>& choices) {
    for (std::size_t i = 0; i < choices.size(); ++i) tell(fmt::format("  {}  {}\n", i + 1, printable(choices[i])));
}

/// A number stands for one of the choices, and anything else for itself.
SetupResult<std::string> ask_choice(std::string_view question, const std::vector<std::string>& choices,
                                    const std::string& usual) {
    while (true) {
        auto answer = ask_text(question, usual);
        if (!answer || answer->find_first_not_of("0123456789") != std::string::npos) return answer;
        for (std::size_t i = 0; i < choices.size(); ++i) {
            if (*answer == std::to_string(i + 1)) return choices[i];
        }
    }
}

SetupResult<std::string> ask_port() {
    const auto ports = serial_ports();
    tell(ports.empty() ? "This machine shows no serial port. Plug the adapter in, and press Enter to look again.\n"
                       : "Serial ports:\n");
    show_choices(ports);
    if (ports.empty()) return ask_text("Port, as a path or rtu+tcp://HOST:PORT");
    return ask_choice("Port, as a number, a path or rtu+tcp://HOST:PORT", ports, "1");
}

class Setup {
public:
    explicit Setup(const SetupFlags& flags) : flags_(flags), library_(flags.scan.profile_dirs) {}

    SetupResult<> run() {
        // What the flags say is tried first, so that a mistake there does not cost a scan.
        const bool broker_first = !flags_.broker.url.empty();
        return check_flags()
            .and_then([&] { return broker_first ? choose_broker() : SetupResult<>(); })
            .and_then([&] { return find_devices(); })
            .and_then([&] { return choose_profiles(); })
            .and_then([&] { return broker_first ? SetupResult<>() : choose_broker(); })
            .and_then([&] { return write_files(); })
            .and_then([&] { return show_readings(); });
    }

private:
    SetupResult<> check_flags() {
        if (const auto free = check_can_create(flags_.file); !free) return halt(ExitStatus::bad_usage, free.error());
        std::vector<std::string> missing;
        if (flags_.scan.port.port.empty()) missing.emplace_back("--port");
        if (flags_.broker.url.empty()) missing.emplace_back("--broker");
        if (!missing.empty() && !can_ask()) {
            const auto ports = flags_.scan.port.port.empty() ? serial_ports() : std::vector<std::string>();
            return halt(ExitStatus::bad_usage, "there is no terminal to ask on, so give " + listed(missing, "and") +
                                                   (ports.empty() ? "" : "; this machine has " + listed(ports, "and")));
        }
        auto scan = flags_.scan;
        if (scan.port.port.empty()) scan.port.port = "/dev/tty-not-yet-chosen";
        plan_by_flags_ = plan_scan(scan);
        if (!plan_by_flags_) return halt(ExitStatus::bad_usage);
        return read_profile_flags()
            .and_then([&] { return read_broker_flags(flags_.broker); })
            .map([&](BrokerPresets presets) { presets_ = std::move(presets); });
    }

    SetupResult<> read_profile_flags() {
        const auto known = library_.names();
        for (const auto& flag : flags_.profiles) {
            const auto parts = split(flag, '=');
            const auto address = Decimal::parse(parts.front()).value_or(0).to_integer().value_or(0);
            if (parts.size() != 2 || address < 1 || address > UINT8_MAX)
                return halt(ExitStatus::bad_usage, "--profile: " + in_quotes(flag) + " is not such as 1=sdm120");
            const auto& name = given_profiles_[static_cast<UnitId>(address)] = parts.back();
            if (name != no_profile && std::ranges::count(known, name) == 0)
                return halt(ExitStatus::bad_usage, "--profile: " + no_such_profile(name, known));
        }
        return {};
    }

    SetupResult<> choose_broker() {
        return settle_broker(presets_).map([&](BrokerAnswers answers) { broker_ = std::move(answers); });
    }

    SetupResult<> find_devices() {
        const bool typed = flags_.scan.port.port.empty();
        while (true) {
            auto plan = plan_by_flags_;
            if (typed) {
                const auto port = ask_port();
                if (!port) return tl::unexpected(port.error());
                auto scan = flags_.scan;
                scan.port.port = *port;
                plan = port->empty() ? std::nullopt : plan_scan(scan);
            }
            if (!plan) continue;
            if (scan_until_signal(*plan) == SIGTERM)
                return halt(ExitStatus::failed, "stopped; nothing has been written");
            discard_typed_ahead();
            const auto concluded = conclude_scan(outcome_);
            if (concluded) return {};
            if (!typed) return halt(ExitStatus::failed, concluded.error());
            finish(ExitStatus::failed, concluded.error());
        }
    }

    /// The signal that stopped it, or 0.
    int scan_until_signal(const ScanPlan& plan) {
        int stopped_by = 0;
        EventLoop loop;
        loop.on_signals({SIGINT, SIGTERM}, [&](int signal) {
            stopped_by = signal;
            loop.stop();
        });
        tell(fmt::format("Scanning {}, which only reads.{}\n", printable(plan.bus.settings.port),
                         can_ask() ? " Once all your devices have shown up, press Ctrl-C to go on." : ""));
        if (!flags_.scan.addresses && flags_.scan.port.baud.empty() && plan.lines.size() > 1)
            tell("If you know the speed or the addresses, --baud and --addresses make it much quicker.\n");
        outcome_ = scan_line(loop, plan, library_);
        return stopped_by;
    }

    SetupResult<> choose_profiles() {
        if (!outcome_.heard.empty()) outcome_.findings = overheard_devices(outcome_);
        for (const auto& [address, name] : given_profiles_) {
            const auto is_there = [wanted = address](const Scanner::Finding& found) {
                return found.where.unit == wanted;
            };
            if (std::ranges::none_of(outcome_.findings, is_there))
                tell(
                    fmt::format("Nothing was heard from address {}, so its --profile is not used.\n", number(address)));
        }
        for (auto& found : outcome_.findings) {
            if (const auto given = given_profiles_.find(found.where.unit); given != given_profiles_.end()) {
                if (given->second != no_profile) found.chosen_profile = given->second;
            } else if (!found.model && can_ask()) {
                if (auto chosen = ask_profile(found); !chosen) return chosen;
            }
        }
        return {};
    }

    SetupResult<> ask_profile(Scanner::Finding& found) const {
        tell(fmt::format("The scan cannot tell what address {} is.{}\n", number(found.where.unit),
                         found.candidates.empty() ? " `rtu2mqtt profiles` lists the models." : " These fit:"));
        show_choices(found.candidates);
        while (true) {
            const auto name = ask_choice("Its profile", found.candidates, std::string(no_profile));
            if (!name) return tl::unexpected(name.error());
            found.chosen_profile = *name == no_profile ? "" : *name;
            if (found.chosen_profile.empty()) return {};
            const ScanOutcome alone{.bus = outcome_.bus, .findings = {found}, .heard = outcome_.heard};
            const auto mistakes = mistakes_in(devices_yaml(alone), flags_.file, process_environment);
            if (mistakes.empty()) return {};
            tell(printable(mistakes.front()) + '\n');
        }
    }

    std::string devices_yaml(const ScanOutcome& outcome) const {
        return line_yaml(outcome, flags_.scan.profile_dirs, yaml_string(outcome.bus.settings.port));
    }

    SetupResult<> write_files() {
        const auto announce = flags_.home_assistant || !can_ask()
                                  ? flags_.home_assistant.value_or(true)
                                  : ask_yes_or_no("Announce the devices to Home Assistant?");
        if (!announce) return tl::unexpected(announce.error());
        const auto secret = store_password(broker_.password, flags_.file);
        if (!secret) return halt(ExitStatus::failed, secret.error());
        password_file_ = *secret;
        if (!password_file_.empty())
            tell(fmt::format("The password is in {}, which only you can read.\n", printable(secret->string())));
        const auto text =
            fmt::format("{}home_assistant: {}\n{}", mqtt_yaml(broker_, *secret), *announce, devices_yaml(outcome_));
        // A greeting is the converter's password.
        const auto readers = outcome_.bus.settings.greeting.empty() ? Readers::everyone : Readers::owner;
        return write_first_file(flags_.file, text, readers, process_environment).map([&] {
            tell(fmt::format("Wrote {}.\n", printable(flags_.file)));
        });
    }

    SetupResult<> show_readings() const {
        constexpr std::size_t most_shown = 10;
        const auto config = load_or_explain(flags_.file, false);
        if (!config) return halt(ExitStatus::failed);
        const auto count = std::min(config->devices.size(), most_shown);
        if (!outcome_.heard.empty()) tell("Readings come as the other master asks for them.\n");
        std::vector<std::string> unread;
        for (const auto& device : std::span(config->devices).first(count)) {
            finish(ControlReply{.out = fmt::format("\n{}\n", device->name)});
            if (read(flags_.file, device->name, false) != 0) unread.push_back(device->name);
        }
        if (config->devices.empty())
            tell("The file has no device yet. Its comments say how to add those that answered.\n");
        tell('\n' + next_steps(flags_.file, password_file_));
        if (!broker_.ca.empty() || !flags_.scan.profile_dirs.empty())
            tell("The service cannot see /home or /root, so certificates and profiles must be elsewhere.\n");
        if (unread.empty()) return {};
        return halt(ExitStatus::failed, "the file is written, but there is no reading from " + listed(unread));
    }

    const SetupFlags& flags_;
    ProfileLibrary library_;
    std::map<UnitId, std::string> given_profiles_;
    std::optional<ScanPlan> plan_by_flags_;
    BrokerPresets presets_;
    BrokerAnswers broker_;
    Path password_file_;
    ScanOutcome outcome_;
};

}  // namespace

int setup(const SetupFlags& flags) {
    const auto done = Setup(flags).run();
    return done ? static_cast<int>(ExitStatus::done) : finish(done.error().status, done.error().message);
}

}  // namespace rtu2mqtt::cli
