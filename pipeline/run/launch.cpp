#include "pipeline/run/launch.hpp"

#include <fmt/format.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cstdlib>
#include <string>

#include "pipeline/error.hpp"

namespace spurcast {
namespace {

long environment_number(const char* name, long absent) {
  const char* text = std::getenv(name);
  return text == nullptr ? absent : std::strtol(text, nullptr, 10);
}

// PETSc may still start MPI. These make that quick, and keep it from looking for a launcher that is not there.
void prepare_single_process() {
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  // Runs side by side would share a folder, which one can remove while another starts in it.
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  for (const char* name : {"SLURM_JOBID", "SLURM_NODELIST", "SLURM_STEP_ID", "PMIX_RANK", "PMIX_NAMESPACE"})
    unsetenv(name);
}

// Where mpirun has put all ranks on one node, MPI need not look for networks, which is half of its start. What the
// user has chosen on the command line or in the environment stays.
void prepare_one_node() {
  if (std::getenv("OMPI_MCA_pml") == nullptr && std::getenv("OMPI_MCA_btl") == nullptr &&
      std::getenv("OMPI_MCA_mtl") == nullptr) {
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self,vader", 0);
  }
  // Each rank then holds the few facts about the job itself, and the launcher prepares no shared store for them.
  setenv("PMIX_MCA_gds", "hash", 0);
}

bool is_on_one_node() {
  const long ranks = environment_number("OMPI_COMM_WORLD_SIZE", 0);
  return ranks > 0 && ranks == environment_number("OMPI_COMM_WORLD_LOCAL_SIZE", 0);
}

// MPI looks at the hardware through hwloc, and most of what that loads and reads is of no use to it. Between nodes it
// needs the devices, to find the nearest network card.
void limit_hardware_search(bool needs_network) {
  const char* chosen = std::getenv("HWLOC_COMPONENTS");
  std::string components = chosen != nullptr ? chosen : "-gl";  // or every start probes for X displays
  std::string unused_plugins = "hwloc_gl,hwloc_opencl,hwloc_xml_libxml";
  if (!needs_network) {
    components += ",-linuxio";
    unused_plugins += ",hwloc_pci";
  }
  setenv("HWLOC_COMPONENTS", components.c_str(), 1);
  setenv("HWLOC_PLUGINS_BLACKLIST", unused_plugins.c_str(), 0);
}

// Under `srun --pty bash`, the shell is the task, and a command that is typed there inherits what srun told it.
bool is_below_interactive_shell() {
  return std::getenv("SLURM_PTY_PORT") != nullptr && environment_number("SLURM_TASK_PID", 0) != getpid();
}

bool has_terminal() { return isatty(STDIN_FILENO) != 0 || isatty(STDOUT_FILENO) != 0 || isatty(STDERR_FILENO) != 0; }

}  // namespace

bool started_by_launcher() {
  if (std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr) return true;
  // It would wait for ranks that never come. The tasks of a second srun, which is typed there, get no terminal.
  if (is_below_interactive_shell() && has_terminal()) return false;
  return std::getenv("PMIX_RANK") != nullptr || environment_number("PMI_SIZE", 1) > 1;
}

bool speaks_for_launch() {
  if (!started_by_launcher()) return true;  // no other process is known to speak for it
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"}) {
    if (std::getenv(name) != nullptr) return environment_number(name, 0) == 0;
  }
  return true;
}

void prepare_environment() {
  const bool is_launched = started_by_launcher();
  limit_hardware_search(is_launched && !is_on_one_node());
  if (is_on_one_node()) prepare_one_node();
  if (!is_launched) prepare_single_process();
  for (const char* name : {"PETSC_OPTIONS", "PETSC_OPTIONS_YAML"}) unsetenv(name);  // -fp_trap would end a run
}

// A rank talks to its launcher through PMIx, over TCP on the loopback. As MPI ends it sends several short messages in a
// row, and Nagle's algorithm holds them back for the 40 ms of a delayed acknowledgement.
void send_without_delay_on_loopback() {
  constexpr int searched_descriptors = 64;  // that connection is among the first that a rank opens
  for (int descriptor = STDERR_FILENO + 1; descriptor < searched_descriptors; ++descriptor) {
    sockaddr_in peer{};
    socklen_t size = sizeof peer;
    if (getpeername(descriptor, reinterpret_cast<sockaddr*>(&peer), &size) != 0) continue;
    if (peer.sin_family != AF_INET || peer.sin_addr.s_addr != htonl(INADDR_LOOPBACK)) continue;
    const int on = 1;
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);  // a failure costs only that time
  }
}

void refuse_separate_programs(int ranks) {
  const long tasks = environment_number("SLURM_STEP_NUM_TASKS", 1);
  if (ranks > 1 || tasks <= 1 || std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || is_below_interactive_shell()) return;
  throw InputError(
      fmt::format("srun started {} separate programs of one rank each, not one MPI job. Use 'srun --mpi=pmix' or "
                  "mpirun, or 'srun -n 1'",
                  tasks));
}

}  // namespace spurcast
