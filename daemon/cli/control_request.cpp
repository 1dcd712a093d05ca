#include "daemon/cli/control_request.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "config/yaml/problems.hpp"
#include "core/support/text.hpp"
#include "daemon/cli/raw_read.hpp"
#include "daemon/cli/table.hpp"
#include "daemon/runtime/running_chain.hpp"

namespace rtu2mqtt {
namespace {

/// The daemon may be another release than the command, after an upgrade.
constexpr std::string_view protocol_version = "1";

std::string with_unit(const Value& value, const Point* point) {
    return plain_text(value) + (point == nullptr || point->traits->unit.empty() ? "" : " " + point->traits->unit);
}

std::string readings_table(const Device& device) {
    std::vector<std::vector<std::string>> rows;
    const auto& points = device.model().points;
    for (std::size_t index = 0; index < points.size(); ++index) {
        if (!points[index].traits->has_state()) continue;
        const auto& value = device.value(index);
        rows.push_back({points[index].name, is_null(value) ? fmt::format("null ({})", device.error(index))
                                                           : with_unit(value, &points[index])});
    }
    return table_text(rows);
}

ControlReply answer_for(const ResultMessage& message, const DeviceModel& model, bool json) {
    ControlReply answer;
    if (message.refusal) {
        const bool never_valid = message.refusal->failure <= Failure::out_of_range;
        answer.status = never_valid ? ExitStatus::bad_usage : ExitStatus::failed;
        answer.error = fmt::format("{}: {}", name(message.refusal->failure), message.refusal->message);
    } else if (message.subject == ResultMessage::Subject::point) {
        answer.out = printable(fmt::format("{} = {} ({})", message.name,
                                           with_unit(message.value, model.find_point(message.name)),
                                           message.readable ? "read back" : "acknowledged; it cannot be read back")) +
                     '\n';
    } else {
        answer.out = printable(trimmed(fmt::format("{}: ok. {}", message.name, message.report.message))) + '\n';
    }
    if (json) answer.out = result_json(message, "") + '\n';
    return answer;
}

}  // namespace

std::string ControlRequest::encoded() const {
    std::vector<std::string> fields{
        std::string(protocol_version), {static_cast<char>(kind)}, json ? "json" : "", target, name};
    for (const auto& [key, value] : values) fields.insert(fields.end(), {key, value});
    return fmt::format("{}", fmt::join(fields, std::string_view("\0", 1)));
}

std::optional<ControlRequest> ControlRequest::decoded(std::string_view text) {
    constexpr std::size_t fixed_fields = 5;
    const auto fields = split(text, '\0');
    if (fields.size() < fixed_fields || fields.size() % 2 == 0 || fields[0] != protocol_version ||
        fields[1].size() != 1 || fields[1].find_first_of("rwcxh") != 0) {
        return std::nullopt;
    }
    ControlRequest asked{static_cast<Kind>(fields[1][0]), !fields[2].empty(), std::string(fields[3]),
                         std::string(fields[4])};
    for (auto i = fixed_fields; i < fields.size(); i += 2) asked.values.emplace_back(fields[i], fields[i + 1]);
    if (asked.kind == Kind::write && asked.values.size() != 1) return std::nullopt;
    return asked;
}

std::string ControlReply::encoded() const {
    return std::to_string(static_cast<int>(status)) + '\0' + out + '\0' + error + '\0';
}

std::optional<ControlReply> ControlReply::decoded(std::string_view text) {
    const auto fields = split(text, '\0');
    if (fields.size() != 4 || fields[0].size() != 1 || fields[0].find_first_of("012") != 0) return std::nullopt;
    return ControlReply{static_cast<ExitStatus>(fields[0][0] - '0'), std::string(fields[1]), std::string(fields[2])};
}

void perform(Runtime& runtime, const ControlRequest& asked, const std::function<void(ControlReply)>& done) {
    if (asked.kind == ControlRequest::Kind::health) return done({.out = "ok\n"});
    if (asked.kind == ControlRequest::Kind::raw) {
        auto* line = runtime.bus_on(asked.target);
        return line != nullptr ? read_raw(*line, asked, done)
                               : done({ExitStatus::failed, "", "the running gateway does not have that port"});
    }
    auto* found = runtime.find(asked.target);
    if (found == nullptr) {
        return done({ExitStatus::failed, "",
                     fmt::format("the running gateway has no device {}; reload it", in_quotes(asked.target))});
    }
    if (awaits_chain(found->model())) {
        return found->chain()->await_points([&runtime, asked, done](const Result<void>& walked) {
            walked ? perform(runtime, asked, done)
                   : done({ExitStatus::failed, "", asked.target + ": " + walked.error()});
        });
    }
    // The device outlives each of these calls, since it makes them.
    const auto report = [found, done, json = asked.json](const ResultMessage& message) {
        done(answer_for(message, found->model(), json));
    };
    if (asked.kind == ControlRequest::Kind::write) return found->write(asked.values, report);
    if (asked.kind == ControlRequest::Kind::command) return found->command(asked.name, asked.values, true, report);
    found->refresh([found, done, json = asked.json](const Result<void>& polled) {
        if (!polled) return done({ExitStatus::failed, "", found->model().name + ": " + polled.error()});
        const auto& device = found->device();
        const auto out = json ? found->last_state() + '\n' : readings_table(device);
        if (device.items().empty() || device.has_data()) return done({.out = out});
        done({ExitStatus::failed, out, found->model().name + ": it refuses every read"});
    });
}

}  // namespace rtu2mqtt
