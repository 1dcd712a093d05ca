#include "daemon/mqtt/link.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <optional>

#include "core/support/text.hpp"
#include "daemon/mqtt/connecting.hpp"
#include "daemon/mqtt/diagnosis.hpp"
#include "daemon/mqtt/paho_process.hpp"
#include "daemon/mqtt/subscriptions.hpp"
#include "daemon/spool/background_thread.hpp"

namespace rtu2mqtt {

std::string machine_identity() {
    std::string id;
    std::ifstream("/etc/machine-id") >> id;
    std::array<char, 256> host{};
    ::gethostname(host.data(), host.size() - 1);
    return id + '/' + host.data();
}

std::string default_client_id(std::string_view base_topic, std::string_view machine) {
    return fmt::format("rtu2mqtt{:015x}", stable_hash(fmt::format("{}\n{}", base_topic, machine)) >> 4);
}

class Link::Worker {
public:
    Worker(MqttSettings settings, std::string will_topic, std::vector<Subscription> subscriptions,
           std::shared_ptr<Mailbox> mailbox)
        : settings_(std::move(settings)),
          will_topic_(std::move(will_topic)),
          mailbox_(std::move(mailbox)),
          subscriptions_(std::move(subscriptions)) {}

    void run() {
        if (settings_.client_id.empty()) {
            settings_.client_id = default_client_id(settings_.base_topic, machine_identity());
        }
        Duration pause = first_pause;
        while (true) {
            for (const auto& url : settings_.urls) {
                if (signal_.is_closing()) break;
                const auto lasted = connect_and_stay(url);
                // A broker that accepts us and throws us out at once gets ever longer pauses, like one that refuses.
                if (lasted >= longest_pause) pause = first_pause;
                if (lasted) break;
            }
            if (signal_.is_closing()) break;
            keep_paho_running();
            std::unique_lock lock(signal_.mutex);
            if (signal_.changed.wait_for(lock, pause, [&] { return signal_.request >= Request::close; })) break;
            pause = std::min(2 * pause, longest_pause);
        }
        finished_ = true;
        mailbox_->put(LinkEvent{LinkEvent::Kind::closed});
    }

    void publish(std::uint64_t connection, SendId id, const Publication& publication) {
        const std::lock_guard lock(current_mutex_);
        if (current_ != nullptr && connection == connections_) current_->publish(id, publication);
    }

    void drop(std::uint64_t connection) {
        const std::lock_guard current_lock(current_mutex_);
        if (current_ == nullptr || connection != connections_) return;
        const std::lock_guard lock(signal_.mutex);
        signal_.request = std::max(signal_.request, Request::drop_connection);
        signal_.changed.notify_all();
    }

    void close(bool publish_will) {
        const std::lock_guard lock(signal_.mutex);
        signal_.request = publish_will ? Request::close_with_will : Request::close;
        signal_.changed.notify_all();
    }

    bool is_finished() const { return finished_; }

private:
    using Kind = BrokerFailure::Kind;
    using Request = LinkSignal::Request;

    /// How long the connection lasted, if there was one.
    std::optional<Duration> connect_and_stay(const BrokerUrl& url) {
        const auto broker = broker_text(url);
        const auto failed = [&](std::string problem) {
            if (!signal_.is_closing()) mailbox_->put(LinkEvent{LinkEvent::Kind::failed, broker, std::move(problem)});
            return std::nullopt;
        };
        auto attempt = connect_to_broker(settings_, url, will_topic_, signal_, *mailbox_);
        if (!attempt) return failed(attempt.error());
        auto& connection = **attempt;

        mailbox_->hold_messages();
        subscriptions_.on_new_connection();
        if (const auto subscribed = subscriptions_.request_due(connection); !subscribed) {
            connection.cut();
            return failed(subscribed.error().kind == Kind::timeout
                              ? "it does not answer a subscription; see the broker's log"
                              : "it closed the connection on a subscription; check the broker's access list");
        }

        const auto since = Clock::now();
        set_current(&connection);
        mailbox_->put(LinkEvent{LinkEvent::Kind::up, broker, subscriptions_.refusals(), connections_,
                                connection.is_mqtt5(), connection.limits()});
        const auto end = stay(connection, broker);
        if (set_current(nullptr) != Request::close) connection.cut();
        mailbox_->put(LinkEvent{.kind = LinkEvent::Kind::down,
                                .broker = broker,
                                .problem = end.code == 0 ? "the connection was closed" : explain_reason(end.code),
                                .reason = static_cast<std::uint8_t>(end.code)});
        return Clock::now() - since;
    }

    /// Returns the owner's request, if it outlasts a connection.
    Request set_current(BrokerConnection* connection) {
        const std::lock_guard current_lock(current_mutex_);
        current_ = connection;
        if (connection != nullptr) ++connections_;
        const std::lock_guard lock(signal_.mutex);
        if (signal_.request == Request::drop_connection) signal_.request = Request::none;
        return signal_.request;
    }

    BrokerFailure stay(BrokerConnection& connection, const std::string& broker) {
        while (true) {
            if (const auto end = connection.stay_until(subscriptions_.next_due()); end.kind != Kind::timeout)
                return end;
            const auto before = subscriptions_.refusals();
            if (const auto subscribed = subscriptions_.request_due(connection); !subscribed) return subscribed.error();
            if (const auto after = subscriptions_.refusals(); after != before) {
                mailbox_->put(LinkEvent{LinkEvent::Kind::subscriptions, broker, after});
            }
        }
    }

    MqttSettings settings_;
    const std::string will_topic_;
    const std::shared_ptr<Mailbox> mailbox_;
    Subscriptions subscriptions_;
    LinkSignal signal_;
    std::atomic<bool> finished_ = false;

    /// The loop's thread reaches Paho only through this, which is set only while nothing is connecting: Paho holds
    /// its own mutex throughout a name look-up.
    BrokerConnection* current_ = nullptr;
    std::uint64_t connections_ = 0;
    std::mutex current_mutex_;
};

Link::Link(MqttSettings settings, std::string will_topic, std::vector<Subscription> subscriptions,
           std::shared_ptr<Mailbox> mailbox)
    : worker_(std::make_shared<Worker>(std::move(settings), std::move(will_topic), std::move(subscriptions),
                                       std::move(mailbox))) {
    ignore_proxy_variables();
    thread_ = std::make_unique<BackgroundThread>("link", [worker = worker_] { worker->run(); });
}

Link::~Link() {
    if (closing_ && !worker_->is_finished()) return;
    worker_->close(true);
    thread_->join_within(500ms);
}

void Link::publish(std::uint64_t connection, SendId id, const Publication& publication) {
    worker_->publish(connection, id, publication);
}

void Link::drop(std::uint64_t connection) {
    worker_->drop(connection);
}

void Link::wake_sender() {
    wake_paho_sender();
}

void Link::close(bool publish_will) {
    closing_ = true;
    worker_->close(publish_will);
}

}  // namespace rtu2mqtt
