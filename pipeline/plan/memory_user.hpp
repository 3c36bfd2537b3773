// For the handle of a stage whose single points can take much memory, so that `check` can say how much.
#pragma once

namespace spurcast {

class MemoryUser {
 public:
  virtual ~MemoryUser() = default;

  // About the most that solving one point takes, besides the program itself. Working it out may take a while.
  virtual double point_memory() const = 0;
};

}  // namespace spurcast
