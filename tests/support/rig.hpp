#pragma once

#include <cstdlib>

#include "adapters/device/automatic_writes.hpp"
#include "adapters/device/chain_watch.hpp"
#include "core/bus/master.hpp"
#include "daemon/simulator/simulated_line.hpp"
#include "tests/support/slave.hpp"
#include "tests/support/wire.hpp"

namespace rtu2mqtt {

using Lines = std::vector<std::string>;

/// "01 03 C4"
Bytes hex(std::string_view text);
bool has(std::string_view text, std::string_view part);
std::string joined(const Lines& lines);

/// The keys of a bus, for each way to reach a device.
inline constexpr const char* rtu_line = "port: /dev/ttyS0";
inline constexpr const char* ascii_line = "port: /dev/ttyS0, framing: ascii";
inline constexpr const char* converter_line = "port: 'rtu+tcp://127.0.0.1:8899'";
inline constexpr const char* calling_converter_line = "port: 'rtu+tcp-listen://127.0.0.1:8899'";
inline constexpr const char* udp_line = "port: 'udp://127.0.0.1:502'";
inline constexpr const char* udp_converter_line = "port: 'rtu+udp://127.0.0.1:8899'";
inline constexpr const char* tcp_line = "port: 'tcp://127.0.0.1:502'";

/// The real master, devices and writers of one configured bus, in virtual time. It opens no port.
class Rig : Port, BusObserver, DeviceListener {
public:
    using Reaction = std::function<void(const Frame& request)>;

    struct Sent {
        Duration at;       ///< Since the start.
        Duration silence;  ///< Since the last byte that the master heard.
        Bytes wire;
        Frame frame;
        int baud;
    };
    struct State {
        Duration at;
        std::string values;  ///< "a=1 b=null"
    };

    /// `devices` is what the braces of `devices: {…}` hold, and `bus` likewise. A mistake in them throws.
    /// `profile` is the text of one called `own`.
    explicit Rig(const std::string& devices, const std::string& bus = rtu_line, const std::string& profile = "");

    void run_for(Duration time);
    /// Throws if `done` does not come true within `limit`. Gives the time that it took.
    Duration run_until(const std::function<bool()>& done, Duration limit = 1min);
    Duration elapsed() const { return now_ - start_; }
    void plug();
    void unplug();
    /// Devices whose text has not changed carry on.
    void reload(const std::string& devices);
    enum class Stop { cleanly, killed };
    /// The gateway is away for `time`, and then starts with nothing but its state folder.
    void restart(Stop how, Duration time);
    void after(Duration delay, std::function<void()> work);

    // The far side. A request meets the first of `script`, else `always`, else an honest Slave.
    std::deque<Reaction> script;
    Reaction always;
    std::map<int, Slave> slaves;
    bool echoes = false;
    /// SimulatedLine takes the place of all the above.
    void simulate(const FaultRates& faults = {});
    /// The Slave acts on the request. This is its reply, which has not been sent.
    Frame serve(const Frame& request);
    Bytes wire_of(const Frame& frame) const;
    /// The bytes start `delay` after the silence that follows the request.
    void say(Bytes bytes, Duration delay = {});
    void answer(const Frame& request, Duration delay = {});
    /// As another sender on the line.
    void say_now(Bytes bytes);
    bool line_is_free() const { return wire_.next_due() == never && now_ > std::max(request_end_, last_heard_) + 2ms; }
    enum class Way { out, back };
    /// The connection carries nothing that way for a while, and then all that has waited. A new one forgets that.
    void stall(Way way, Duration time);
    /// It is the converter that hangs, so the reads and replies that it holds outlast the gateway's new connection.
    bool converter_hangs = false;
    /// How long it waits for a dead device, while it works through what was stalled.
    Duration converter_timeout = 30ms;
    /// And for one that answers.
    Duration converter_turn = 30ms;
    Duration time_for(std::size_t bytes) const;
    std::uint64_t collisions() const { return wire_.collisions(); }

