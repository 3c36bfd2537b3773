// One period of nodal equations, in steps that follow their error, the sources' corners and the switches. Times are
// shares of the period. See "One period" in docs/methods/netlists.md.
#pragma once

#include "kernels/nodal/response.hpp"
#include "kernels/nodal/symmetry.hpp"

namespace spurcast::nodal {

enum class Fault { none, singular, no_step, too_many_steps, chatters, not_periodic, corrections_diverge };

// How large things are, against which errors are held.
struct Scales {
  std::array<double, side_count> energy{};  // twice the most that swings in any one state
  std::vector<double> peak_charges;
  std::vector<double> charges;  // at which each state would hold its side's energy
  std::vector<double> signals;
  double varying_share = 0;  // the junctions' part of their side's energy, on the side where it is larger

  bool empty() const { return signals.empty(); }
};

struct Pace {
  double tolerance = 1e-4;        // of each step's estimated error
  std::span<const double> times;  // where given, the steps end at these, whatever their error
  bool with_derivatives = false;
  // With one, only the first half is integrated. The end and its derivatives are then the image of that half's, and the
  // trace and the response cover that half, with the added signals.
  const Symmetry* symmetry = nullptr;
};

class Period {
 public:
  // It refers to `equations`, whose values may change before each run.
  bool set(const Equations& equations);
  const Equations& equations() const { return *equations_; }

  // `scales` are those of an earlier period, and become this one's. Without them, the steps are even.
  Fault run(const Memory& start, const Forcing& forcing, const Pace& pace, Scales& scales);

  const Memory& end() const { return symmetry_ != nullptr ? mirrored_end_ : stepper_.memory(); }
  double derivative(std::size_t state, std::size_t by) const {
    if (symmetry_ == nullptr) return stepper_.derivative(state, by);
    const Twin twin = symmetry_->states[state];
    return twin.sign * stepper_.derivative(twin.index, by);
  }
  const Trace& trace() const { return trace_; }
  // Of the last run with derivatives. It leaves out the effect of a switch whose time moves, so then there is none.
  Response* response() { return switches_move_ ? nullptr : &response_; }
  const Powers& powers() const { return powers_; }
  bool left_a_table() const { return left_a_table_; }  // a built-in load's

 private:
  // The coefficients of t and t^2 at the end of the last step.
  struct Ending {
    double slope, square;
  };
  struct Extent {
    double lowest, highest;
  };

  void prepare(const Memory& start, const Forcing& forcing, const Pace& pace, const Scales& scales);
  Fault advance(double stop, const Forcing& forcing, const Pace& pace);
  void find_courses();
  double step_error(double width);
  double first_crossing(double width);
  void toggle_crossed(bool crossed, bool only_first);
  void record(double end);
  void add_second_half();
  void measure(Scales& scales) const;

  const Equations* equations_ = nullptr;
  const Symmetry* symmetry_ = nullptr;
  std::span<const WeightedSum> added_signals_;
  Stepper stepper_;
  Memory mirrored_end_;
  std::vector<double> corners_;
  Trace trace_;
  Response response_;
  bool with_derivatives_ = false;
  bool switches_move_ = false;
  Powers powers_{};
  bool left_a_table_ = false;

  double time_ = 0;
  double proposed_width_ = 0;
  bool restarts_ = true;
  bool controls_error_ = false;
  int attempts_ = 0;
  int toggles_ = 0;
  std::vector<double> charge_weights_, signal_peaks_, signal_scales_;
  std::vector<Ending> signal_ends_;
  std::vector<Extent> extents_;
  std::vector<Cubic> courses_;
  std::vector<double> crossings_;  // of each switch within the attempted step, as a share of it
};

}  // namespace spurcast::nodal
