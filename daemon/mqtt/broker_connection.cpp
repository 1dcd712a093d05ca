#include "daemon/mqtt/broker_connection.hpp"

#include <mqtt/async_client.h>

#include <algorithm>
#include <optional>

#include "daemon/mqtt/address_tunnel.hpp"
#include "daemon/mqtt/broker_addresses.hpp"
#include "daemon/mqtt/broker_socket.hpp"
#include "daemon/mqtt/paho_process.hpp"

namespace rtu2mqtt {
namespace {

/// Paho reads a whole packet into memory before we see it. An MQTT 5 broker withholds any that is larger.
constexpr int max_inbound_packet_bytes = 16 * 1024 * 1024;
constexpr Duration check_interval = 200ms;
constexpr Duration longest_handshake = 1min;

std::string paho_uri(const BrokerUrl& url, const BrokerRoute& route) {
    const bool web = url.scheme == BrokerUrl::Scheme::ws || url.scheme == BrokerUrl::Scheme::wss;
    std::string uri = web ? (url.secure() ? "wss://" : "ws://") : (url.secure() ? "ssl://" : "tcp://");
    uri += (route.way == BrokerRoute::Way::by_address ? route.address : url.endpoint).text();
    // Paho takes the last colon for the port's.
    for (const char character : url.path) uri += character == ':' ? "%3A" : std::string(1, character);
    return uri;
}

/// Paho's C functions only read these, but do not say so.
MQTTProperties* c_properties(const mqtt::properties& properties) {
    return const_cast<MQTTProperties*>(&properties.c_struct());
}

std::string text_property(const mqtt::properties& properties, MQTTPropertyCodes code) {
    const auto* found = MQTTProperties_getProperty(c_properties(properties), code);
    return found == nullptr ? std::string() : std::string(found->value.data.data, found->value.data.len);
}

BrokerLimits announced_limits(const mqtt::properties& properties) {
    BrokerLimits limits;
    const auto find = [&](MQTTPropertyCodes code) {
        return MQTTProperties_getProperty(c_properties(properties), code);
    };
    if (const auto* found = find(MQTTPROPERTY_CODE_RECEIVE_MAXIMUM)) {
        limits.receive_maximum = std::max<std::size_t>(1, found->value.integer2);
    }
    if (const auto* found = find(MQTTPROPERTY_CODE_MAXIMUM_PACKET_SIZE); found && found->value.integer4 > 0) {
        limits.max_packet_bytes = std::min<std::size_t>(limits.max_packet_bytes, found->value.integer4);
    }
    if (const auto* found = find(MQTTPROPERTY_CODE_MAXIMUM_QOS)) limits.max_qos = found->value.byte;
    if (const auto* found = find(MQTTPROPERTY_CODE_RETAIN_AVAILABLE)) limits.retains = found->value.byte != 0;
    if (const auto* found = find(MQTTPROPERTY_CODE_SERVER_KEEP_ALIVE)) limits.keepalive_seconds = found->value.integer2;
    return limits;
}

}  // namespace

class BrokerConnection::Impl {
public:
    Impl(const MqttSettings& settings, ConnectRequest request, LinkSignal& signal, Mailbox& mailbox)
        : settings_(settings), request_(std::move(request)), signal_(signal), mailbox_(mailbox) {}

    Result<void, BrokerFailure> connect() {
        configure_paho();
        if (request_.route.way == BrokerRoute::Way::through_tunnel) {
            auto tunnel = connect_to_address(request_.route.address, patience_for(ConnectStage::tcp))
                              .and_then(AddressTunnel::open);
            if (!tunnel) return failure(BrokerFailure::Kind::transport);
            tunnel_ = std::move(*tunnel);
        }
        mqtt::token_ptr token;
        try {
            client_.emplace(paho_uri(request_.url, request_.route), settings_.client_id,
                            mqtt::create_options(version()), nullptr);
            client_->set_message_callback([this](const mqtt::const_message_ptr& message) { on_message(*message); });
            client_->set_connection_lost_handler([this](const std::string&) { on_lost(0); });
            client_->set_disconnected_handler(
                [this](const mqtt::properties&, mqtt::ReasonCode code) { on_lost(code); });
            token = client_->connect(connect_options(), nullptr, request_listener_);
        } catch (const mqtt::exception& error) {
            return failure(BrokerFailure::Kind::refused, error.get_return_code());
        }
        const auto succeeded = await_connection();
        if (!succeeded) return tl::unexpected(succeeded.error());
        if (!*succeeded) {
            auto failed = connect_failure(*token);
            if (tunnel_) failed.value().stage = ConnectStage::handshake;
            return failed;
        }
        if (request_.mqtt5) limits_ = announced_limits(token->get_connect_response().get_properties());
        socket_ = BrokerSocket::find(peer_port());
        has_socket_ = true;
        keep_paho_running();
        return {};
    }

