#include "daemon/cli/setup/broker_step.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "config/yaml/text_file.hpp"
#include "core/support/text.hpp"
#include "daemon/cli/scan_report.hpp"
#include "daemon/cli/setup/new_file.hpp"
#include "daemon/cli/terminal.hpp"
#include "daemon/mqtt/connecting.hpp"
#include "daemon/mqtt/diagnosis.hpp"
#include "daemon/mqtt/link.hpp"
#include "daemon/mqtt/paho_process.hpp"

namespace rtu2mqtt::cli {
namespace {

constexpr std::string_view service_credential = "mqtt-password";

/// For a bare host. Naming an authority is asking for TLS.
std::string usual_scheme(const BrokerFlags& flags) {
    return flags.ca.empty() ? "mqtt://" : "mqtts://";
}

BrokerAnswers answers_of(const BrokerFlags& flags, const std::string& url, std::string username, std::string password) {
    return {.url = url.find("://") == std::string::npos ? usual_scheme(flags) + url : url,
            .username = std::move(username),
            .password = std::move(password),
            .ca = flags.ca.empty() ? Path() : std::filesystem::absolute(flags.ca)};
}

SetupResult<std::string> password_for(const BrokerPresets& presets) {
    if (presets.password) return *presets.password;
    if (!can_ask()) return halt(ExitStatus::bad_usage, "there is no terminal to ask on, so give --password-file");
    while (true) {
        auto typed = ask_secret("Password (not shown)");
        if (!typed) return typed;
        // As it will be read back from its file.
        if (const auto text = decode_text(*typed)) return text->substr(0, text->find('\n'));
        tell("That has a character that is not text.\n");
    }
}

SetupResult<BrokerAnswers> gather_answers(const BrokerPresets& presets, const std::string& usual_url) {
    const auto& flags = presets.flags;
    const bool typed = flags.url.empty();
    const auto url = typed ? ask_text("MQTT broker, as a host or a URL", usual_url) : flags.url;
    if (!url) return tl::unexpected(url.error());
    const auto username =
        typed && !flags.username ? ask_text("User name, if it needs one") : flags.username.value_or("");
    if (!username) return tl::unexpected(username.error());
    const auto password = username->empty() ? "" : password_for(presets);
    if (!password) return tl::unexpected(password.error());
    return answers_of(flags, *url, *username, *password);
}

/// By way of the loader, so that what is tried is what `run` will use.
Result<MqttSettings> mqtt_settings_of(const BrokerAnswers& answers) {
    constexpr std::size_t longest_mqtt_string = 65'535;
    if (!is_utf8(answers.username)) return fail("the user name is not UTF-8 text");
    // A broker would only hang up.
    if (std::ranges::any_of(answers.username, [](unsigned char c) { return std::iscntrl(c) != 0; }))
        return fail("the user name has a line end, a tab or another control character");
    if (answers.password.size() > longest_mqtt_string)
        return fail(fmt::format("the password is longer than MQTT's limit of {} bytes", longest_mqtt_string));
    Problems problems;
    auto config = parse_config(mqtt_yaml(answers, "") + "buses: {unused: {port: /dev/null}}", "-", problems);
    if (!config) {
        const auto line = problems.lines().front();
        return fail("the broker: " + line.substr(line.find(' ') + 1));
    }
    config->mqtt.password = answers.password;
    return config->mqtt;
}

Result<void> try_broker(MqttSettings settings) {
    const auto& url = settings.urls.front();
    tell(printable(fmt::format("Trying {}", broker_text(url))) + '\n');
    // A client id and a will of its own, since a gateway may be running with the usual ones.
    settings.client_id = default_client_id(fmt::format("setup {}", ::getpid()), machine_identity());
    settings.retain = false;
    ignore_proxy_variables();
    LinkSignal signal;
    Mailbox mailbox({}, [] {});
    const auto connection = connect_to_broker(settings, url, settings.base_topic + "/bridge/setup", signal, mailbox);
    if (!connection) return fail(fmt::format("{}: {}", broker_text(url), connection.error()));
    tell("The broker accepts the connection.\n");
    return {};
}

bool holds_only_for_owner(const Path& file, const std::string& text) {
    using std::filesystem::perms;
    std::error_code error;
    const auto status = std::filesystem::status(file, error);
    return is_regular_file(status) && (status.permissions() & (perms::group_all | perms::others_all)) == perms::none &&
           read_text_file(file) == text;
}

}  // namespace

SetupResult<BrokerPresets> read_broker_flags(const BrokerFlags& flags) {
    BrokerPresets presets{.flags = flags};
    if (!flags.password_file.empty()) {
        const auto line = read_first_line(flags.password_file);
        if (!line) return halt(ExitStatus::bad_usage, line.error());
        presets.password = *line;
    }
    const auto settings =
        mqtt_settings_of(answers_of(flags, "localhost", flags.username.value_or(""), presets.password.value_or("")));
    if (!settings) return halt(ExitStatus::bad_usage, settings.error());
    return presets;
}

SetupResult<BrokerAnswers> settle_broker(const BrokerPresets& presets) {
    const auto& flags = presets.flags;
    auto usual_url = usual_scheme(flags) + (flags.ca.empty() ? "localhost:1883" : "localhost:8883");
    while (true) {
        auto answers = gather_answers(presets, usual_url);
        if (!answers) return answers;
        const auto settings = mqtt_settings_of(*answers);
        const auto tried = settings.and_then(
            [&](const MqttSettings& valid) { return flags.untested ? Result<void>() : try_broker(valid); });
        if (tried) return answers;
        if (!flags.url.empty()) return halt(settings ? ExitStatus::failed : ExitStatus::bad_usage, tried.error());
        tell(printable(tried.error()) + '\n');
        if (!settings) continue;
        const auto again = ask_yes_or_no("Enter the broker again? With no, it is kept as it is");
        if (!again) return tl::unexpected(again.error());
        if (!*again) return answers;
        usual_url = answers->url;
    }
}

Result<Path> store_password(const std::string& password, const Path& configuration) {
    if (password.empty()) return Path();
    const auto text = password + '\n';
    auto file = configuration.parent_path() / service_credential;
    for (int n = 2; is_taken(file) || file == configuration; ++n) {
        if (holds_only_for_owner(file, text)) return file;
        file.replace_filename(fmt::format("{}-{}", service_credential, n));
    }
    return create_file(file, text, Readers::owner).map([&] { return file; });
}

std::string mqtt_yaml(const BrokerAnswers& answers, const Path& password_file) {
    auto out = "mqtt:\n  url: " + yaml_string(answers.url) + '\n';
    if (!answers.username.empty()) out += "  username: " + yaml_string(answers.username) + '\n';
    // The image sets the variable for secrets, and there the file is not one.
    if (password_file.filename() == service_credential && !process_environment("CREDENTIALS_DIRECTORY")) {
        out += "  # Beside this file. The service cannot read that, and gets a copy from systemd.\n";
        out += fmt::format("  password_file: \"${{CREDENTIALS_DIRECTORY:-.}}/{}\"\n", service_credential);
    } else if (!password_file.empty()) {
        out += "  password_file: " + yaml_string(password_file.filename()) + '\n';
    }
    if (!answers.ca.empty()) out += "  tls: {ca: " + yaml_string(answers.ca) + "}\n";
    return out;
}

}  // namespace rtu2mqtt::cli
