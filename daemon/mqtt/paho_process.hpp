#pragma once

// What Paho keeps for the whole process, and not for one connection.

namespace rtu2mqtt {

/// Call before making a client.
void configure_paho();

/// Call once before any other thread is involved.
void ignore_proxy_variables();

/// Paho restarts itself whenever it has no client. Fresh threads connect a second sooner, which helps a failover at
/// start-up, but a restart waits on the wall clock and is not for doing all through an outage. This ends the restarts,
/// as does the first connection.
void keep_paho_running();

/// Paho's sending thread can miss its wake-up, and then sleeps for a second of wall-clock time, however long that
/// turns out to be. This wakes it. Any thread may call it once there has been a connection; it never waits.
void wake_paho_sender();

}  // namespace rtu2mqtt
