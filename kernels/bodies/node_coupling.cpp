#include "kernels/bodies/node_coupling.hpp"

#include <algorithm>

#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

using Line = SingleLanes::Values;
constexpr std::size_t line_size = sizeof(Line) / sizeof(float);
// So many columns and so many sets of charges at a time keep their sums in registers.
constexpr std::size_t column_step = 4;
constexpr std::size_t charge_step = 2;

std::size_t steps_for(std::size_t count, std::size_t step) { return (count + step - 1) / step; }

// The last node stands in for those that pad the set, and they have no charge.
std::vector<float> coordinates(std::span<const Vector3> nodes, double Vector3::*which, std::size_t count) {
  std::vector<float> values(count);
  for (std::size_t i = 0; i < count; ++i) values[i] = static_cast<float>(nodes[std::min(i, nodes.size() - 1)].*which);
  return values;
}

SPURCAST_VECTORISED void fill_column(const float* x, const float* y, const float* z, std::size_t count, Vector3 source,
                                     float* __restrict out) {
  for (std::size_t i = 0; i < count; ++i) {
    const float dx = x[i] - static_cast<float>(source.x);
    const float dy = y[i] - static_cast<float>(source.y);
    const float dz = z[i] - static_cast<float>(source.z);
    out[i] = static_cast<float>(1 / (4 * pi)) / std::sqrt(dx * dx + dy * dy + dz * dz);
  }
}

// One set of charges, and their potentials.
struct Load {
  Singles row_charges;
  Singles row_potentials;
  std::vector<double> column_charges;
  std::vector<double> column_potentials;
};

// Of `column_step` columns from `first` on, and `charge_step` loads, both ways at once.
SPURCAST_VECTORISED void apply_columns(const SingleLanes* entries, std::size_t lines, std::size_t first, Load* loads) {
  Line sums[charge_step][column_step] = {};
  float factors[charge_step][column_step];
  const SingleLanes* charges[charge_step];
  SingleLanes* potentials[charge_step];
  for (std::size_t k = 0; k < charge_step; ++k) {
    charges[k] = loads[k].row_charges.data();
    potentials[k] = loads[k].row_potentials.data();
    for (std::size_t j = 0; j < column_step; ++j)
      factors[k][j] = static_cast<float>(loads[k].column_charges[first + j]);
  }
  for (std::size_t i = 0; i < lines; ++i) {
    Line row[column_step];
#pragma GCC unroll 4
    for (std::size_t j = 0; j < column_step; ++j) row[j] = entries[(first + j) * lines + i].values;
#pragma GCC unroll 2
    for (std::size_t k = 0; k < charge_step; ++k) {
      const Line charge = charges[k][i].values;
      Line potential = potentials[k][i].values;
#pragma GCC unroll 4
      for (std::size_t j = 0; j < column_step; ++j) {
        potential += row[j] * factors[k][j];
        sums[k][j] += row[j] * charge;
      }
      potentials[k][i].values = potential;
    }
  }
#pragma GCC unroll 8
  for (std::size_t n = 0; n < charge_step * column_step; ++n) {
    const Line all = sums[n / column_step][n % column_step];
    const auto half = __builtin_shufflevector(all, all, 0, 1, 2, 3, 4, 5, 6, 7) +
                      __builtin_shufflevector(all, all, 8, 9, 10, 11, 12, 13, 14, 15);
    const auto quarter =
        __builtin_shufflevector(half, half, 0, 1, 2, 3) + __builtin_shufflevector(half, half, 4, 5, 6, 7);
    loads[n / column_step].column_potentials[first + n % column_step] =
        (quarter[0] + quarter[1]) + (quarter[2] + quarter[3]);
  }
}

}  // namespace

NodeCoupling::NodeCoupling(std::span<const Vector3> first, std::span<const Vector3> second)
    : lines_(steps_for(first.size(), line_size)), columns_(column_step * steps_for(second.size(), column_step)) {
  entries_ = std::make_unique_for_overwrite<SingleLanes[]>(lines_ * columns_);
  const std::size_t rows = lines_ * line_size;
  const std::vector<float> x = coordinates(first, &Vector3::x, rows);
  const std::vector<float> y = coordinates(first, &Vector3::y, rows);
  const std::vector<float> z = coordinates(first, &Vector3::z, rows);
  for (std::size_t j = 0; j < columns_; ++j) {
    fill_column(x.data(), y.data(), z.data(), rows, second[std::min(j, second.size() - 1)],
                reinterpret_cast<float*>(&entries_[j * lines_]));
  }
}

std::vector<NodeValues> NodeCoupling::potentials(std::span<const NodeValues> charges) const {
  const auto count = [](const Matrix& values) { return values.rows() * values.columns(); };
  std::vector<Load> loads(
      charge_step * steps_for(charges.size(), charge_step),
      {Singles(lines_), Singles(lines_), std::vector<double>(columns_), std::vector<double>(columns_)});
  for (std::size_t k = 0; k < charges.size(); ++k) {
    loads[k].row_charges = singles_of({charges[k][0].data(), count(charges[k][0])});
    loads[k].row_charges.resize(lines_);
    std::copy_n(charges[k][1].data(), count(charges[k][1]), loads[k].column_charges.begin());
  }
  for (std::size_t j = 0; j < columns_; j += column_step) {
    for (std::size_t k = 0; k < loads.size(); k += charge_step) apply_columns(entries_.get(), lines_, j, &loads[k]);
  }
  std::vector<NodeValues> found(charges.size());
  for (std::size_t k = 0; k < found.size(); ++k) {
    for (const std::size_t set : {0, 1}) found[k][set].reset(charges[k][set].rows(), charges[k][set].columns());
    add_singles(1, loads[k].row_potentials, {found[k][0].data(), count(found[k][0])});
    std::copy_n(loads[k].column_potentials.begin(), count(found[k][1]), found[k][1].data());
  }
  return found;
}

}  // namespace spurcast