    // Each write and command ends as one of `results`, unless `on_result` is given: "ok 21.4", "ok" or an error's name.
    using OnResult = std::function<void(const std::string& result)>;
    using OnPointResult = std::function<void(const std::string& point, const std::string& result)>;
    /// False if the queue is full.
    bool write(const std::string& device, const std::string& point, const std::string& value);
    void set(const std::string& device, const NamedTexts& values, const OnPointResult& on_result = {});
    void command(const std::string& device, std::string_view name, const NamedTexts& arguments = {},
                 const OnResult& on_result = {});
    /// Its result is the reply's PDU, or what went wrong.
    void forward(int unit, const Bytes& pdu, const OnResult& on_result = {});
    Lines results;
    /// "p: timeout" for each repeat, and each command that ran by itself, that failed.
    Lines automatic_failures;
    std::string last_message;
    std::string await_result();

    // What has happened.
    std::vector<Sent> sent;
    /// "1: 03 00 0A 00 01" for each request since the last call.
    Lines transcript();
    std::size_t requests_to(int unit, int first_address = -1) const;
    std::map<std::string, std::vector<State>> states;
    int reconnects = 0;
    int counter_saves = 0;
    Lines notices;
    /// For each walk of a chain: its problem, "silent", or nothing.
    Lines walks;
    /// With this set, neither `sent` nor `states` grows.
    std::function<void(const Device&)> watch_states;
    std::function<void(const Device&)> watch_health;

    Device& device(const std::string& name) { return members_.at(name)->device; }
    bool online(const std::string& name) { return device(name).online() == true; }
    std::string values(const std::string& name);
    std::string error(const std::string& name, std::string_view point);
    Master& master() { return *master_; }
    void poll_now(const std::string& name) { master_->scheduler().poll_now(device(name), now_); }
    void shut_down() { master_->shut_down(now_); }

private:
    struct Member : std::enable_shared_from_this<Member> {
        Member(std::shared_ptr<const DeviceModel> model, Rig& rig);
        Device device;
        Writer writer;
        AutomaticWrites automatic;
    };

    void step(Instant limit);
    template <class T>
    Task<Done> record(Task<Checked<T>> task, OnResult on_result);
    template <class T>
    void report(const Checked<T>& result, const OnResult& on_result);
    Task<Done> relay(Job& job, Request request, OnResult on_result);
    void advance_automatic();
    void start();
    void apply();
    void set_clients();
    std::shared_ptr<ChainWatch> watch_chain(const std::shared_ptr<const DeviceModel>& model);
    void follow_chain(const std::string& name, const ChainWatch::Report& report);
    bool is_configured(const Device& device) const;
    void deliver(const Bytes& wire);
    void release_stalled();
    void drop_connection();

    void tune(const LineSettings& line) override { line_ = line; }
    void send(ByteView bytes) override;
    void reconnect() override;
    void on_notice(const std::string& message) override { notices.push_back(message); }
    void on_poll_wanted(Device& device) override { master_->scheduler().poll_now(device, now_); }
    void on_outcome(const Request& request, const Outcome& outcome, ByteView heard) override;
    void on_overheard(const Overheard& frame) override;
    void on_chain_in_doubt(Device& device) override { chains_.at(device.model().name)->doubt(); }
    void on_state(Device& device) override;
    void on_health(Device& device, const Outcome& cause) override;

    const bool traces_ = std::getenv("RTU2MQTT_TRACE") != nullptr;
    std::string bus_keys_;
    std::string profile_;
    Config config_;
    Framing framing_;
    Instant start_ = Instant() + 1h;
    Instant now_ = start_;
    Instant last_heard_ = start_;
    Instant request_end_;
    Instant reopen_at_ = never;
    Instant automatic_due_ = never;
    LineSettings line_;
    Wire wire_;
    std::multimap<Instant, std::function<void()>> timers_;
    Instant stalled_out_until_;
    Instant stalled_back_until_;
    std::deque<Bytes> stalled_requests_;
    Bytes stalled_replies_;
    std::optional<SimulatedLine> simulated_;
    CounterStore counters_;
    std::string saved_counters_;
    std::map<std::string, std::shared_ptr<Member>> members_;
    std::map<std::string, std::shared_ptr<ChainWatch>> chains_;
    std::unique_ptr<Master> master_;
    std::size_t transcribed_ = 0;
};

}  // namespace rtu2mqtt
