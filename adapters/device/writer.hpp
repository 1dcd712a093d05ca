#pragma once

#include "adapters/device/item_reader.hpp"
#include "adapters/device/prepared_write.hpp"
#include "adapters/device/procedure.hpp"
#include "adapters/device/register_writer.hpp"

namespace rtu2mqtt {

struct CommandReport {
    std::string message;
    bool confirmed = true;
};

/// Changes one device: confirmed writes and commands. It must outlive the jobs that run its tasks.
class Writer {
public:
    /// `result` is the value that was read back, or acknowledged if the point is not readable.
    using OnResult = std::function<void(const Point& point, const Checked<Value>& result)>;
    /// Whether a point's `valid` rules are read and judged before it is written.
    enum class Rules { judged, ignored };

    explicit Writer(Device& device, Rules rules = Rules::judged)
        : device_(device), rules_(rules), reader_(device), registers_(device.model()) {}

    /// The points of one `set` message, in order. Each is sent only once those before it are confirmed, but those of
    /// a block go with its first.
    Task<Done> write(Job& job, std::vector<PreparedWrite> writes, OnResult on_result);
    /// Sends an earlier write again. It gives way, with no refusal, to a newer one that is under way.
    Task<std::optional<Refusal>> repeat(Job& job, PreparedWrite write);
    Task<Checked<CommandReport>> run(Job& job, const Command& command, Invocation invocation);

    /// Hears of each successful write to a point that has `repeat`.
    std::function<void(const PreparedWrite& write, PendingWrites::Handle pending, Instant now)> on_repeatable;

private:
    /// One point's write, from being asked for to its result.
    struct Change {
        PreparedWrite write;
        PendingWrites::Handle pending;
        Checked<Value> result;
        Instant prepared_at{};

        const Point& point() const { return *write.point; }
    };
    /// Those that go out in one frame. There is more than one only for a block.
    using Changes = std::vector<Change*>;
    using WriteState = PendingWrites::State;

    static constexpr const char* replaced = "a later write replaced it";

    static ByteView bytes_in_data(const Point& point, ByteView data);
    static std::vector<std::uint32_t> exponent_points(const DeviceModel& model, const Point& point);
    static std::vector<std::uint32_t> items_of_exponent(const DeviceModel& model, const Point& point);

    Change begin(Job& job, PreparedWrite write) const;
    Task<Done> write_frame(Job& job, Changes changes);
    Task<bool> await_neighbours(Job& job, const Changes& changes);
    std::vector<std::uint32_t> items_to_read_first(const Changes& changes) const;
    Task<Checked<Bytes>> read_first(Job& job, const Changes& changes);
    Checked<void> complete(const Job& job, const Changes& changes) const;
    Task<Done> rule_out_echo(Job& job, Range range);
    Task<Progress> follow(Job& job, const Procedure& procedure, std::vector<double> variables, bool is_repeat);
    Task<Progress> send(Job& job, const Changes& changes, Bytes data);
    void note_answer(const Job& job, const Progress& progress, const Change* change);

    // In writer_read_back.cpp.
    Task<ItemReader::Read> read_back(Job& job, const Point& point, std::optional<ItemReader::Read>& block);
    Checked<Value> judge(Job& job, const Change& change, const ItemReader::Read& read, Instant provable_from);
    Task<Done> confirm(Job& job, Changes changes, bool last_try);

    Device& device_;
    Rules rules_;
    ItemReader reader_;
    RegisterWriter registers_;
};

}  // namespace rtu2mqtt
