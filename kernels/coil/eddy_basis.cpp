#include "kernels/coil/eddy_basis.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numerics/matrix_algebra.hpp"
#include "kernels/numerics/pencils.hpp"

namespace spurcast {
namespace {

constexpr double tolerance = 1e-2;        // of what a pattern's eddy currents take from its inductance
constexpr double least_new_share = 1e-4;  // of a member's square; less is lost in single precision

// Their currents may take 80 MB.
std::size_t most_members(const TurnCurrents& currents) {
  constexpr std::size_t most_values = 40'000'000;
  return std::min(most_network_poles, most_values / currents.size() + 1);
}

// Through the lower triangle; it leaves any further values alone.
void forward(const std::vector<std::vector<double>>& rows, std::vector<double>& values) {
  for (std::size_t i = 0; i < rows.size(); ++i)
    values[i] = (values[i] - dot(std::span(rows[i]).first(i), std::span(values).first(i))) / rows[i][i];
}

void backward(const std::vector<std::vector<double>>& rows, std::vector<double>& values) {
  for (std::size_t i = rows.size(); i-- > 0;) {
    values[i] /= rows[i][i];
    for (std::size_t j = 0; j < i; ++j) values[j] -= rows[i][j] * values[i];
  }
}

}  // namespace

EddyBasis::EddyBasis(const TurnCurrents& currents, std::vector<double> rates) : currents_(currents) {
  // The rate 0 gives the overlaps alone, which tell whether a member is new.
  rates.insert(rates.begin(), 0);
  for (const double rate : rates) shifts_.push_back({rate, WireRelaxation(currents, rate), {}});
}

std::size_t EddyBasis::bytes_for(const TurnCurrents& currents, std::size_t patterns) {
  const std::size_t member =
      currents.size() * sizeof(std::int16_t) + currents.size() / currents.radial_size() * sizeof(float);
  return most_members(currents) * member + patterns * currents.size() * sizeof(float);
}

void EddyBasis::add_pattern(std::vector<double> flux) {
  currents_.remove_net_currents(flux);
  Pattern& pattern = patterns_.emplace_back(Pattern{singles_of(flux), {}});
  for (const Member& member : members_) pattern.in_basis.push_back(dot(member.current, pattern.drive));
  // What one rate adds serves the others too, so they take turns. One that is met stays so.
  std::vector<bool> is_met(shifts_.size());
  is_met[0] = true;
  while (std::ranges::count(is_met, false) > 0) {
    for (std::size_t k = 0; k < shifts_.size(); ++k) {
      if (!is_met[k]) is_met[k] = !improve(pattern, shifts_[k]);
    }
  }
}

// b - (1 + rate T) x, where x has these weights in the basis.
std::vector<double> EddyBasis::residual_of(const Pattern& pattern, double rate, std::span<const double> weights) const {
  std::vector<double> left(currents_.size());
  std::vector<double> potentials(currents_.size() / currents_.radial_size());
  std::vector<const Shorts*> parts;
  for (std::size_t k = 0; k < members_.size(); ++k) {
    parts.push_back(&members_[k].current);
    add_singles(-weights[k], members_[k].potentials, potentials);
  }
  if (!parts.empty()) add_singles(-1, combination(parts, weights), left);
  currents_.remove_net_currents(left);
  add_scaled(rate, currents_.inductance_times(left, potentials), left);
  currents_.remove_net_currents(left);
  add_singles(1, pattern.drive, left);
  return left;
}

// Davidson's step: Galerkin's solution leaves a residual, and that residual relaxed is the next member. Their product
// estimates what is missing of b' (1 + rate T)^-1 b.
bool EddyBasis::improve(const Pattern& pattern, const Shift& shift) {
  std::vector<double> solution = pattern.in_basis;
  forward(shift.rows, solution);
  const double found = dot(solution, solution);
  backward(shift.rows, solution);
  const std::vector<double> residual = residual_of(pattern, shift.rate, solution);
  std::vector<double> next = shift.relaxation.of(residual);
  if (!(dot(next, residual) > tolerance * found)) return false;
  if (members_.size() == most_members(currents_)) {
    resolved_ = false;
    return false;
  }
  return add_member(std::move(next));
}

bool EddyBasis::add_member(std::vector<double> current) {
  const double scale = 1 / std::sqrt(dot(current, current));
  for (double& value : current) value *= scale;
  Shorts rounded = round_to_shorts(current);
  currents_.remove_net_currents(current);
  const std::vector<double> potentials = currents_.potentials(current);
  std::vector<double> flux = currents_.inductance_times(current, potentials);
  currents_.remove_net_currents(flux);
  const Singles single_current = singles_of(current);
  const Singles single_flux = singles_of(flux);
  Member added{
      .current = std::move(rounded), .potentials = singles_of(potentials), .moment = currents_.dipole_moment(current)};
  for (const Member& member : members_) {
    const auto [overlap, through_flux] = dots(member.current, single_current, single_flux);
    added.overlaps.push_back(overlap);
    added.fluxes.push_back(through_flux);
  }
  added.overlaps.push_back(dot(current, current));
  added.fluxes.push_back(dot(current, flux));

  std::vector<std::vector<double>> rows;
  for (const Shift& shift : shifts_) {
    std::vector<double>& row = rows.emplace_back(added.overlaps);
    for (std::size_t k = 0; k < row.size(); ++k) row[k] += shift.rate * added.fluxes[k];
    forward(shift.rows, row);
    const auto known = std::span(row).first(members_.size());
    const double rest = row.back() - dot(known, known);
    if (!(rest > least_new_share * row.back())) return false;
    row.back() = std::sqrt(rest);
  }
  for (std::size_t k = 0; k < shifts_.size(); ++k) shifts_[k].rows.push_back(std::move(rows[k]));
  for (Pattern& pattern : patterns_) pattern.in_basis.push_back(dot(added.current, pattern.drive));
  members_.push_back(std::move(added));
  return true;
}

EddyPoles EddyBasis::poles() const {
  const std::size_t count = members_.size();
  EddyPoles found{.moments = std::vector<double>(count), .drives = Matrix(count, patterns_.size())};
  if (count == 0) return found;
  Matrix overlaps(count, count);
  Matrix fluxes(count, count);
  std::vector<double> moments;
  for (std::size_t i = 0; i < count; ++i) {
    moments.push_back(members_[i].moment);
    for (std::size_t j = 0; j < count; ++j) {
      overlaps(i, j) = members_[std::max(i, j)].overlaps[std::min(i, j)];
      fluxes(i, j) = members_[std::max(i, j)].fluxes[std::min(i, j)];
    }
  }
  const Modes modes = symmetric_modes(fluxes, overlaps);
  for (const double time_constant : modes.values) found.time_constants.push_back(std::max(time_constant, 0.0));
  modes.shapes.multiply_transposed(moments.data(), found.moments.data());
  for (std::size_t j = 0; j < patterns_.size(); ++j)
    modes.shapes.multiply_transposed(patterns_[j].in_basis.data(), &found.drives(0, j));
  return found;
}

}  // namespace spurcast
