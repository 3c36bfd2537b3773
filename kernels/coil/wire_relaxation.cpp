#include "kernels/coil/wire_relaxation.hpp"

#include <algorithm>
#include <cmath>

namespace spurcast {
namespace {

// The columns of (1 + scale G)^-1 for each of a wire's terms, padded to whole vectors. A term of order n has the wire's
// own potential 1 / n of (M2), and the net current stays 0.
std::vector<Lanes> relaxations(double scale, std::size_t terms, std::size_t radial) {
  std::vector<Lanes> columns(terms * radial * eights_for(radial));
  for (std::size_t m = 0; m < terms; ++m) {
    const auto n = static_cast<double>(fourier_order(m));
    const Tridiagonal& inside = disc_inverse(fourier_order(m));
    std::vector<double> inverse_pivots(radial);
    std::vector<double> factors(radial);
    for (std::size_t k = m == 0 ? 1 : 0; k < radial; ++k) {
      const double other = k == 0 ? 1 / (4 * n * (n + 1)) : -inside.beside[k - 1] * factors[k - 1];
      inverse_pivots[k] = 1 / (1 + scale * (inside.diagonal[k] + other));
      factors[k] = scale * inside.beside[k] * inverse_pivots[k];
    }
    for (std::size_t j = 0; j < radial; ++j) {
      std::vector<double> column(radial);
      column[j] = inverse_pivots[j];
      for (std::size_t k = j + 1; k < radial; ++k)
        column[k] = -scale * inside.beside[k - 1] * column[k - 1] * inverse_pivots[k];
      for (std::size_t k = radial - 1; k-- > 0;) column[k] -= factors[k] * column[k + 1];
      Lanes* stored = &columns[(m * radial + j) * eights_for(radial)];
      for (std::size_t k = 0; k < radial; ++k) stored[k / eight].values[k % eight] = column[k];
    }
  }
  return columns;
}

// For one turn. It writes up to seven values beyond that turn's.
SPURCAST_VECTORISED void relax_terms(const Lanes* columns, std::size_t terms, std::size_t radial,
                                     const double* __restrict x, double* __restrict y) {
  const std::size_t pitch = eights_for(radial);
  for (std::size_t first = 0; first < terms * radial; first += radial) {
    for (std::size_t v = 0; v < pitch; ++v) {
      Eight sum{};
      for (std::size_t k = first; k < first + radial; ++k) sum += columns[k * pitch + v].values * x[k];
      eight_at(y + first + v * eight) = sum;
    }
  }
}

}  // namespace

// It need only be rough, so turns of much the same wire share one inverse.
WireRelaxation::WireRelaxation(const TurnCurrents& currents, double rate) : currents_(&currents) {
  constexpr double same_wire = 0.2;  // of its diffusion time
  std::vector<double> times;
  for (std::size_t i = 0; i < currents.dc_resistances().size(); ++i) {
    const double own = currents.diffusion_time(i);
    const auto alike =
        std::ranges::find_if(times, [&](double time) { return std::abs(own - time) <= same_wire * time; });
    sizes_.push_back(alike - times.begin());
    if (alike != times.end()) continue;
    times.push_back(own);
    inverses_.push_back(relaxations(rate * own, currents.stride(), currents.radial_size()));
  }
}

std::vector<double> WireRelaxation::of(std::span<const double> x) const {
  const std::size_t terms = currents_->stride();
  const std::size_t radial = currents_->radial_size();
  std::vector<double> y(x.size() + eight);
  for (std::size_t i = 0; i < sizes_.size(); ++i)
    relax_terms(inverses_[sizes_[i]].data(), terms, radial, &x[i * terms * radial], &y[i * terms * radial]);
  y.resize(x.size());
  currents_->remove_net_currents(y);
  return y;
}

}  // namespace spurcast
