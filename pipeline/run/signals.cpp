#include "pipeline/run/signals.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>

#include "pipeline/run/launch.hpp"

namespace spurcast {
namespace {

std::atomic<bool> signalled = false;
pid_t launcher = 0;

}  // namespace

void catch_stop_signals() {
  // MPICH's ch3 and MVAPICH2 take SIGUSR1 for themselves as they start, so the jobs' scripts send SIGUSR2.
  for (const int number : {SIGUSR1, SIGUSR2, SIGTERM, SIGINT}) {
    struct sigaction action {};
    action.sa_handler = [](int) { signalled = true; };
    action.sa_flags = SA_RESTART | (number == SIGINT ? SA_RESETHAND : 0);
    sigaction(number, &action, nullptr);
  }
  // A file size limit is then an error with a message, and a closed pipe does not end the run.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
  if (started_by_launcher()) launcher = getppid();
}

bool stop_requested() { return signalled || (launcher != 0 && getppid() != launcher); }

}  // namespace spurcast
