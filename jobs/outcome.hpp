// Storing what a model says of a point.
#pragma once

#include <cstdint>

#include "models/outcome.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {

// Stores the status with its reason, or adds the flags. Returns whether there is an answer to store.
inline bool record(Block& block, std::size_t i, const Standing& standing) {
  if (standing.ok()) {
    block.add_flags(i, standing.flags);
  } else {
    block.fail(i, static_cast<std::uint8_t>(standing.status), standing.reason);
  }
  return standing.ok();
}

// The same for each point of a run that has an answer so far.
inline bool record(Block& block, const Run& run, const Standing& standing) {
  if (standing.ok() && standing.flags == 0) return true;
  for (std::size_t i = run.begin; i < run.end; ++i) {
    if (block.has_answer(i)) record(block, i, standing);
  }
  return standing.ok();
}

}  // namespace spurcast
