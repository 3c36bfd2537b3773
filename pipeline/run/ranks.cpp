#include "pipeline/run/ranks.hpp"

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <new>
#include <numeric>
#include <thread>

#include "pipeline/error.hpp"
#include "pipeline/run/launch.hpp"
#include "pipeline/stopwatch.hpp"

namespace spurcast {

void wait_until(const std::function<bool()>& ready) {
  // Most waits are for the root's work on a file. Waking from sleeps would be a third of a small stage's time.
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
  prepare_environment();
  if (!started_by_launcher()) return;
  int level = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &level);
  send_without_delay_on_loopback();
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  has_threads_ = level == MPI_THREAD_MULTIPLE;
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
