// An emission stage's receiver: its keys, its results, and its part in the verdict and the summary. `orientation`
// shares it.
#pragma once

#include "jobs/emission/stage.hpp"
#include "jobs/verdict/verdict.hpp"
#include "models/receiver/receiver.hpp"

namespace spurcast {

std::vector<Key> receiver_keys();
std::vector<ResultDeclaration> receiver_results();
std::vector<ResultDeclaration> band_results();  // those of them that `orientation` has too

inline constexpr std::array<const char*, detector_count> detector_words = {"peak", "quasi-peak", "average"};
inline constexpr std::array<const char*, detector_count> detector_names = {"peak", "quasi_peak", "average"};

class PlannedReceiver {
 public:
  // Null where the study has neither a receiver nor a modulation.
  static std::shared_ptr<const PlannedReceiver> plan(StagePlan& plan, const EmissionStage& emission);
  PlannedReceiver(StagePlan& plan, const EmissionStage& emission);

  // Adds its results to the stage's first task, whose worker it then follows in each block.
  void join(StagePlan& plan, Task& task) const;

  const EmissionStage& emission() const { return emission_; }
  IfFilter filter() const { return filter_; }
  // The frequencies of `reading`.
  const std::vector<double>& tuned() const { return tuned_; }
  ReceiverDescription description(const Point& point, std::vector<double> listed) const;
  // At a point that has an answer so far.
  Outcome<std::unique_ptr<Receiver>> at(const Point& point, std::vector<double> listed = {}) const;
  // The same, for a point that will be asked for again: its telegram is solved only once.
  Outcome<std::unique_ptr<Receiver>> held_at(const Point& point, std::vector<double> listed) const;
  // One that serves all points that agree on axes(). On a map, its link has no pose.
  Outcome<std::unique_ptr<Receiver>> shared_at(const Point& point) const;
  const Axes& axes() const { return axes_; }
  bool is_mapped() const { return is_mapped_; }
  // A rough cost of a point that is solved by itself.
  double seconds_alone() const;
  // `signals` is that of the block in which the point is number i; it is not read without a link.
  LinkState link_state(const Point& point, const LinkRows& signals, std::size_t i) const;

 private:
  enum class Use { once, held, on_map };

  void check(StagePlan& plan) const;
  Outcome<std::unique_ptr<Receiver>> make(const Point& point, std::vector<double> listed, Use use) const;

  const EmissionStage& emission_;
  IfFilter filter_ = IfFilter::gaussian;
  std::vector<double> tuned_;
  Axes axes_;
  bool is_mapped_ = false;
  // The worst point is read for the report and for its cause. A stage's only point is also read for its results, and in
  // other orientations.
  struct Held {
    std::shared_ptr<KeyedLink> link;
    std::uint64_t point = 0;
    double highest_line = 0;
  };
  mutable Held held_;
};

// The worker of a first task with a receiver. `steady` fills the harmonics' results.
std::unique_ptr<Worker> receiver_worker(const PlannedReceiver& planned, std::unique_ptr<Worker> steady);

// A receiver at one pose, for a stage that turns both coils. That stage has the band_results.
class TurningReceiver {
 public:
  // The point is number i of the block that `signals` is of.
  TurningReceiver(const PlannedReceiver& planned, const Point& point, const LinkRows& signals, std::size_t i,
                  const PathValues& couplings);

  // The other two need it to be ok.
  const Standing& standing() const { return scanner_; }
  double margin(const PathValues& couplings);
  void store(Block& block, std::size_t i, const PathValues& couplings);

 private:
  std::unique_ptr<Receiver> receiver_;
  Outcome<PathScannerRef> scanner_;
  Scan scan_;
};

// Adds to the verdict's notes what it assumes of the carrier and the receiver, with or without one.
// Returns further texts for the stage's findings.
NamedTexts conclude_reception(const EmissionStage& emission, Verdict& verdict, std::vector<std::string>& warnings);
// A keyed link's lines at one point.
struct Telegram {
  Keying keying;
  std::vector<LinkSignals> lines;
};
// None under a steady carrier. With `is_plotted` they are those that conclude_reception reads, and are solved only
// once.
std::optional<Telegram> telegram_at(const PlannedReceiver& planned, const Point& point, bool is_plotted);
// Of a stage that has the band_results.
Scan stored_bands(const Stage& stage, const Point& point);
// Each band's readings, for the summary of a stage with a receiver.
void list_bands(const EmissionStage& emission, const Point& point, Summary& summary);

}  // namespace spurcast
