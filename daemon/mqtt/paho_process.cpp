#include "daemon/mqtt/paho_process.hpp"

#include <MQTTAsync.h>

#include <cstdlib>
#include <mutex>

namespace rtu2mqtt {
namespace {

/// A client that never connects and never goes away.
MQTTAsync idle_client() {
    static MQTTAsync client = [] {
        MQTTAsync_createOptions options = MQTTAsync_createOptions_initializer;
        options.sendWhileDisconnected = 1;
        options.allowDisconnectedSendAtAnyTime = 1;
        options.maxBufferedMessages = 1;
        options.deleteOldestMessages = 1;
        MQTTAsync handle = nullptr;
        MQTTAsync_createWithOptions(&handle, "", "idle", MQTTCLIENT_PERSISTENCE_NONE, nullptr, &options);
        return handle;
    }();
    return client;
}

}  // namespace

void configure_paho() {
    static std::once_flag once;
    std::call_once(once, [] {
        // OpenSSL starts itself on first use; starting it here would cost memory on a gateway without TLS.
        MQTTAsync_init_options start = MQTTAsync_init_options_initializer;
        start.do_openssl_init = 0;
        MQTTAsync_global_init(&start);
        // By default Paho formats a trace of every packet, for nobody.
        MQTTAsync_setTraceLevel(MQTTASYNC_TRACE_ERROR);
    });
}

void ignore_proxy_variables() {
    // Paho has no option for this, and would send the password through a proxy that was meant for downloads.
    ::unsetenv("http_proxy");
    ::unsetenv("https_proxy");
}

void keep_paho_running() {
    idle_client();
}

void wake_paho_sender() {
    MQTTAsync_send(idle_client(), "-", 1, "-", 0, 0, nullptr);
}

}  // namespace rtu2mqtt
