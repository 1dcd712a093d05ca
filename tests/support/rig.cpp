#include "tests/support/rig.hpp"

#include <fmt/format.h>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include <stdexcept>

#include "config/gateway/load.hpp"
#include "core/modbus/describe.hpp"
#include "core/support/text.hpp"

namespace rtu2mqtt {
namespace {

Config configured(const std::string& devices, const std::string& bus, const std::string& profile) {
    auto text = "buses: {bus: {" + bus + "}}\ndevices: {" + devices + "}";
    auto folder = (std::filesystem::temp_directory_path() / "rig-XXXXXX").string();
    if (!profile.empty()) {
        if (mkdtemp(folder.data()) == nullptr) throw std::runtime_error("cannot make " + folder);
        std::ofstream(folder + "/own.yaml") << profile;
        text += "\nprofile_dirs: '" + folder + "'";
    }
    Problems problems;
    auto config = parse_config(text, "rig.yaml", problems);
    if (!profile.empty()) std::filesystem::remove_all(folder);
    if (!config) throw std::invalid_argument(joined(problems.lines()));
    return std::move(*config);
}

std::string success(const Value& value) {
    return "ok " + plain_text(value);
}

std::string success(const CommandReport& report) {
    return report.confirmed ? "ok" : "ok, unconfirmed";
}

}  // namespace

Bytes hex(std::string_view text) {
    Bytes bytes;
    for (const auto digits : split(text, ' ')) {
        if (!digits.empty()) bytes.push_back(hex_byte(bytes_of(digits)).value());
    }
    return bytes;
}

bool has(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

std::string joined(const Lines& lines) {
    std::string text;
    for (const auto& line : lines) text += (text.empty() ? "" : "\n") + line;
    return text;
}

Rig::Member::Member(std::shared_ptr<const DeviceModel> model, Rig& rig)
    : device(std::move(model), rig, rig.counters_),
      writer(device),
      automatic(
          device, writer,
          {[this, &rig](const Job::Body& body) {
               auto& jobs = rig.master_->scheduler().jobs();
               return jobs.room(Job::Kind::write) > AutomaticWrites::room_left_free &&
                      jobs.submit(
                          Job::Kind::write, device.policy(),
                          [self = shared_from_this(), body](Job& job) { return body(job); }, rig.now_);
           },
           [&rig] { rig.automatic_due_ = rig.now_; },
           [&rig](const AutomaticWrites::Result& result) {
               if (result.refusal)
                   rig.automatic_failures.push_back(result.name + ": " + std::string(name(result.refusal->failure)));
           }}) {}

Rig::Rig(const std::string& devices, const std::string& bus, const std::string& profile)
    : bus_keys_(bus),
      profile_(profile),
      config_(configured(devices, bus, profile)),
      framing_(config_.buses[0].settings.framing),
      wire_(framing_ != Framing::tcp) {
    start();
}

void Rig::start() {
    line_ = config_.buses[0].settings.line;
    Port& port = *this;
    BusObserver& observer = *this;
    master_ = std::make_unique<Master>(config_.buses[0].settings, port, observer, now_);
    counters_ = {};
    counters_.load(saved_counters_);
    counters_.on_worth_saving = [this] {
        ++counter_saves;
        saved_counters_ = counters_.save();
    };
    apply();
    plug();
}

void Rig::apply() {
    const auto former = std::exchange(members_, {});
    const auto former_chains = std::exchange(chains_, {});
    for (const auto& [name, chain] : former_chains) chain->retire();
    for (const auto& configured : config_.devices) {
        const auto model = configured->chain ? watch_chain(configured)->model() : configured;
        const auto old = former.find(model->name);
        const bool same =
            old != former.end() && !model->chain && old->second->device.model().fingerprint == model->fingerprint;
        auto& member = members_[model->name] = same ? old->second : std::make_shared<Member>(model, *this);
        if (old != former.end() && !same) {
            member->device.inherit(old->second->device);
            member->automatic.inherit(old->second->automatic);
        }
    }
    for (const auto& [name, member] : former) {
        if (!is_configured(member->device)) member->automatic.retire();
    }
    set_clients();
}

void Rig::set_clients() {
    std::vector<PollClient*> clients;
    clients.reserve(config_.devices.size());
    for (const auto& model : config_.devices) {
        auto& polled = device(model->name);
        clients.push_back(&polled);
        if (awaits_chain(polled.model())) clients.back() = chains_.at(model->name).get();
    }
    master_->set_clients(clients, now_);
    automatic_due_ = now_;
}

std::shared_ptr<ChainWatch> Rig::watch_chain(const std::shared_ptr<const DeviceModel>& model) {
    const auto submit = [this, model](const Job::Body& body) {
        return master_->scheduler().jobs().submit(Job::Kind::shared, model->policy, body, now_);
    };
    const ChainWatch::Host host{submit, [this] { automatic_due_ = now_; },
                                std::bind_front(&Rig::follow_chain, this, model->name)};
    return chains_[model->name] = std::make_shared<ChainWatch>(model, counters_, host);
}

void Rig::follow_chain(const std::string& name, const ChainWatch::Report& report) {
    walks.push_back(report.silence ? "silent" : report.problem);
    const auto former = members_.at(name);
    if (const auto& model = chains_.at(name)->model(); model.get() != &former->device.model()) {
        const auto& member = members_[name] = std::make_shared<Member>(model, *this);
        member->device.inherit(former->device);
        member->automatic.inherit(former->automatic);
        former->automatic.retire();
    }
    set_clients();
}

void Rig::reload(const std::string& devices) {
    config_ = configured(devices, bus_keys_, profile_);
    apply();
}

void Rig::restart(Stop how, Duration time) {
    if (how == Stop::cleanly) shut_down();
    if (how == Stop::cleanly) saved_counters_ = counters_.save();
    master_.reset();
    members_.clear();
    chains_.clear();
    drop_connection();
    run_for(time);
    start();
}

void Rig::after(Duration delay, std::function<void()> work) {
    delay == 0s ? work() : void(timers_.emplace(now_ + delay, std::move(work)));
}

void Rig::plug() {
    reopen_at_ = never;
    if (master_) master_->on_port_opened(now_);
}

void Rig::unplug() {
    drop_connection();
    master_->on_port_closed(now_);
}

void Rig::drop_connection() {
    if (framing_ == Framing::tcp) wire_.clear();
    stalled_requests_.clear();
    stalled_replies_.clear();
}

void Rig::reconnect() {
    ++reconnects;
    if (traces_) fmt::print("{:.3f} connecting anew\n", to_seconds(elapsed()));
    if (converter_hangs) {
        std::erase_if(stalled_requests_, [&](const Bytes& wire) {
            const auto request = unwrap_frame(framing_, wire);
            return !request || request->pdu[0] > function::read_input;
        });
    } else {
        drop_connection();
    }
    reopen_at_ = now_ + (config_.buses[0].settings.link == LinkKind::tcp_incoming ? 300ms : 10ms);
}

void Rig::stall(Way way, Duration time) {
    if (traces_ && time > 30ms)
        fmt::print("{:.3f} stall {} for {}\n", to_seconds(elapsed()), way == Way::out ? "out" : "back",
                   duration_text(time));
    auto& until = way == Way::out ? stalled_out_until_ : stalled_back_until_;
    until = std::max(until, now_ + time);
    after(time, [this] { release_stalled(); });
}

void Rig::release_stalled() {
    if (now_ >= stalled_back_until_ && !stalled_replies_.empty() && master_)
        master_->on_bytes(std::exchange(stalled_replies_, {}), now_);
    if (now_ < stalled_out_until_ || stalled_requests_.empty()) return;
    const auto unit = unwrap_frame(framing_, stalled_requests_.front()).value_or(Frame()).unit;
    deliver(stalled_requests_.front());
    stalled_requests_.pop_front();
    // A converter leaves each request time for its reply.
    if (!stalled_requests_.empty()) stall(Way::out, slaves[number(unit)].dead ? converter_timeout : converter_turn);
}

void Rig::simulate(const FaultRates& faults) {
    simulated_.emplace(config_.buses[0], config_.devices, SimulatedLine::Options{.faults = faults}, now_);
}

void Rig::advance_automatic() {
    automatic_due_ = never;
    for (const auto& [name, chain] : chains_) {
        const auto due = chain->advance(now_);
        automatic_due_ = std::min(automatic_due_, due);
    }
    for (const auto& [name, member] : members_)
        automatic_due_ = std::min(automatic_due_, member->automatic.advance(now_));
}

void Rig::step(Instant limit) {
    if (now_ >= automatic_due_) advance_automatic();
    const auto wake = master_ ? master_->advance(now_) : never;
    const auto due = simulated_ ? simulated_->next_due() : wire_.next_due();
    const auto timer = timers_.empty() ? never : timers_.begin()->first;
    now_ = std::max(now_, std::min({wake, due, timer, reopen_at_, automatic_due_, limit}));
    if (now_ >= reopen_at_) plug();
    if (now_ >= timer) return timers_.extract(timers_.begin()).mapped()();
    if (now_ < due) return;
    const auto bytes = simulated_ ? simulated_->take_due(now_) : wire_.take();
    if (bytes.empty() || !master_ || !master_->port_open()) return;
    last_heard_ = now_;
    if (now_ >= stalled_back_until_ && stalled_replies_.empty()) return master_->on_bytes(bytes, now_);
    stalled_replies_.insert(stalled_replies_.end(), bytes.begin(), bytes.end());
}

void Rig::run_for(Duration time) {
    for (const auto end = now_ + time; now_ < end;) step(end);
}

Duration Rig::run_until(const std::function<bool()>& done, Duration limit) {
    const auto from = now_;
    // What advance() brings about is seen only after the step's wait, so the steps are short.
    while (!done()) {
        if (now_ >= from + limit) throw std::runtime_error("it did not happen within " + duration_text(limit));
        step(now_ + 5ms);
    }
    return now_ - from;
}

Duration Rig::time_for(std::size_t bytes) const {
    return LineCost(framing_, line_).of_bytes(bytes);
}

void Rig::send(ByteView bytes) {
    if (!watch_states) {
        const auto request = unwrap_frame(framing_, bytes).value_or(Frame());
        sent.push_back({elapsed(), now_ - last_heard_, {bytes.begin(), bytes.end()}, request, line_.baud});
    }
    if (simulated_) return simulated_->hear(bytes, line_.baud, now_);
    const Bytes wire(bytes.begin(), bytes.end());
    now_ < stalled_out_until_ || !stalled_requests_.empty() ? stalled_requests_.push_back(wire) : deliver(wire);
}

void Rig::deliver(const Bytes& wire) {
    const auto request = unwrap_frame(framing_, wire).value_or(Frame());
    request_end_ = now_ + time_for(wire.size());
    if (echoes) wire_.put(wire, now_, time_for(1));
    if (!script.empty()) {
        const auto reaction = std::move(script.front());
        script.pop_front();
        reaction(request);
    } else if (always) {
        always(request);
    } else if (!request.pdu.empty()) {
        answer(request);
    }
}

Frame Rig::serve(const Frame& request) {
    return {request.unit, slaves[number(request.unit)].serve(request.pdu), request.transaction};
}

Bytes Rig::wire_of(const Frame& frame) const {
    return wrap_frame(framing_, frame.unit, frame.pdu, frame.transaction);
}

void Rig::say(Bytes bytes, Duration delay) {
    wire_.put(std::move(bytes), std::max(now_, request_end_ + line_.frame_gap() + delay), time_for(1));
}

void Rig::say_now(Bytes bytes) {
    if (config_.buses[0].settings.listen_only) request_end_ = now_ + time_for(bytes.size());
    wire_.put(std::move(bytes), now_, time_for(1));
}

void Rig::answer(const Frame& request, Duration delay) {
    const auto& slave = slaves[number(request.unit)];
    if (request.unit == UnitId::broadcast || slave.dead || (slave.baud != 0 && slave.baud != line_.baud)) return;
    say(wire_of(serve(request)), delay);
}

template <class T>
void Rig::report(const Checked<T>& result, const OnResult& on_result) {
    if (!result) last_message = result.error().message;
    const auto text = result ? success(*result) : std::string(name(result.error().failure));
    on_result ? on_result(text) : results.push_back(text);
}

template <class T>
Task<Done> Rig::record(Task<Checked<T>> task, OnResult on_result) {
    report(co_await task, on_result);
    co_return Done{};
}

bool Rig::write(const std::string& device, const std::string& point, const std::string& value) {
    if (master_->scheduler().jobs().room(Job::Kind::write) == 0) return false;
    set(device, {{point, value}});
    return true;
}

void Rig::set(const std::string& device, const NamedTexts& values, const OnPointResult& on_result) {
    const auto member = members_.at(device);
    const auto tell = [this, member, on_result](const std::string& point, const Checked<Value>& result) {
        report(result, on_result ? OnResult(std::bind_front(on_result, point)) : OnResult());
    };
    std::vector<PreparedWrite> writes;
    for (const auto& [point, value] : values) {
        const auto write = prepare_write(member->device.model(), point, value);
        if (!write) return tell(point, tl::unexpected(write.error()));
        writes.push_back(*write);
    }
    const auto body = [member, writes, tell](Job& job) {
        return member->writer.write(job, writes,
                                    [tell](const Point& point, const auto& result) { tell(point.name, result); });
    };
    if (master_->scheduler().jobs().submit(Job::Kind::write, member->device.policy(), body, now_, writes.size()))
        return;
    for (const auto& value : values) tell(value.first, refuse(Failure::busy, ""));
}

void Rig::command(const std::string& device, std::string_view name, const NamedTexts& arguments,
                  const OnResult& on_result) {
    const auto member = members_.at(device);
    const auto* command = member->device.model().find_command(name);
    if (command == nullptr) throw std::invalid_argument("no such command");
    const auto call = prepare(*command, arguments, member->device.policy());
    if (!call) return report<CommandReport>(tl::unexpected(call.error()), on_result);
    const auto body = [this, member, command, call, on_result](Job& job) {
        return record(member->writer.run(job, *command, *call), on_result);
    };
    if (!master_->scheduler().jobs().submit(Job::Kind::write, member->device.policy(), body, now_))
        report<CommandReport>(refuse(Failure::busy, ""), on_result);
}

Task<Done> Rig::relay(Job& job, Request request, OnResult on_result) {
    const auto outcome = co_await job.send(request);
    const auto text = outcome.answered() ? hex_text(outcome.pdu) : describe(outcome);
    on_result ? on_result(text) : results.push_back(text);
    co_return Done{};
}

void Rig::forward(int unit, const Bytes& pdu, const OnResult& on_result) {
    auto policy = config_.buses[0].policy;
    policy.unit = static_cast<UnitId>(unit);
    const auto body = [this, request = forwarded_request(policy.unit, pdu), on_result](Job& job) {
        return relay(job, request, on_result);
    };
    if (master_) master_->scheduler().jobs().submit(Job::Kind::shared, policy, body, now_);
}

std::string Rig::await_result() {
    run_until([&] { return !results.empty(); });
    auto first = results.front();
    results.erase(results.begin());
    return first;
}

Lines Rig::transcript() {
    Lines lines;
    for (; transcribed_ < sent.size(); ++transcribed_) {
        const auto& frame = sent[transcribed_].frame;
        lines.push_back(std::to_string(number(frame.unit)) + ": " + hex_text(frame.pdu));
    }
    return lines;
}

std::size_t Rig::requests_to(int unit, int first_address) const {
    return std::ranges::count_if(sent, [&](const Sent& one) {
        return number(one.frame.unit) == unit && (first_address < 0 || word_at(one.frame.pdu, 1) == first_address);
    });
}

std::string Rig::values(const std::string& name) {
    const auto& which = device(name);
    std::string text;
    for (std::size_t i = 0; i < which.model().points.size(); ++i) {
        const auto& point = which.model().points[i];
        if (point.traits->has_state())
            text += (text.empty() ? "" : " ") + point.name + "=" + plain_text(which.value(i));
    }
    return text;
}

std::string Rig::error(const std::string& name, std::string_view point) {
    const auto& model = device(name).model();
    return std::string(device(name).error(model.find_point(point) - model.points.data()));
}

bool Rig::is_configured(const Device& device) const {
    const auto member = members_.find(device.model().name);
    return member != members_.end() && &member->second->device == &device;
}

void Rig::on_health(Device& device, const Outcome& /*cause*/) {
    if (!is_configured(device)) return;
    members_.at(device.model().name)->automatic.on_health();
    if (device.model().chain) chains_.at(device.model().name)->on_health(*device.online());
    if (watch_health) watch_health(device);
}

void Rig::on_outcome(const Request& request, const Outcome& outcome, ByteView heard) {
    if (!traces_) return;
    fmt::print("{:.3f} {}: {} [{}]\n", to_seconds(outcome.sent - start_), describe(request), describe(outcome),
               hex_text(heard));
}

void Rig::on_overheard(const Overheard& frame) {
    if (traces_)
        fmt::print("{:.3f} overheard {} [{}]\n", to_seconds(elapsed()), hex_text(frame.request.pdu),
                   hex_text(frame.pdu));
}

void Rig::on_state(Device& device) {
    if (!is_configured(device)) return;
    if (watch_states) return watch_states(device);
    states[device.model().name].push_back({elapsed(), values(device.model().name)});
}

}  // namespace rtu2mqtt
