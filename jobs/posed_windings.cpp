#include "jobs/posed_windings.hpp"

#include <unordered_map>

#include "jobs/planning.hpp"
#include "models/coupling/mounted_pair.hpp"

namespace spurcast {

// A pose's whole two-port is too much to store, so it is solved again.
struct PosedWindings::Pairs {
  explicit Pairs(const CouplingStage& stage) : coupling(stage), setup_axes(stage.setup_axes()) {}

  const CouplingStage& coupling;
  Axes setup_axes;
  Cached<Outcome<std::shared_ptr<MountedPair>>> pair;
  // By the coupling's point, for a link whose own sweeps pass over the same poses again.
  std::unordered_map<std::uint64_t, Windings> known;
};

PosedWindings::PosedWindings(const CouplingStage* coupling) {
  if (are_needed(coupling)) pairs_ = std::make_unique<Pairs>(*coupling);
}

PosedWindings::~PosedWindings() = default;

bool PosedWindings::are_needed(const CouplingStage* coupling) { return coupling != nullptr && coupling->is_two_port(); }

Windings PosedWindings::at(const Point& point) {
  constexpr std::size_t most_known = 10000;
  if (!pairs_) return {};
  const CouplingStage& coupling = pairs_->coupling;
  const std::uint64_t key = coupling.stage().axes().flat(point);
  if (const auto found = pairs_->known.find(key); found != pairs_->known.end()) return found->second;
  auto& pair = pairs_->pair.get(pairs_->setup_axes.flat(point), [&] {
    pairs_->known.clear();
    return coupling.shared_pair(point);
  });
  if (!pair.ok()) return {};
  Outcome<Windings> found = pair.value->inductances(coupling.pose(point));
  if (!found.ok()) return {};
  const double mutual = found.value(coupling.frequency(point)).transfer.real();
  Windings posed = [inductances = std::move(found.value), mutual](double frequency) {
    const TwoPort henries = inductances(frequency);
    const Complex s(0, 2 * pi * frequency);
    return TwoPort{s * henries.primary, s * henries.secondary, mutual == 0 ? 1 : henries.transfer / mutual};
  };
  if (pairs_->known.size() < most_known) pairs_->known.emplace(key, posed);
  return posed;
}

}  // namespace spurcast
