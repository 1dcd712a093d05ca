#include "tests/support/storm/storm.hpp"

#include <fmt/format.h>

#include "tests/support/storm/reading_oracle.hpp"
#include "tests/support/storm/write_oracle.hpp"

namespace rtu2mqtt::storm {
namespace {

class Storm {
public:
    explicit Storm(std::uint32_t seed)
        : dice_(seed),
          site_(Site::draw(dice_)),
          rig_(site_.devices(), site_.bus, site_.profile()),
          far_side_(site_, rig_, dice_),
          readings_(site_, rig_, findings_) {
        if (only_listens()) return;
        for (const auto& unit : site_.units) writes_.emplace_back(far_side_.unit(unit.address), rig_, dice_, findings_);
    }

    void run() {
        rig_.converter_hangs = site_.link == Site::Link::stream && site_.units.size() % 2 == 1;
        for (int spell = 0; spell < 2; ++spell) {
            far_side_.fault_percent = 1 + dice_.below(25);
            choose_load();
            for (const auto end = rig_.elapsed() + 80s; rig_.elapsed() < end; tick()) strike();
            // Share clients and writes go on through the calm, since polls must make progress beside them.
            far_side_.calm();
            for (const auto end = rig_.elapsed() + 40s; rig_.elapsed() < end;) tick();
            // Finding several absent registers in one read takes a try or two for each halving.
            for (const auto end = rig_.elapsed() + 40s; rig_.elapsed() < end && !readings_.lack_of_progress().empty();)
                tick();
            readings_.judge_progress();
            if (only_listens() && rig_.master().counters().requests > 0)
                findings_.emplace("`listen_only` sends nothing", "");
            shared_unit_ = flooded_ = 0;
            rig_.run_for(15s);
            for (auto& writes : writes_) {
                if (!writes.judge()) findings_.emplace("each write has one result", "one is missing");
                writes.automatic().judge_progress();
            }
        }
    }

    void add_to(Report& report, std::uint32_t seed) const {
        ++report.sites;
        report.transactions += far_side_.transactions;
        report.faults += far_side_.faults;
        report.readings += readings_.readings();
        for (const auto& writes : writes_) {
            report.writes += writes.sent();
            report.confirmed += writes.confirmed();
            report.repeats += writes.repeats();
        }
        for (const auto& [promise, how] : findings_) {
            auto& breach = report.breaches[promise];
            if (breach.sites++ == 0) breach.first = fmt::format("site {} ({}), {}", seed, site_.bus, how);
        }
    }

private:
    static constexpr Duration tick_time = 100ms;

    int any_unit() { return 1 + dice_.below(site_.units.size()); }

    bool only_listens() const { return site_.other_master == Site::OtherMaster::overheard; }

    void choose_load() {
        if (only_listens()) return;
        flooded_ = dice_.one_in(6) ? any_unit() : 0;
        shared_unit_ = dice_.one_in(3) ? any_unit() : 0;
        if (shared_unit_ == 0) return;
        // Perhaps a register that the unit meets with silence.
        const auto& holes = far_side_.unit(shared_unit_).site->holes;
        shared_address_ = !holes.empty() && dice_.one_in(2) ? *holes.begin() : wide_register;
        ask_as_share_client();
    }

    /// A client that asks again as soon as it has its answer.
    void ask_as_share_client() {
        if (shared_unit_ == 0) return;
        Bytes pdu{function::read_holding};
        append_word(pdu, shared_address_);
        append_word(pdu, 2);
        rig_.forward(shared_unit_, pdu,
                     [this](const std::string& /*reply*/) { rig_.after(100us, [this] { ask_as_share_client(); }); });
    }

    void strike() {
        const auto now = rig_.elapsed();
        if (dice_.one_in(150)) far_side_.unit(any_unit()).dead_until = now + 1s * dice_.below(40);
        if (dice_.one_in(250)) far_side_.unit(any_unit()).busy_until = now + 1s * dice_.below(40);
        if (dice_.one_in(800)) replug();
        if (dice_.one_in(300)) reload();
        if (dice_.one_in(600)) restart();
        if (site_.link == Site::Link::stream && dice_.one_in(100))
            rig_.stall(dice_.pick({Rig::Way::out, Rig::Way::back}), 10ms * dice_.below(dice_.pick({50, 500, 1500})));
        if (site_.other_master == Site::OtherMaster::beside_us && dice_.one_in(2))
            rig_.after(1ms * dice_.below(100), [this] { far_side_.let_other_master_read(); });
    }

    void tick() {
        for (std::size_t index = 0; index < writes_.size(); ++index) {
            auto& writes = writes_[index];
            const bool flooded = site_.units[index].address == flooded_;
            const bool idle = writes.judge();
            int messages = flooded ? 3 : 0;
            if (!flooded && dice_.one_in(idle ? 15 : 60)) messages = 1 + dice_.below(6);
            while (messages-- > 0) writes.send();
        }
        if (only_listens()) far_side_.let_only_master_read();
        rig_.run_for(tick_time);
        readings_.judge_ages();
    }

    void replug() {
        rig_.unplug();
        rig_.run_for(1ms * dice_.below(3000));
        rig_.plug();
    }

    void reload() {
        auto& devices = site_.units[any_unit() - 1].devices;
        auto& device = devices[dice_.below(devices.size())];
        ++device.revision;
        readings_.on_reload(device.name);
        rig_.reload(site_.devices());
    }

    void restart() {
        const auto how = dice_.pick({Rig::Stop::cleanly, Rig::Stop::killed});
        // The next meets neither its predecessor's late replies nor its writes that are still settling.
        rig_.restart(how, 1s);
        readings_.on_gateway_gone();
        ask_as_share_client();
        for (auto& writes : writes_) writes.automatic().on_restart();
        if (how == Rig::Stop::cleanly) return;
        for (auto& writes : writes_) writes.on_gateway_killed();
    }

    Dice dice_;
    Site site_;
    Findings findings_;
    Rig rig_;
    FarSide far_side_;
    ReadingOracle readings_;
    std::deque<WriteOracle> writes_;
    int flooded_ = 0;
    int shared_unit_ = 0;
    int shared_address_ = 0;
};

}  // namespace

void run_site(std::uint32_t seed, Report& report) {
    Storm storm(seed);
    storm.run();
    storm.add_to(report, seed);
}

}  // namespace rtu2mqtt::storm
