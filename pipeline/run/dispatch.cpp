#include "pipeline/run/dispatch.hpp"

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <ctime>
#include <exception>
#include <future>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "pipeline/run/dealer.hpp"
#include "pipeline/run/signals.hpp"
#include "pipeline/stopwatch.hpp"

namespace spurcast {
namespace {

constexpr int tag = 1;

struct Request {
  double seconds_done = 0;  // estimated, since the last request
  bool halt = false;
};

// The dealer, as the root's threads share it.
class Desk {
 public:
  Desk(const Work& work, int ranks) : dealer_(work.items, work.estimated_seconds, ranks) {}

  Lease answer(int rank, const Request& request) {
    const std::lock_guard lock(mutex_);
    done_ += request.seconds_done;
    halted_ = halted_ || request.halt || stop_requested();
    return halted_ ? Lease() : dealer_.deal(rank);
  }

  double share_done() {
    const std::lock_guard lock(mutex_);
    return dealer_.total_seconds() > 0 ? done_ / dealer_.total_seconds() : 0;
  }

 private:
  Dealer dealer_;
  std::mutex mutex_;
  double done_ = 0;
  bool halted_ = false;
};

double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

// One rank's side of the work.
struct Hand {
  const Work& work;
  std::uint64_t items_done = 0;
  std::exception_ptr failure = nullptr;
  double seconds_done = 0;
  double longest_item = 0;

  bool halted() const { return failure || stop_requested(); }
  Request request() { return {std::exchange(seconds_done, 0), halted()}; }

  void play(const Lease& lease) {
    try {
      for (std::uint64_t item = lease.first; item < lease.end && !halted(); ++item, ++items_done) {
        const double start = thread_seconds();
        work.run(item);
        longest_item = std::max(longest_item, thread_seconds() - start);
      }
      seconds_done += lease.seconds;
    } catch (...) {
      failure = std::current_exception();
    }
  }
};

// Reports progress and watches for a request to stop, however long one item takes. Solvers need no hooks for it.
class Watch {
 public:
  // Only the root has a desk.
  Watch(const Work& work, Desk* desk) : work_(work), desk_(desk), thread_([this] { watch(); }) {}

  ~Watch() {
    {
      const std::lock_guard lock(mutex_);
      done_ = true;
    }
    woken_.notify_one();
    thread_.join();
  }

 private:
  void watch() {
    constexpr auto tick = std::chrono::milliseconds(50);
    // The root goes first, so that it has spoken before a launcher sees a rank end and kills the others.
    const double patience = desk_ != nullptr ? 0.8 : 1.2;
    Stopwatch since_stop;
    std::unique_lock lock(mutex_);
    while (!woken_.wait_for(lock, tick, [&] { return done_; })) {
      if (desk_ != nullptr) work_.report(desk_->share_done());
      if (!stop_requested()) since_stop.lap();
      if (since_stop.seconds() > patience) work_.give_up();
    }
  }

