#include "kernels/circuit/condensed_step.hpp"

#include <algorithm>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

using nodal::at_all_stages;
using nodal::Block;
using nodal::last_stage;
using nodal::stage_count;
using nodal::Stages;

// Newton's last correction, as a share of the peak. What it leaves is of the order of its square.
constexpr double newton_tolerance = 1e-6;
constexpr double least_correction = 1e-13;  // volts
constexpr int most_newton_steps = 12;       // a shorter step helps more than further ones do

// The stages' changes Z from the states x solve, for each stage i,
//     sum over j of (slopes_ij mass Z_j) + stiffness Z_i = -stiffness x + drive_i - the load's nonlinear current_i.
// The unknowns are ordered by stage, and then by state.
Matrix stage_matrix(const Matrix& mass, const Matrix& stiffness, const Block& slopes) {
  const std::size_t states = mass.rows();
  Matrix whole(stage_count * states, stage_count * states);
  for (std::size_t column = 0; column < whole.columns(); ++column) {
    for (std::size_t row = 0; row < whole.rows(); ++row) {
      const auto stage = static_cast<int>(row / states);
      const auto by_stage = static_cast<int>(column / states);
      whole(row, column) = slopes[by_stage][stage] * mass(row % states, column % states);
      if (stage == by_stage) whole(row, column) += stiffness(row % states, column % states);
    }
  }
  return whole;
}

// Rows in volts and in amperes differ by many orders, so each is scaled to its largest entry before pivots are chosen.
class ScaledLu {
 public:
  explicit ScaledLu(Matrix matrix) : largest_(matrix.rows()) {
    for (std::size_t row = 0; row < matrix.rows(); ++row) {
      for (std::size_t k = 0; k < matrix.columns(); ++k)
        largest_[row] = std::max(largest_[row], std::abs(matrix(row, k)));
      for (std::size_t k = 0; k < matrix.columns(); ++k) matrix(row, k) /= largest_[row];
    }
    lu_.factor(matrix);
  }

  std::vector<double> solve(std::vector<double> rows) const {
    for (std::size_t row = 0; row < rows.size(); ++row) rows[row] /= largest_[row];
    lu_.solve(rows);
    return rows;
  }

  std::vector<double> response_to(std::size_t row, double value) const {
    std::vector<double> rows(largest_.size());
    rows[row] = value;
    return solve(std::move(rows));
  }

 private:
  std::vector<double> largest_;
  Lu lu_;
};

inline Stages stages_of(const std::vector<double>& values) {
  return {Stages::Vector{values[0], values[1], values[2], 0}};
}

inline double largest_of(const Stages& x) { return std::max({std::abs(x[0]), std::abs(x[1]), std::abs(x[2])}); }

}  // namespace

CondensedStep::CondensedStep(const StateEquations& equations, const Load& load, double seconds) : load_(&load) {
  const std::size_t states = equations.mass.rows();
  Matrix mass = equations.mass;
  Matrix stiffness = equations.stiffness;
  mass(state::load_voltage, state::load_voltage) += load.capacitance;
  stiffness(state::load_voltage, state::load_voltage) += load.conductance;
  for (int s = 0; s < stage_count; ++s) slopes_[s] = nodal::radau::slopes[s] * (1 / seconds);
  const ScaledLu lu(stage_matrix(mass, stiffness, slopes_));

  inputs_.resize(states + stage_count);
  // Whole vectors of rows multiply quickest.
  changes_.resize((inputs_.size() + nodal::lane_count - 1) / nodal::lane_count * nodal::lane_count);
  free_response_.reset(changes_.size(), inputs_.size());
  const auto keep = [&](std::size_t input, const std::vector<double>& changes) {
    for (int s = 0; s < stage_count; ++s) free_response_(s, input) = changes[s * states + state::load_voltage];
    for (std::size_t k = 0; k < states; ++k) free_response_(stage_count + k, input) = changes[last_stage * states + k];
  };
  for (std::size_t input = 0; input < states; ++input) {
    std::vector<double> rows(stage_count * states);
    for (std::size_t row = 0; row < rows.size(); ++row) rows[row] = -stiffness(row % states, input);
    keep(input, lu.solve(std::move(rows)));
  }
  states_by_current_.resize(states);
  for (int by = 0; by < stage_count; ++by) {
    keep(states + by, lu.response_to(by * states + equations.driven, 1));
    const std::vector<double> changes = lu.response_to(by * states + state::load_voltage, -1);
    for (int s = 0; s < stage_count; ++s) voltage_by_current_[by].v[s] = changes[s * states + state::load_voltage];
    for (std::size_t k = 0; k < states; ++k) states_by_current_[k].v[by] = changes[last_stage * states + k];
  }
  for (int by = 0; by < stage_count; ++by) voltage_by_charge_[by] = voltage_by_current_ * slopes_[by];
}

// Newton's method begins on the load's tangent at the step's start. It ends on a tangent too, so no charge is lost.
SPURCAST_VECTORISED bool CondensedStep::take(const Instant& from, const Stages& drive, double peak, Instant& to) {
  const std::size_t states = from.states.size();
  for (std::size_t k = 0; k < states; ++k) inputs_[k] = from.states[k];
  for (int s = 0; s < stage_count; ++s) inputs_[states + s] = drive[s];
  free_response_.multiply(inputs_.data(), changes_.data());

  const Stages free_change = stages_of(changes_);
  const double start = from.states[state::load_voltage];
  Stages change;  // of the load's voltage
  Stages current = at_all_stages(from.current);
  Stages slope = at_all_stages(from.slope);
  Stages added_charge;
  Stages capacitance = at_all_stages(from.capacitance);
  for (int iteration = 0; !load_->is_linear; ++iteration) {
    Block jacobian;
    for (int s = 0; s < stage_count; ++s)
      jacobian[s] =
          nodal::radau::identity[s] - voltage_by_current_[s] * slope[s] - voltage_by_charge_[s] * capacitance[s];
    const Stages lack = free_change + voltage_by_current_ * current + voltage_by_charge_ * added_charge - change;
    const Stages correction = nodal::inverse(jacobian) * lack;
    change += correction;
    if (iteration > 0 && largest_of(correction) <= newton_tolerance * peak + least_correction) {
      current += slope * correction;
      added_charge += capacitance * correction;
      break;
    }
    if (iteration == most_newton_steps || !std::isfinite(change[0] + change[1] + change[2])) return false;
    const std::array<double, stage_count> voltages = {start + change[0], start + change[1], start + change[2]};
    load_->evaluate(voltages, samples_);
    current = stages_of(samples_.current);
    slope = stages_of(samples_.slope);
    added_charge = stages_of(samples_.charge) - at_all_stages(from.charge);
    capacitance = stages_of(samples_.capacitance);
  }

  const Stages flow = current + slopes_ * added_charge;
  for (std::size_t k = 0; k < states; ++k) {
    const Stages parts = states_by_current_[k] * flow;
    to.states[k] = from.states[k] + (changes_[stage_count + k] + (parts[0] + parts[1] + parts[2]));
  }
  to.current = current[last_stage];
  to.slope = slope[last_stage];
  to.charge = from.charge + added_charge[last_stage];
  to.capacitance = capacitance[last_stage];
  return true;
}

}  // namespace spurcast
