// What any circuit gives the receiver under a keyed carrier: the Fourier lines of its signals. In SI and peak phasors.
#pragma once

#include <memory>
#include <string_view>

#include "kernels/circuit/two_port.hpp"
#include "kernels/keyed/telegram.hpp"
#include "models/link/spectrum.hpp"
#include "models/outcome.hpp"

namespace spurcast {

// One circuit with one telegram, at any M. No response may depend on an earlier one.
class KeyedLink {
 public:
  virtual ~KeyedLink() = default;

  virtual const Keying& keying() const = 0;
  // The first `count` lines, at 0, 1 / keying().window(), ... Every call has the same count.
  virtual Outcome<std::vector<LinkSignals>> lines(double mutual, std::size_t count) = 0;
  // Replaces LinkParts::posed for the calls that follow. The window stays, so a pose must change the coils but little.
  virtual void set_pose(Windings posed) = 0;

  // Whether reversing M only reverses the secondary's signals, which halves a map's work.
  virtual bool is_symmetric() const { return false; }
  // How `lines` solves it at this M, for the user.
  virtual std::string_view method(double /*mutual*/, std::size_t /*count*/) { return "a transient"; }
};

}  // namespace spurcast
