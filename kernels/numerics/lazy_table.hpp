// A table of constants that are too costly to make all at once.
#pragma once

#include <array>
#include <cstddef>
#include <mutex>

namespace spurcast {

// Each entry is made on first use and never changes, so any thread may share a static table.
template <class Entry, std::size_t size>
class LazyTable {
 public:
  template <class Make>
  const Entry& at(std::size_t index, Make make) {
    std::call_once(made_.at(index), [&] { entries_[index] = make(); });
    return entries_[index];
  }

 private:
  std::array<std::once_flag, size> made_;
  std::array<Entry, size> entries_;
};

}  // namespace spurcast
