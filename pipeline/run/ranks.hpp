// The processes of a run. Started without a launcher, the program is one rank and never starts MPI itself.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace spurcast {

class Ranks {
 public:
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }
  // Whether a second thread may compute, and so call PETSc, while the first calls MPI.
  bool has_threads() const { return has_threads_; }

  // The rest is collective. Runs `work`; where any rank throws, all throw the first such rank's error.
  void together(const std::function<void()>& work) const;
  void on_root(const std::function<void()>& work) const;

  void broadcast(std::string& text, int from = 0) const;
  void broadcast(std::vector<std::string>& texts) const;
  void broadcast(std::vector<std::uint64_t>& values) const;
  bool any(bool mine) const;
  void unite(std::span<std::uint8_t> marks) const;
  // Each rank's bytes, in the ranks' order, on the root.
  void gather(std::span<const std::byte> mine, std::span<std::byte> all) const;
  std::vector<std::string> gather(const std::string& mine) const;
  void sum(std::span<double> values) const;
  void sum(std::span<std::uint64_t> words) const;

 private:
  int rank_ = 0;
  int size_ = 1;
  bool has_threads_ = false;
};

// Yields, and then sleeps, until `ready` holds. MPI's own waits spin, which starves ranks that share a core.
void wait_until(const std::function<bool()>& ready);

}  // namespace spurcast
