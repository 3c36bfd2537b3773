#include "kernels/coil/ring_kernel.hpp"

#include "kernels/coupling/ring_field.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

struct Derivatives {
  double *r1, *z1, *r2, *z2;
  double *r1r2, *r1z2, *z1r2, *z1z2;
};

// By the chain rule through chi. Q' follows from the recurrence of Legendre's functions, and Q'' from their equation.
SPURCAST_VECTORISED void differentiate(bool charge, std::size_t count, double r1, double z1,
                                       const double* __restrict r2, const double* __restrict z2,
                                       const double* __restrict excess, const double* __restrict q,
                                       const double* __restrict other, const Derivatives& out) {
#ifndef __clang__
#pragma GCC ivdep
#endif
  for (std::size_t j = 0; j < count; ++j) {
    const double chi = 1 + excess[j];
    const double inverse_sinh2 = 1 / (excess[j] * (2 + excess[j]));
    const double first = (charge ? -0.5 : 0.5) * (chi * q[j] - other[j]) * inverse_sinh2;
    const double second = ((charge ? -0.25 : 0.75) * q[j] - 2 * chi * first) * inverse_sinh2;
    const double inverse = 1 / (r1 * r2[j]);
    const double dr = r1 - r2[j];
    const double by_r1 = (dr - excess[j] * r2[j]) * inverse;
    const double by_r2 = (-dr - excess[j] * r1) * inverse;
    const double by_z1 = (z1 - z2[j]) * inverse;
    out.r1[j] = first * by_r1;
    out.z1[j] = first * by_z1;
    out.r2[j] = first * by_r2;
    out.z2[j] = -first * by_z1;
    out.r1r2[j] = second * by_r1 * by_r2 + first * (excess[j] - 1 - dr * dr * inverse) * inverse;
    out.r1z2[j] = -second * by_r1 * by_z1 + first * by_z1 * r2[j] * inverse;
    out.z1r2[j] = second * by_z1 * by_r2 - first * by_z1 * r1 * inverse;
    out.z1z2[j] = -second * by_z1 * by_z1 - first * inverse;
  }
}

}  // namespace

void RingKernel::evaluate(RingKind kind, double radius, double axial, std::span<const double> radii,
                          std::span<const double> axials) {
  const std::size_t count = radii.size();
  for (auto* values : {&q, &r1, &z1, &r2, &z2, &r1r2, &r1z2, &z1r2, &z1z2, &excess_, &other_}) values->resize(count);
  for (std::size_t j = 0; j < count; ++j) {
    excess_[j] = ((radius - radii[j]) * (radius - radii[j]) + (axial - axials[j]) * (axial - axials[j])) /
                 (2 * radius * radii[j]);
  }
  const bool charge = kind == RingKind::charge;
  toroidal_functions(count, excess_.data(), charge ? q.data() : other_.data(), charge ? other_.data() : q.data());
  differentiate(charge, count, radius, axial, radii.data(), axials.data(), excess_.data(), q.data(), other_.data(),
                {r1.data(), z1.data(), r2.data(), z2.data(), r1r2.data(), r1z2.data(), z1r2.data(), z1z2.data()});
}

}  // namespace spurcast
