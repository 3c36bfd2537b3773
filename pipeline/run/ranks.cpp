#include "pipeline/run/ranks.hpp"

#include <fmt/format.h>
#include <mpi.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <new>
#include <numeric>
#include <thread>

#include "pipeline/error.hpp"
#include "pipeline/stopwatch.hpp"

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

void wait_until(const std::function<bool()>& ready) {
  // Most waits are for the root's work on a file, and waking from a sleep would add half as much again to a small
  // stage.
  constexpr double seconds_awake = 3e-3;
  constexpr double longest_sleep = 1e-3;
  constexpr double share_slept = 0.02;  // of the wait so far
  const Stopwatch watch;
  while (!ready()) {
    const double waited = watch.seconds();
    if (waited < seconds_awake) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(std::chrono::duration<double>(std::min(share_slept * waited, longest_sleep)));
    }
  }
}

Ranks::Ranks() {
  limit_hardware_search(started_by_launcher() && !is_on_one_node());
  if (is_on_one_node()) prepare_one_node();
  for (const char* name : {"PETSC_OPTIONS", "PETSC_OPTIONS_YAML"}) unsetenv(name);  // -fp_trap would end a run
  if (started_by_launcher()) {
    int level = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &level);
    send_without_delay_on_loopback();
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    has_threads_ = level == MPI_THREAD_MULTIPLE;
  } else {
    prepare_single_process();
  }
}

void Ranks::refuse_separate_programs() const {
  const long tasks = environment_number("SLURM_STEP_NUM_TASKS", 1);
  if (size_ > 1 || tasks <= 1 || std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || is_below_interactive_shell()) return;
  throw InputError(
      fmt::format("srun started {} separate programs of one rank each, not one MPI job. Use 'srun --mpi=pmix' or "
                  "mpirun, or 'srun -n 1'",
                  tasks));
}

Ranks::~Ranks() {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) MPI_Finalize();
}

void Ranks::together(const std::function<void()>& work) const {
  // The first letter tells the kind of error.
  std::string error;
  try {
    work();
  } catch (const InputError& caught) {
    error = std::string("I") + caught.what();
  } catch (const std::bad_alloc&) {
    error = "Fout of memory";
  } catch (const std::exception& caught) {
    error = std::string("F") + caught.what();
  }
  if (size_ > 1) {
    int first = error.empty() ? size_ : rank_;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD, &request);
    wait_until([&] {
      int done = 0;
      MPI_Test(&request, &done, MPI_STATUS_IGNORE);
      return done != 0;
    });
    if (first < size_) broadcast(error, first);
  }
  if (error.starts_with('I')) throw InputError(error.substr(1));
  if (!error.empty()) throw std::runtime_error(error.substr(1));
}

void Ranks::on_root(const std::function<void()>& work) const {
  together([&] {
    if (is_root()) work();
  });
}

void Ranks::broadcast(std::string& text, int from) const {
  if (size_ == 1) return;
  std::uint64_t length = text.size();
  MPI_Bcast(&length, 1, MPI_UINT64_T, from, MPI_COMM_WORLD);
  text.resize(length);
  MPI_Bcast(text.data(), static_cast<int>(length), MPI_CHAR, from, MPI_COMM_WORLD);
}

void Ranks::broadcast(std::vector<std::string>& texts) const {
  std::string joined;
  for (const std::string& text : texts) joined.append(text).push_back('\0');
  broadcast(joined);
  texts.clear();
  for (std::size_t at = 0; at < joined.size(); at += texts.back().size() + 1) texts.emplace_back(joined.c_str() + at);
}

void Ranks::broadcast(std::vector<std::uint64_t>& values) const {
  if (size_ == 1) return;
  std::uint64_t length = values.size();
  MPI_Bcast(&length, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD);
  values.resize(length);
  MPI_Bcast(values.data(), static_cast<int>(length), MPI_UINT64_T, 0, MPI_COMM_WORLD);
}

bool Ranks::any(bool mine) const {
  std::uint8_t mark = mine ? 1 : 0;
  unite({&mark, 1});
  return mark != 0;
}

void Ranks::unite(std::span<std::uint8_t> marks) const {
  if (size_ > 1)
    MPI_Allreduce(MPI_IN_PLACE, marks.data(), static_cast<int>(marks.size()), MPI_UINT8_T, MPI_BOR, MPI_COMM_WORLD);
}

void Ranks::gather(std::span<const std::byte> mine, std::span<std::byte> all) const {
  const int size = static_cast<int>(mine.size());
  if (size_ == 1) std::ranges::copy(mine, all.begin());
  if (size_ > 1) MPI_Gather(mine.data(), size, MPI_BYTE, all.data(), size, MPI_BYTE, 0, MPI_COMM_WORLD);
}

std::vector<std::string> Ranks::gather(const std::string& mine) const {
  if (size_ == 1) return {mine};
  const int length = static_cast<int>(mine.size());
  std::vector<int> lengths(is_root() ? size_ : 0);
  gather(std::as_bytes(std::span(&length, 1)), std::as_writable_bytes(std::span(lengths)));
  std::vector<int> starts(lengths.size());
  std::exclusive_scan(lengths.begin(), lengths.end(), starts.begin(), 0);
  std::string joined(std::accumulate(lengths.begin(), lengths.end(), 0), '\0');
  MPI_Gatherv(mine.data(), length, MPI_CHAR, joined.data(), lengths.data(), starts.data(), MPI_CHAR, 0, MPI_COMM_WORLD);
  std::vector<std::string> all(lengths.size());
  for (std::size_t rank = 0; rank < all.size(); ++rank) all[rank] = joined.substr(starts[rank], lengths[rank]);
  return all;
}

void Ranks::sum(std::span<std::uint64_t> words) const {
  if (size_ == 1) return;
  MPI_Allreduce(MPI_IN_PLACE, words.data(), static_cast<int>(words.size()), MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
}

void Ranks::sum(std::span<double> values) const {
  if (size_ > 1)
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

}  // namespace spurcast
