// What a handle has worked out last, for its workers and for later jobs.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>

namespace spurcast {

// As Cached, but threads may share it. The value must be a pure function of its key.
template <class T>
class Latest {
 public:
  template <class Make>
  std::shared_ptr<const T> get(std::uint64_t key, Make make) const {
    const std::lock_guard lock(guard_);
    if (!value_ || key != key_) {
      value_ = std::make_shared<const T>(make());
      key_ = key;
    }
    return value_;
  }

 private:
  mutable std::mutex guard_;
  mutable std::shared_ptr<const T> value_;
  mutable std::uint64_t key_ = 0;
};

}  // namespace spurcast