    Result<void, BrokerFailure> subscribe(const Subscription& subscription, Instant deadline) {
        const bool commands = subscription.purpose == Subscription::Purpose::commands;
        auto options = mqtt::subscribe_options();
        if (request_.mqtt5) {
            options.set_no_local(!commands);
            options.set_retain_as_published(commands);
            if (subscription.purpose == Subscription::Purpose::deletions) {
                options.set_retain_handling(mqtt::subscribe_options::DONT_SEND_RETAINED);
            }
        }
        const int qos = std::min(commands ? std::max(settings_.qos, 1) : 0, limits_.max_qos);
        mqtt::token_ptr token;
        try {
            token = client_->subscribe(subscription.filter, qos, nullptr, request_listener_, options);
        } catch (const mqtt::exception&) {
            return failure(BrokerFailure::Kind::hung_up);
        }
        const auto succeeded = await_answer(deadline);
        if (!succeeded) return tl::unexpected(succeeded.error());
        if (*succeeded) return {};
        if (token->get_return_code() < 0) return failure(BrokerFailure::Kind::hung_up);
        return failure(BrokerFailure::Kind::refused,
                       request_.mqtt5 ? static_cast<int>(token->get_reason_code()) : token->get_return_code());
    }

    BrokerFailure stay_until(Instant deadline) {
        std::unique_lock lock(signal_.mutex);
        const auto ended = [&] { return ending().has_value(); };
        if (deadline == never) {
            signal_.changed.wait(lock, ended);
        } else {
            signal_.changed.wait_until(lock, deadline, ended);
        }
        return ending().value_or(BrokerFailure{BrokerFailure::Kind::timeout});
    }

    void cut() { socket_.cut(); }

    void publish(SendId id, const Publication& publication) {
        const int qos = std::min(std::max(settings_.qos, publication.needs_receipt ? 1 : 0), limits_.max_qos);
        auto message = mqtt::message::create(publication.topic, publication.payload.data(), publication.payload.size(),
                                             qos, publication.retained && limits_.retains && settings_.retain);
        if (request_.mqtt5 && !publication.correlation.empty()) {
            message->set_properties({{mqtt::property::CORRELATION_DATA, publication.correlation}});
        }
        try {
            // NOLINTNEXTLINE(performance-no-int-to-ptr): Paho only hands it back.
            client_->publish(std::move(message), reinterpret_cast<void*>(std::uintptr_t{id}), publish_listener_);
        } catch (const mqtt::exception& error) {
            if (error.get_return_code() == MQTTASYNC_DISCONNECTED) {
                on_lost(0);
            } else {
                mailbox_.put(Receipt{id, Receipt::first_refusal});
            }
        }
    }

    const BrokerLimits& limits() const { return limits_; }
    bool is_mqtt5() const { return request_.mqtt5; }

private:
    class Listener : public mqtt::iaction_listener {
    public:
        using Handler = std::function<void(const mqtt::token&, bool succeeded)>;
        explicit Listener(Handler handler) : handler_(std::move(handler)) {}

    private:
        void on_success(const mqtt::token& token) override { handler_(token, true); }
        void on_failure(const mqtt::token& token) override { handler_(token, false); }

        Handler handler_;
    };

    static tl::unexpected<BrokerFailure> failure(BrokerFailure::Kind kind, int code = 0) {
        return tl::unexpected(BrokerFailure{kind, code});
    }