  const Work& work_;
  Desk* desk_;
  std::mutex mutex_;
  std::condition_variable woken_;
  bool done_ = false;
  std::thread thread_;  // last, since it uses the others at once
};

void work_beside_dealer(Hand& hand, Desk& desk) {
  for (Lease lease = desk.answer(0, {}); !lease.empty(); lease = desk.answer(0, hand.request())) {
    hand.play(lease);
  }
}

bool message_waits(int source, MPI_Status* status) {
  int waiting = 0;
  // Open MPI's probe looks first and makes progress after, so one call misses what has just arrived.
  for (int look = 0; look < 2 && waiting == 0; ++look) MPI_Iprobe(source, tag, MPI_COMM_WORLD, &waiting, status);
  return waiting != 0;
}

void work_remotely(Hand& hand) {
  const auto ask = [&] {
    const Request request = hand.request();
    MPI_Send(&request, sizeof request, MPI_BYTE, 0, tag, MPI_COMM_WORLD);
  };
  for (ask();;) {
    Lease lease;
    wait_until([] { return message_waits(0, MPI_STATUS_IGNORE); });
    MPI_Recv(&lease, sizeof lease, MPI_BYTE, 0, tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (lease.empty()) return;
    if (lease.ask_ahead) ask();
    hand.play(lease);
    if (!lease.ask_ahead) ask();
  }
}

void serve(const Ranks& ranks, Hand& hand, Desk& desk) {
  // Each look takes the core from the thread that computes. So the pause grows, from one that suits a short stage.
  constexpr auto shortest_pause = std::chrono::microseconds(100);
  constexpr auto longest_pause = std::chrono::microseconds(2000);
  auto pause = shortest_pause;
  std::future<void> own;
  if (ranks.has_threads()) own = std::async(std::launch::async, [&] { work_beside_dealer(hand, desk); });
  for (int working = ranks.size() - 1; working > 0 || own.valid();) {
    for (MPI_Status status; message_waits(MPI_ANY_SOURCE, &status);) {
      Request request;
      MPI_Recv(&request, sizeof request, MPI_BYTE, status.MPI_SOURCE, tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      const Lease lease = desk.answer(status.MPI_SOURCE, request);
      MPI_Send(&lease, sizeof lease, MPI_BYTE, status.MPI_SOURCE, tag, MPI_COMM_WORLD);
      if (lease.empty()) --working;
    }
    if (!own.valid()) {
      std::this_thread::sleep_for(shortest_pause);
    } else if (own.wait_for(pause) == std::future_status::ready) {
      own.get();
    }
    pause = std::min(2 * pause, longest_pause);
  }
}

void work_together(const Ranks& ranks, const Work& work, std::uint64_t item) {
  // Each call of `together` pairs with one on every other rank. A rank that fails between two shares meets the others
  // in their next, so once a share has thrown, all know of the failure and none may wait for another.
  bool all_know = false;
  const Share share = [&](std::uint64_t count, const std::function<void(std::uint64_t)>& piece,
                          std::span<std::uint64_t> sums, std::span<std::uint64_t> marks) {
    const std::uint64_t first = count * ranks.rank() / ranks.size();
    const std::uint64_t end = count * (ranks.rank() + 1) / ranks.size();
    all_know = true;
    ranks.together([&] {
      for (std::uint64_t k = first; k < end; ++k) piece(k);
    });
    all_know = false;
    ranks.sum(sums);
    ranks.unite({reinterpret_cast<std::uint8_t*>(marks.data()), marks.size_bytes()});
  };
  std::exception_ptr failure;
  try {
    work.run_shared(item, share);
  } catch (...) {
    if (all_know) throw;
    failure = std::current_exception();
  }
  ranks.together([&] {
    if (failure) std::rethrow_exception(failure);
  });
}

}  // namespace

bool dispatch(const Ranks& ranks, const Work& work, DealtTime& time) {
  if (work.items == 0 && work.shared_items == 0) return true;
  const Stopwatch since_start;
  Hand hand{work};
  std::optional<Desk> desk;
  if (ranks.is_root()) desk.emplace(work, ranks.size());
  const Watch watch(work, desk ? &*desk : nullptr);
  ranks.together([&] {
    if (ranks.size() == 1) {
      work_beside_dealer(hand, *desk);
    } else if (ranks.is_root()) {
      serve(ranks, hand, *desk);
    } else {
      work_remotely(hand);
    }
    if (hand.failure) std::rethrow_exception(hand.failure);
  });
  auto done = static_cast<double>(hand.items_done);
  ranks.sum({&done, 1});
  if (done != static_cast<double>(work.items)) return false;
  for (std::uint64_t item = 0; item < work.shared_items; ++item) {
    if (ranks.any(stop_requested())) return false;
    work_together(ranks, work, item);
  }
  time.all += since_start.seconds();
  time.longest_items += hand.longest_item;
  return true;
}

}  // namespace spurcast
