#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>

#include "config/gateway/service_settings.hpp"
#include "core/support/result.hpp"
#include "daemon/mqtt/mailbox.hpp"

namespace rtu2mqtt {

/// What the link's thread sleeps on, and its owner's reason for waking it.
struct LinkSignal {
    enum class Request { none, drop_connection, close, close_with_will };

    std::mutex mutex;
    std::condition_variable changed;
    Request request = Request::none;

    bool is_closing() {
        const std::lock_guard lock(mutex);
        return request >= Request::close;
    }
};

/// How Paho gets to one address of a broker.
struct BrokerRoute {
    enum class Way { by_address, by_name, through_tunnel };
    Way way = Way::by_address;
    Endpoint address;
};

enum class ConnectStage {
    look_up,
    tcp,
    handshake  ///< TLS, WebSockets and CONNECT.
};

struct ConnectRequest {
    BrokerUrl url;
    BrokerRoute route;
    bool mqtt5 = true;
    int keepalive_seconds = 0;
    std::string will_topic;
    int will_qos = 1;
    bool will_retained = true;
};

struct BrokerFailure {
    enum class Kind {
        transport,  ///< No MQTT was spoken. Paho does not say why.
        hung_up,
        refused,  ///< With `code`.
        timeout,
        interrupted  ///< By the signal.
    };
    Kind kind;
    int code = 0;
    ConnectStage stage = ConnectStage::look_up;  ///< Of a failure to connect.
};

/// One Paho client, for one connection. publish() is for the loop's thread, and all the rest, destruction included,
/// for the link's: it may wait for a name look-up.
class BrokerConnection {
public:
    /// A handshake has this long after each thing that it receives, and a minute in all.
    static Duration patience_for(ConnectStage stage);

    BrokerConnection(const MqttSettings& settings, ConnectRequest request, LinkSignal& signal, Mailbox& mailbox);
    /// Sends DISCONNECT if it is still connected, so the will is not published.
    ~BrokerConnection();

    Result<void, BrokerFailure> connect();
    Result<void, BrokerFailure> subscribe(const Subscription& subscription, Instant deadline);
    /// Ends with `timeout` if the connection is still up by then.
    BrokerFailure stay_until(Instant deadline);
    /// Ends the connection without DISCONNECT, so that the broker publishes the will.
    void cut();

    /// The receipt goes to the mailbox; there is none if the connection ends first.
    void publish(SendId id, const Publication& publication);

    const BrokerLimits& limits() const;
    bool is_mqtt5() const;

private:
    class Impl;
    std::unique_ptr<Impl> impl_;
};

}  // namespace rtu2mqtt
