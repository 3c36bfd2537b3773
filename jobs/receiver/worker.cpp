// Computing a receiver's results.
#include <algorithm>

#include "jobs/posed_windings.hpp"
#include "jobs/receiver/receiver.hpp"
#include "models/receiver/receiver_map.hpp"

namespace spurcast {
namespace {

void store_rows(Block& block, std::string_view result, std::size_t i, const std::vector<Readings>& rows) {
  auto out = block.real(result).subspan(i * rows.size() * detector_count).begin();
  for (const Readings& row : rows) out = std::ranges::copy(row, out).out;
}

// In place of the harmonics' worst margin.
void store_scan(Block& block, std::size_t i, const Scan& scan, const Limits& limits) {
  std::vector<Readings> margins = scan.band_levels;
  for (std::size_t band = 0; band < margins.size(); ++band)
    std::ranges::transform(limits_of(limits.bands[band]), margins[band], margins[band].begin(), std::minus());
  if (!scan.listed.empty()) store_rows(block, "reading", i, scan.listed);
  store_rows(block, "band_reading", i, scan.band_levels);
  store_rows(block, "band_margin", i, margins);
  store_rows(block, "band_frequency", i, scan.band_frequencies);
  const double worst = governing_reading(scan, limits).margin;
  block.real("worst_margin")[i] = worst;
  block.flags()[i] &= ~flag::marginal;
  if (std::abs(worst) < marginal_decibels) block.add_flags(i, flag::marginal);
}

class ReceiverWorker : public Worker {
 public:
  ReceiverWorker(const PlannedReceiver& planned, std::unique_ptr<Worker> steady)
      : planned_(planned),
        emission_(planned.emission()),
        steady_(std::move(steady)),
        posed_(planned.is_mapped() ? emission_.link()->coupling() : nullptr) {}

  void compute(Block& block) override {
    steady_->compute(block);
    const CouplingRows couplings = emission_.couplings(block);
    const LinkRows signals = emission_.link() != nullptr ? emission_.link()->signals(block) : LinkRows();
    for (const Run& run : block.runs(planned_.axes())) {
      std::vector<std::size_t> answered;
      for (std::size_t i = run.begin; i < run.end; ++i) {
        if (block.has_answer(i)) answered.push_back(i);
      }
      if (answered.empty()) continue;
      SetUp& set_up = set_up_.get(run.key, [&] { return SetUp{planned_.shared_at(block.point(answered[0]))}; });
      if (!record(block, run, set_up.receiver)) continue;
      Receiver& receiver = *set_up.receiver.value;
      if (planned_.is_mapped() && receiver.keyed() != nullptr) {
        read_on_map(block, answered, couplings, set_up);
        continue;
      }
      for (const std::size_t i : answered) {
        const Outcome<Scan> scan = receiver.read(planned_.link_state(block.point(i), signals, i), couplings.at(i));
        if (record(block, i, scan)) store_scan(block, i, scan.value, receiver.limits());
      }
    }
  }

 private:
  struct SetUp {
    Outcome<std::unique_ptr<Receiver>> receiver;
    std::unique_ptr<ReceiverMap> map;
    std::optional<PoseClasses> classes;
  };

  PoseClasses classes_at(const Point& point) const {
    const LinkStage& link = *emission_.link();
    const double carrier = link.fundamental().at(point);
    const auto resistance = [&](const CoilStage& coil) {
      return coil.model(point).value.series_impedance(carrier).real();
    };
    return {carrier, resistance(link.primary()), resistance(link.secondary())};
  }

  // A pose that has no class needs a link of its own.
  void read_unclassed(Block& block, std::size_t i, double mutual, const PathValues& couplings) const {
    const Outcome<std::unique_ptr<Receiver>> receiver = planned_.at(block.point(i), planned_.tuned());
    if (!record(block, i, receiver)) return;
    const Outcome<Scan> scan = receiver.value->read({.mutual = mutual}, couplings);
    if (record(block, i, scan)) store_scan(block, i, scan.value, receiver.value->limits());
  }

  // In the order of their M, so that a node's signals are still in the cache for its next pose.
  void read_on_map(Block& block, const std::vector<std::size_t>& poses, const CouplingRows& couplings, SetUp& set_up) {
    const LinkStage& link = *emission_.link();
    Receiver& receiver = *set_up.receiver.value;
    if (!set_up.map) {
      const Point first = block.point(poses[0]);
      set_up.map = std::make_unique<ReceiverMap>(receiver, couplings.at(poses[0]), link.full_mutual(first));
      set_up.classes = classes_at(first);
    }
    const PoseClasses& classes = set_up.classes.value();
    std::vector<std::pair<PoseClasses::Place, std::size_t>> by_mutual;
    by_mutual.reserve(poses.size());
    for (const std::size_t i : poses) {
      const Point point = block.point(i);
      const double mutual = link.mutual(point).value;
      if (const auto place = classes.place(mutual, posed_.at(point))) {
        by_mutual.emplace_back(*place, i);
      } else {
        read_unclassed(block, i, mutual, couplings.at(i));
      }
    }
    std::ranges::sort(by_mutual, {}, [](const auto& pose) { return std::abs(pose.first.mutual); });
    Scan scan;
    for (const auto& [place, i] : by_mutual) {
      if (record(block, i, set_up.map->read(place.mutual, classes.shared(place.kind), couplings.at(i), scan)))
        store_scan(block, i, scan, receiver.limits());
    }
  }

  const PlannedReceiver& planned_;
  const EmissionStage& emission_;
  std::unique_ptr<Worker> steady_;
  PosedWindings posed_;
  Cached<SetUp> set_up_;
};

}  // namespace

std::unique_ptr<Worker> receiver_worker(const PlannedReceiver& planned, std::unique_ptr<Worker> steady) {
  return std::make_unique<ReceiverWorker>(planned, std::move(steady));
}

TurningReceiver::TurningReceiver(const PlannedReceiver& planned, const Point& point, const LinkRows& signals,
                                 std::size_t i, const PathValues& couplings) {
  Outcome<std::unique_ptr<Receiver>> made = planned.at(point);
  receiver_ = std::move(made.value);
  if (made.ok()) {
    scanner_ = receiver_->scanner(planned.link_state(point, signals, i), couplings, Moving::both_coils);
  } else {
    scanner_ = made.standing();
  }
}

double TurningReceiver::margin(const PathValues& couplings) {
  scanner_.value->read(couplings, scan_);
  return governing_reading(scan_, receiver_->limits()).margin;
}

void TurningReceiver::store(Block& block, std::size_t i, const PathValues& couplings) {
  scanner_.value->read(couplings, scan_);
  store_scan(block, i, scan_, receiver_->limits());
}

}  // namespace spurcast