    /// Only the exception's text tells how far the attempt got.
    static tl::unexpected<BrokerFailure> connect_failure(mqtt::token& token) {
        if (token.get_return_code() > 0) return failure(BrokerFailure::Kind::refused, token.get_return_code());
        try {
            token.try_wait();
        } catch (const mqtt::exception& error) {
            const auto text = error.get_message();
            if (text == "TCP connect completion failure" || text == "socket error") {
                return failure(BrokerFailure::Kind::hung_up);
            }
        }
        return failure(BrokerFailure::Kind::transport);
    }

    int version() const { return request_.mqtt5 ? MQTTVERSION_5 : MQTTVERSION_3_1_1; }

    std::uint16_t peer_port() const { return tunnel_ ? tunnel_->port() : request_.url.endpoint.port; }

    mqtt::connect_options connect_options() const {
        mqtt::connect_options options;
        options.set_mqtt_version(version());
        options.set_clean_session(!request_.mqtt5);
        options.set_clean_start(request_.mqtt5);
        options.set_keep_alive_interval(request_.keepalive_seconds);
        // Paho's own limit is on all the stages together.
        options.set_connect_timeout(10min);
        if (tunnel_) {
            const auto proxy = "127.0.0.1:" + std::to_string(tunnel_->port());
            // Paho C 1.3.14 wants a scheme, and 1.3.12 knows only the option's own. Neither speaks TLS to the proxy.
            request_.url.secure() ? options.set_https_proxy("https://" + proxy)
                                  : options.set_http_proxy("http://" + proxy);
        }
        options.set_will(
            mqtt::will_options(request_.will_topic, std::string("offline"), request_.will_qos, request_.will_retained));
        if (!settings_.username.empty()) options.set_user_name(settings_.username);
        if (!settings_.password.empty()) options.set_password(settings_.password);
        if (request_.mqtt5) {
            options.set_properties(mqtt::properties{{mqtt::property::MAXIMUM_PACKET_SIZE, max_inbound_packet_bytes}});
        }
        if (request_.url.secure()) {
            mqtt::ssl_options tls;
            tls.set_enable_server_cert_auth(true);
            tls.set_verify(true);
            if (!settings_.tls.ca.empty()) tls.set_trust_store(settings_.tls.ca.string());
            if (!settings_.tls.cert.empty()) tls.set_key_store(settings_.tls.cert.string());
            if (!settings_.tls.key.empty()) tls.set_private_key(settings_.tls.key.string());
            if (!settings_.tls.alpn.empty()) tls.set_alpn_protos(settings_.tls.alpn);
            options.set_ssl(std::move(tls));
        }
        return options;
    }

    /// With the signal's mutex held.
    std::optional<BrokerFailure> ending() const {
        if (signal_.request != LinkSignal::Request::none) return BrokerFailure{BrokerFailure::Kind::interrupted};
        if (lost_) return BrokerFailure{BrokerFailure::Kind::hung_up, *lost_};
        return std::nullopt;
    }

    /// Whether the request succeeded. Paho's own waits are on the wall clock.
    Result<bool, BrokerFailure> await_answer(Instant deadline) {
        while (true) {
            {
                std::unique_lock lock(signal_.mutex);
                signal_.changed.wait_until(lock, std::min(deadline, Clock::now() + check_interval),
                                           [&] { return answer_ || ending(); });
                if (answer_) return *std::exchange(answer_, std::nullopt);
                if (const auto end = ending()) return tl::unexpected(*end);
            }
            if (Clock::now() >= deadline) return failure(BrokerFailure::Kind::timeout);
            if (has_socket_) wake_paho_sender();
        }
    }

