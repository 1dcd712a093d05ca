#pragma once

#include "adapters/device/offline_values.hpp"
#include "adapters/device/point_values.hpp"

namespace rtu2mqtt {

class Device;

class DeviceListener {
public:
    virtual ~DeviceListener() = default;
    /// A state message is due. For a device that comes online, this is called first.
    virtual void on_state(Device& device) = 0;
    /// Every point has been tried since that was last asked for. If the device gave nothing, `miss` says why.
    virtual void on_polled(Device& /*device*/, const Outcome* /*miss*/) {}
    /// It has come online, or has gone offline for `cause`.
    virtual void on_health(Device& device, const Outcome& cause) = 0;
    virtual void on_poll_wanted(Device& /*device*/) {}
    /// The device has begun to refuse one of its reads.
    virtual void on_read_failure(Device& /*device*/, const PollItem& /*item*/, const Outcome& /*cause*/) {}
    /// It answers, and a model of its chain has not been seen where it was.
    virtual void on_chain_in_doubt(Device& /*device*/) {}
};

/// A device as its subscribers see it: it takes the results of polls, and decides when they are worth a message.
class Device : public PollClient {
public:
    /// How long a counter may take to show a reset that we asked for.
    static constexpr Duration reset_patience = 10s;

    struct Counters {
        std::uint64_t polls = 0;
        std::uint64_t failed_polls = 0;
    };

    Device(std::shared_ptr<const DeviceModel> model, DeviceListener& listener, CounterStore& totals);
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;

    const DeviceModel& model() const { return *model_; }
    /// Empty until the first polls have decided.
    std::optional<bool> online() const;
    const Value& value(std::size_t point) const;
    /// Why the value is null.
    std::string_view error(std::size_t point) const;
    /// Whether any of its reads has data to show.
    bool has_data() const;
    /// It is offline, and has values to show for that.
    bool shows_offline_values() const { return !offline_values_.empty() && online() == false; }
    std::optional<std::string> broken_rule(const Point& point) { return values_.broken_rule(model_->index_of(point)); }
    /// The latest value of the point's exponent, or 0 if it has none.
    Result<int> latest_power(const Point& point) const { return values_.latest_power(point); }
    std::optional<Instant> last_reply() const { return last_reply_; }
    const Counters& counters() const { return counters_; }

    /// Causes one message, as soon as every point has been tried again.
    void publish_after_next_poll();
    /// For a device with nothing to poll: causes the message at once.
    void publish_now(Instant now);
    /// What a write's own read brought.
    void take_read(Range read, const Outcome& outcome);
    void take_custom_read(std::size_t item, const Outcome& outcome);
    /// Those reads show the point to have been written, which is worth a message.
    void note_written(const Point& point);
    /// Shows what those reads brought.
    void end_reads(Instant now);
    /// The device has taken a write to a point that is not readable.
    void note_acknowledged(const Point& point, const Value& raw);
    /// Ends a write or a command that is not read back. `contact`, if any, says whether the device answered.
    void end_write(const Outcome* contact, Instant now);
    /// A command or a momentary write may have reset any counter.
    void expect_counter_reset(Instant now);
    /// For a device of the same name, after a reload.
    void inherit(const Device& predecessor);
    /// For a write to the predecessor's `point` that has ended since.
    void inherit_acknowledged(const Device& predecessor, const Point& point);

    const DevicePolicy& policy() const override { return model_->policy; }
    const std::vector<PollItem>& items() const override { return model_->items; }
    void on_result(const PollResult& result) override;
    void on_poll_end(PollTag poll, Instant now) override;
    Instant expire(Instant now, const PollPace& pace) override;

private:
    /// Polls at several rates may be under way, and each shows only when it has ended.
    struct Unshown {
        ItemChange change = ItemChange::none;
        PollTag poll{};
        bool answered = false;
        Instant due = never;  ///< When the reading that is on show expires, so that it cannot wait for its poll.
    };
    enum class Refresh { none, awaiting_reply, replied };

    bool is_at_place_of(const Device& other) const;
    void show(std::optional<bool> was_online, Instant now);
    bool take_changes(PollTag poll);
    void publish(Instant now);
    void report_refresh();
    Instant await_first_state(Instant now);
    void follow_up_reset(Instant now);
    void check_chain();

    std::shared_ptr<const DeviceModel> model_;
    DeviceListener& listener_;
    Readings readings_;
    PointValues values_;
    OfflineValues offline_values_;
    std::vector<Unshown> unshown_;
    std::vector<ItemChange> changes_;
    /// A refresh is a try at every item: at the start, and when one is asked for.
    Refresh refresh_ = Refresh::awaiting_reply;
    std::vector<bool> untried_;
    std::optional<Instant> last_reply_;
    Instant last_message_;
    bool message_due_ = false;
    /// No poll will bring its first state: it has nothing to poll, or was offline before a reload.
    bool opening_state_due_;
    std::optional<Instant> reset_expected_until_;
    int follow_ups_ = 0;
    std::optional<Instant> first_state_by_;  ///< After a reload; `never` until the time is known.
    Counters counters_;
    Outcome last_failure_;
};

}  // namespace rtu2mqtt
