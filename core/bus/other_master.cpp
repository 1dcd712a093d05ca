#include "core/bus/other_master.hpp"

#include <algorithm>

#include "core/modbus/describe.hpp"
#include "core/modbus/reply_search.hpp"

namespace rtu2mqtt {

OtherMaster::OtherMaster(const BusSettings& settings, Scheduler& scheduler, BusObserver& observer)
    : settings_(settings), scheduler_(scheduler), observer_(observer), parser_(settings.framing) {}

void OtherMaster::note_own_request(const Request& request, bool echo_possible, Instant now) {
    constexpr std::size_t most_remembered = 8;
    if (!echo_possible && now < known_until_) return;
    if (own_requests_.size() == most_remembered) own_requests_.pop_front();
    own_requests_.push_back({request.unit, request.pdu});
    asking_ = true;
}

void OtherMaster::note_own_end(bool echo_may_come) {
    asking_ = false;
    if (!echo_may_come) own_requests_.clear();
}

bool OtherMaster::take_own_echo(const Request& request, Instant now) {
    const auto own = std::ranges::find(own_requests_, Frame{request.unit, request.pdu});
    if (own == own_requests_.end()) return false;
    // A copy of an earlier request is a late echo or another master's. Either way, a reply may follow it.
    if (!asking_ || own_requests_.back() != *own) {
        scheduler_.pending_replies().note_late_copy(request, settings_.line, scheduler_.timeout_of(request.unit), now);
    }
    own_requests_.erase(own_requests_.begin(), own + 1);
    return true;
}

bool OtherMaster::may_have_asked(Instant now) const {
    return now < known_until_ && now == last_bytes_ && parser_.unexplained() > 2 * edge_bytes;
}

bool OtherMaster::hear(ByteView bytes, Instant now) {
    if (bytes.empty() || settings_.framing == Framing::tcp) return false;
    // Longer than a UART, an adapter or a converter holds back the rest of a frame.
    constexpr std::size_t held_bytes = 32;
    const auto longest_pause = LineCost(settings_.framing, settings_.line).of_bytes(held_bytes) + 100ms;
    if (now - std::exchange(last_bytes_, now) > longest_pause) parser_.drop_unexplained();

    bool had_reply = false;
    for (const auto& frame : parser_.hear(bytes)) {
        if (frame.kind == Overheard::Kind::request && take_own_echo(frame.request, now)) continue;
        had_reply = had_reply || frame.kind != Overheard::Kind::request;
        if (frame.kind == Overheard::Kind::request) take_request(frame.request, now);
        if (frame.kind == Overheard::Kind::reply) take_reply(frame, now);
        if (frame.kind == Overheard::Kind::lone_reply) take_lone_reply(frame, now);
    }
    if (may_have_asked(now)) holds_line_until_ = now + scheduler_.timeout_of(UnitId::broadcast);
    return had_reply;
}

void OtherMaster::take_request(const Request& request, Instant now) {
    if (auto& pending = scheduler_.pending_replies(); pending.expects_copy_of(request, now)) {
        pending.note_lone_reply(request.unit, request.pdu[0], now);
        return pending.note_late_copy(request, settings_.line, scheduler_.timeout_of(request.unit), now);
    }
    observer_.on_overheard({Overheard::Kind::request, request});
    notice("it sent " + describe(request), now);
    if (!request.only_reads()) scheduler_.pending_replies().note_write(request.unit);
    if (request.reply.kind == Expectation::Kind::nothing) return;
    const auto timeout = scheduler_.timeout_of(request.unit);
    holds_line_until_ = now + timeout + LineCost(settings_.framing, settings_.line).of_reply(request);
    scheduler_.pending_replies().note_other_masters_request(request, settings_.line, timeout, now);
}

void OtherMaster::take_reply(const Overheard& frame, Instant now) {
    holds_line_until_ = {};
    if (!scheduler_.pending_replies().note_other_masters_reply(frame.request, now)) return;
    observer_.on_overheard(frame);
    const bool refused = frame.pdu[0] == (frame.request.pdu[0] | function::exception_flag);
    if (!refused)
        scheduler_.overheard().take(frame.request, {.status = Outcome::Status::ok, .pdu = frame.pdu, .ended = now});
}

/// Some converters send every reply to all their clients, and pass on none of the requests.
void OtherMaster::take_lone_reply(const Overheard& frame, Instant now) {
    constexpr int enough = 3;
    holds_line_until_ = {};
    auto& pending = scheduler_.pending_replies();
    pending.note_lone_reply(frame.request.unit, frame.request.pdu[0], now);
    if (pending.expects(frame.request.unit, frame.request.pdu[0], now)) return;
    // Each request has its own UDP port, so what else comes there is a datagram's copy.
    if (settings_.link == LinkKind::udp) return;
    observer_.on_overheard(frame);
    if (now - lone_replies_since_ > memory || lone_replies_ == 0) {
        lone_replies_since_ = now;
        lone_replies_ = 0;
    }
    if (++lone_replies_ < enough) return;
    notice("address " + std::to_string(number(frame.request.unit)) +
               " sends replies that we did not ask for, unless it takes over three times `timeout`",
           now);
}

void OtherMaster::notice(const std::string& evidence, Instant now) {
    known_until_ = now + memory;
    if (settings_.listen_only || now < quiet_in_log_until_) return;
    quiet_in_log_until_ = now + 1h;
    observer_.on_notice("a second master is on this line: " + evidence +
                        ". Modbus allows only one; stop it, let it use `share`, or set `listen_only: true`");
}

}  // namespace rtu2mqtt
