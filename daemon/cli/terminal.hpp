#pragma once

#include "config/gateway/load.hpp"
#include "daemon/cli/commands.hpp"
#include "daemon/cli/control_request.hpp"

namespace rtu2mqtt::cli {

/// Writes to standard error, which may have been closed.
void tell(std::string_view text);

/// Prints the answer's two parts, and gives its exit status.
int finish(const ControlReply& answer);
int finish(ExitStatus status, const std::string& error);
/// Prints each mistake, and gives the status for a bad configuration.
int finish(const Problems& problems);

/// Nothing after printing the mistakes.
std::optional<Config> load_or_explain(const Path& file, bool read_secrets);

/// A bus as the flags describe it, by the same rules as in a file. It prints any notes, and gives nothing after
/// printing the mistakes.
std::optional<BusConfig> bus_from(const PortFlags& flags);
/// The same for the line's settings alone, and without the notes.
std::optional<LineSettings> line_from(const PortFlags& flags);

/// Lets timers fire when they are due; by default the kernel may run them 50 µs late.
void ask_for_precise_timers();

}  // namespace rtu2mqtt::cli