    /// Paho tells nothing of its progress, but its socket does.
    Result<bool, BrokerFailure> await_connection() {
        auto stage = ConnectStage::look_up;
        auto stage_began = Clock::now();
        while (true) {
            auto answer = await_answer(Clock::now() + check_interval);
            if (answer || answer.error().kind != BrokerFailure::Kind::timeout) return answer;
            const auto now = Clock::now();
            const auto progress = BrokerSocket::progress(peer_port());
            const auto reached = !progress               ? ConnectStage::look_up
                                 : progress->established ? ConnectStage::handshake
                                                         : ConnectStage::tcp;
            if (std::exchange(stage, reached) != reached) stage_began = now;
            const auto spent = now - stage_began;
            const auto waited = stage == ConnectStage::handshake ? std::min(spent, progress->silence) : spent;
            if (waited >= patience_for(stage) || spent >= longest_handshake) {
                return tl::unexpected(BrokerFailure{BrokerFailure::Kind::timeout, 0, stage});
            }
        }
    }

    void on_answer(bool succeeded) {
        const std::lock_guard lock(signal_.mutex);
        answer_ = succeeded;
        signal_.changed.notify_all();
    }

    void on_lost(int reason) {
        const std::lock_guard lock(signal_.mutex);
        if (lost_.value_or(0) == 0) lost_ = reason;
        signal_.changed.notify_all();
    }

    void on_published(const mqtt::token& token, bool succeeded) {
        // A negative code is Paho's own: the connection ended before the broker had answered.
        if (!succeeded && token.get_return_code() < 0) {
            on_lost(0);
            return;
        }
        const auto id = static_cast<SendId>(reinterpret_cast<std::uintptr_t>(token.get_user_context()));
        const auto refusal = std::max(static_cast<std::uint8_t>(token.get_reason_code()), Receipt::first_refusal);
        mailbox_.put(Receipt{id, succeeded ? std::uint8_t{0} : refusal});
        if (has_socket_) socket_.acknowledge_now();
    }

    void on_message(const mqtt::message& message) {
        const auto& properties = message.get_properties();
        mailbox_.put({.topic = message.get_topic(),
                      .retained = message.is_retained(),
                      .duplicate = message.is_duplicate(),
                      .reply_to = {text_property(properties, MQTTPROPERTY_CODE_RESPONSE_TOPIC),
                                   text_property(properties, MQTTPROPERTY_CODE_CORRELATION_DATA)}},
                     message.get_payload());
        if (has_socket_) socket_.acknowledge_now();
    }

    const MqttSettings& settings_;
    const ConnectRequest request_;
    LinkSignal& signal_;
    Mailbox& mailbox_;
    BrokerLimits limits_;
    std::unique_ptr<AddressTunnel> tunnel_;
    BrokerSocket socket_;
    std::atomic<bool> has_socket_ = false;

    // Under the signal's mutex.
    std::optional<bool> answer_;
    std::optional<int> lost_;

    Listener request_listener_{[this](const mqtt::token&, bool succeeded) { on_answer(succeeded); }};
    Listener publish_listener_{[this](const mqtt::token& token, bool succeeded) { on_published(token, succeeded); }};
    std::optional<mqtt::async_client> client_;  ///< Last, because its destructor calls the listeners.
};

Duration BrokerConnection::patience_for(ConnectStage stage) {
    // Three name servers, each asked twice for 5 s, take the resolver 30 s.
    return stage == ConnectStage::look_up ? 45s : stage == ConnectStage::tcp ? 5s : 10s;
}

BrokerConnection::BrokerConnection(const MqttSettings& settings, ConnectRequest request, LinkSignal& signal,
                                   Mailbox& mailbox)
    : impl_(std::make_unique<Impl>(settings, std::move(request), signal, mailbox)) {}

BrokerConnection::~BrokerConnection() = default;

Result<void, BrokerFailure> BrokerConnection::connect() {
    return impl_->connect();
}

Result<void, BrokerFailure> BrokerConnection::subscribe(const Subscription& subscription, Instant deadline) {
    return impl_->subscribe(subscription, deadline);
}

BrokerFailure BrokerConnection::stay_until(Instant deadline) {
    return impl_->stay_until(deadline);
}

void BrokerConnection::cut() {
    impl_->cut();
}

void BrokerConnection::publish(SendId id, const Publication& publication) {
    impl_->publish(id, publication);
}

const BrokerLimits& BrokerConnection::limits() const {
    return impl_->limits();
}

bool BrokerConnection::is_mqtt5() const {
    return impl_->is_mqtt5();
}

}  // namespace rtu2mqtt
