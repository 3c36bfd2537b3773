#include "kernels/bodies/node_coupling.hpp"

#include <algorithm>

#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

using Sixteen = float __attribute__((vector_size(64), aligned(4), may_alias));
constexpr std::size_t row_step = 16;
constexpr std::size_t column_step = 4;  // so many columns stay in the first-level cache for all the charges

std::size_t rounded_up(std::size_t count, std::size_t step) { return (count + step - 1) / step * step; }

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

// Of `column_step` columns, both ways at once. The rows' potentials are added to, and the columns' are set.
SPURCAST_VECTORISED void apply_columns(const float* __restrict entries, std::size_t rows,
                                       const float* __restrict row_charges, const float* __restrict column_charges,
                                       float* __restrict row_potentials, float* __restrict column_potentials) {
  Sixteen sums[column_step] = {};
  for (std::size_t i = 0; i < rows; i += row_step) {
    const Sixteen charges = *reinterpret_cast<const Sixteen*>(row_charges + i);
    Sixteen potentials = *reinterpret_cast<Sixteen*>(row_potentials + i);
#pragma GCC unroll 8
    for (std::size_t j = 0; j < column_step; ++j) {
      const Sixteen entry = *reinterpret_cast<const Sixteen*>(entries + j * rows + i);
      potentials += entry * column_charges[j];
      sums[j] += entry * charges;
    }
    *reinterpret_cast<Sixteen*>(row_potentials + i) = potentials;
  }
#pragma GCC unroll 8
  for (std::size_t j = 0; j < column_step; ++j) {
    std::array<float, 4> quarters{};
#pragma GCC unroll 4
    for (std::size_t k = 0; k < 4; ++k)
      quarters[k] = (sums[j][k] + sums[j][k + 4]) + (sums[j][k + 8] + sums[j][k + 12]);
    column_potentials[j] = (quarters[0] + quarters[1]) + (quarters[2] + quarters[3]);
  }
}

}  // namespace

NodeCoupling::NodeCoupling(std::span<const Vector3> first, std::span<const Vector3> second)
    : rows_(rounded_up(first.size(), row_step)), columns_(rounded_up(second.size(), column_step)) {
  if (empty()) return;
  entries_ = std::make_unique_for_overwrite<float[]>(rows_ * columns_);
  const std::vector<float> x = coordinates(first, &Vector3::x, rows_);
  const std::vector<float> y = coordinates(first, &Vector3::y, rows_);
  const std::vector<float> z = coordinates(first, &Vector3::z, rows_);
  for (std::size_t j = 0; j < columns_; ++j)
    fill_column(x.data(), y.data(), z.data(), rows_, second[std::min(j, second.size() - 1)], &entries_[j * rows_]);
}

std::vector<NodeValues> NodeCoupling::potentials(std::span<const NodeValues> charges) const {
  // Each of the charges has the rows' values, and then the columns'.
  const std::size_t each = rows_ + rounded_up(columns_, row_step);
  std::vector<float> given(charges.size() * each);
  std::vector<float> made(given.size());
  for (std::size_t k = 0; k < charges.size(); ++k) {
    for (const std::size_t set : {0, 1}) {
      const Matrix& values = charges[k][set];
      std::transform(values.data(), values.data() + values.rows() * values.columns(),
                     given.data() + k * each + set * rows_, [](double value) { return static_cast<float>(value); });
    }
  }
  for (std::size_t j = 0; j < columns_ && !empty(); j += column_step) {
    for (std::size_t at = 0; at < given.size(); at += each)
      apply_columns(&entries_[j * rows_], rows_, &given[at], &given[at + rows_ + j], &made[at], &made[at + rows_ + j]);
  }
  std::vector<NodeValues> found(charges.begin(), charges.end());
  for (std::size_t k = 0; k < found.size(); ++k) {
    for (const std::size_t set : {0, 1}) {
      Matrix& values = found[k][set];
      std::copy_n(made.data() + k * each + set * rows_, values.rows() * values.columns(), values.data());
    }
  }
  return found;
}

}  // namespace spurcast
