// Requests to stop early: SIGUSR1 or SIGUSR2 from a scheduler, SIGTERM, Ctrl-C, or a launcher that has died.
#pragma once

namespace spurcast {

// A second Ctrl-C ends the process at once.
void catch_stop_signals();
bool stop_requested();

}  // namespace spurcast
