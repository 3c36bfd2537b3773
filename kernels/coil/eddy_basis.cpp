#include "kernels/coil/eddy_basis.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numerics/pencils.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

constexpr double tolerance = 1e-2;               // of what a pattern's eddy currents take from its inductance
constexpr double least_new_share = 1e-4;         // of a member's square; less is lost in single precision
constexpr std::size_t most_values = 80'000'000;  // 320 MB

std::vector<float> single(std::span<const double> values) { return {values.begin(), values.end()}; }

// Sums in a fixed order, so the bits do not depend on how the arrays are aligned.
SPURCAST_VECTORISED double product(const std::vector<float>& a, const std::vector<float>& b) {
  constexpr std::size_t lanes = 64;
  float sums[lanes] = {};
  std::size_t i = 0;
  for (; i + lanes <= a.size(); i += lanes) {
    for (std::size_t k = 0; k < lanes; ++k) sums[k] += a[i + k] * b[i + k];
  }
  double total = 0;
  for (; i < a.size(); ++i) total += a[i] * b[i];
  for (const float sum : sums) total += sum;
  return total;
}

SPURCAST_VECTORISED void subtract(float* __restrict from, std::size_t size, float a, const float* __restrict x, float b,
                                  const float* __restrict y) {
  for (std::size_t i = 0; i < size; ++i) from[i] -= a * x[i] + b * y[i];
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
  for (const double rate : rates) shifts_.push_back({rate, {}});
}

void EddyBasis::add_pattern(std::vector<double> flux) {
  currents_.remove_net_currents(flux);
  Pattern& pattern = patterns_.emplace_back(Pattern{single(flux), {}});
  for (const Member& member : members_) pattern.in_basis.push_back(product(member.current, pattern.drive));
  // What one rate adds serves the others too, so they take turns. One that is met stays so.
  std::vector<bool> is_met(shifts_.size());
  is_met[0] = true;
  while (std::ranges::count(is_met, false) > 0) {
    for (std::size_t k = 0; k < shifts_.size(); ++k) {
      if (!is_met[k]) is_met[k] = !improve(pattern, shifts_[k]);
    }
  }
}

// Davidson's step: Galerkin's solution leaves a residual, and that residual relaxed is the next member. Their product
// estimates what is missing of b' (1 + rate T)^-1 b.
bool EddyBasis::improve(const Pattern& pattern, const Shift& shift) {
  std::vector<double> solution = pattern.in_basis;
  forward(shift.rows, solution);
  const double found = dot(solution, solution);
  backward(shift.rows, solution);
  std::vector<float> left = pattern.drive;
  for (std::size_t k = 0; k < members_.size(); ++k) {
    subtract(left.data(), left.size(), static_cast<float>(solution[k]), members_[k].current.data(),
             static_cast<float>(shift.rate * solution[k]), members_[k].flux.data());
  }
  const std::vector<double> residual(left.begin(), left.end());
  std::vector<double> next = currents_.relaxed(residual, shift.rate);
  if (!(dot(next, residual) > tolerance * found)) return false;
  if (members_.size() == most_network_poles || 2 * members_.size() * left.size() > most_values) {
    resolved_ = false;
    return false;
  }
  return add_member(std::move(next));
}

bool EddyBasis::add_member(std::vector<double> current) {
  const double size = std::sqrt(dot(current, current));
  for (double& value : current) value /= size;
  std::vector<double> flux = currents_.inductance_times(current);
  currents_.remove_net_currents(flux);
  Member added{.current = single(current), .flux = single(flux), .moment = currents_.dipole_moment(current)};
  for (const Member& member : members_) {
    added.overlaps.push_back(product(member.current, added.current));
    added.fluxes.push_back(product(member.current, added.flux));
  }
  added.overlaps.push_back(1);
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
  for (Pattern& pattern : patterns_) pattern.in_basis.push_back(product(added.current, pattern.drive));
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
