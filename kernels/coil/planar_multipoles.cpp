#include "kernels/coil/planar_multipoles.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace spurcast {
namespace {

using Group = PlanarMultipoles::Group;
using Groups = PlanarMultipoles::Groups;
using Octet = PlanarMultipoles::Octet;
using Series = PlanarMultipoles::Series;

constexpr int least_total = 2;  // of n + m; lower terms are the exact kernel's
constexpr int most_total = PlanarMultipoles::most_total;
// Up to this order, close pairs stay in their groups too.
constexpr int most_grouped_order = 4;
constexpr int kept_bits = 2 * most_grouped_order - least_total + 1;
constexpr std::uint64_t whole_byte = 0xFF;
constexpr EightWords byte_shifts = {0, 8, 16, 24, 32, 40, 48, 56};
constexpr double least_distance_squared = 1e-60;  // keeps a turn's own lane finite

std::vector<Octet> octets_of(const TurnTree& tree) {
  std::vector<Octet> octets(eights_for(tree.size()));
  for (std::size_t place = 0; place < tree.size(); ++place) {
    const Circle& circle = tree.circle_at(place);
    Octet& octet = octets[place / eight];
    octet.radius.values[place % eight] = circle.radius;
    octet.axial.values[place % eight] = circle.axial;
    octet.size.values[place % eight] = circle.size;
  }
  return octets;
}

// Group::kept for each turn of one octet with another, from the least closeness for each bit.
SPURCAST_VECTORISED std::array<std::uint64_t, eight> grade(const Octet& own, const Octet& other,
                                                           const std::array<double, kept_bits>& least) {
  constexpr int sign_bit = 63;
  std::array<std::uint64_t, eight> kept{};
  for (std::size_t lane = 0; lane < eight; ++lane) {
    const Eight radial = own.radius.values[lane] - other.radius.values;
    const Eight axial = own.axial.values[lane] - other.axial.values;
    const Eight sizes = own.size.values[lane] + other.size.values;
    const Eight distance_squared = radial * radial + axial * axial;
    EightWords bits{};
    for (int k = 0; k < kept_bits; ++k)
      bits |= (reinterpret_cast<EightWords>(least[k] * distance_squared - sizes * sizes) >> sign_bit) << k;
    bits <<= byte_shifts;
    for (std::size_t k = 0; k < eight; ++k) kept[lane] |= bits[k];
  }
  return kept;
}

// Finds the terms that each pair keeps. Those of total order n fall as closeness^(n / 2).
class Grader {
 public:
  Grader(const TurnTree& tree, std::span<const Octet> octets, int order, double tolerance)
      : tree_(tree), octets_(octets), order_(order), tolerance_(tolerance) {
    const int close_total = std::min(order, most_total) + 1;
    for (int k = 0; k < kept_bits; ++k) least_[k] = std::pow(tolerance, 2.0 / std::min(k + least_total, close_total));
  }

  // Sets an octet's groups, and adds its close pairs.
  void find(std::size_t own, Groups& groups, std::vector<ClosePairs::Pair>& close) const {
    constexpr std::uint64_t close_bits = 0x0101010101010101ULL << (kept_bits - 1);
    for (std::vector<Group>& list : groups) list.clear();
    const std::size_t lanes = std::min(eight, tree_.size() - own * eight);
    for (const std::size_t other : tree_.octets_near(own, tolerance_)) {
      const std::array<std::uint64_t, eight> graded = grade(octets_[own], octets_[other], least_);
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        std::uint64_t kept = graded[lane];
        if (other == own) kept &= (std::uint64_t{1} << eight * lane) - 1;
        while (order_ > most_grouped_order && (kept & close_bits) != 0) {
          const std::size_t other_lane = std::countr_zero(kept & close_bits) / eight;
          close.push_back(close_pair(own * eight + lane, other * eight + other_lane));
          kept &= ~(whole_byte << eight * other_lane);
        }
        if (kept == 0) continue;
        std::uint64_t any = kept;
        for (const int shift : {32, 16, 8}) any |= any >> shift;
        const std::size_t list = std::min<std::size_t>(std::bit_width(any & whole_byte), groups.size()) - 1;
        groups[list].push_back({kept, static_cast<std::uint32_t>(lane), static_cast<std::uint32_t>(other)});
      }
    }
  }

 private:
  ClosePairs::Pair close_pair(std::size_t first, std::size_t second) const {
    constexpr double touching = 0.95;
    const Circle& a = tree_.circle_at(first);
    const Circle& b = tree_.circle_at(second);
    const Complex apart(a.radius - b.radius, a.axial - b.axial);
    const double closeness = (a.size + b.size) * (a.size + b.size) / std::norm(apart);
    const double terms = closeness < touching ? 2 * log_tolerance_ / std::log(closeness) : 2 * order_;
    const Complex inverse = std::conj(apart) / std::norm(apart);
    return {{tree_.turn_at(first), tree_.turn_at(second)},
            {-a.size * inverse, b.size * inverse},
            std::min(static_cast<int>(terms), 2 * order_)};
  }

  const TurnTree& tree_;
  std::span<const Octet> octets_;
  int order_;
  double tolerance_;
  double log_tolerance_ = std::log(tolerance_);
  std::array<double, kept_bits> least_{};
};

// What the groups of one octet read and write.
struct Operands {
  std::size_t own;
  const Octet* octets;
  const Series* sources;
  Series* potentials;
  Series* own_potentials;  // for each of its turns, still to be summed over the lanes
};

// With the factorials of n and m in the series, a term of (M3) is (-1)^n (n + m - 1)! / D^(n + m).
template <int top, int total>
[[gnu::always_inline]] inline void apply_groups(const std::vector<Group>& groups, const Operands& with) {
  const Octet& own = with.octets[with.own];
  const Series& own_sources = with.sources[with.own];
  for (const Group& group : groups) {
    const std::size_t lane = group.lane;
    const Eight radial = own.radius.values[lane] - with.octets[group.other].radius.values;
    const Eight axial = with.octets[group.other].axial.values - own.axial.values[lane];
    const Eight scale = 1 / (radial * radial + (axial * axial + least_distance_squared));
    const EightWords kept = (EightWords{} + group.kept) >> byte_shifts;
    ComplexLanes terms[total + 1];
    terms[1] = {radial * scale, axial * scale};
#pragma GCC unroll 8
    for (int k = least_total; k <= total; ++k) {
      const EightWords mask = -((kept >> (k - least_total)) & 1);
      const auto factor = reinterpret_cast<Eight>(mask & std::bit_cast<std::uint64_t>(k - 1.0));
      terms[k] = terms[k - 1] * ComplexLanes{terms[1].real * factor, terms[1].imaginary * factor};
    }
    const Series& other_sources = with.sources[group.other];
    Series& own_potentials = with.own_potentials[lane];
    Series& other_potentials = with.potentials[group.other];
#pragma GCC unroll 8
    for (int m = 0; m <= top; ++m) {
      ComplexLanes at_own = own_potentials.orders[m];
      ComplexLanes at_other = other_potentials.orders[m];
      const int lowest = m > 1 ? 0 : 2;
      const int highest = std::min(top, total - m);
#pragma GCC unroll 8
      for (int n = lowest; n <= highest; ++n) {
        const ComplexLanes& term = terms[n + m];
        const ComplexLanes& theirs = other_sources.orders[n];
        const double own_sign = m % 2 == 0 ? 1 : -1;
        const double other_sign = n % 2 == 0 ? 1 : -1;
        const double real = own_sources.orders[n].real[lane];
        const double imaginary = own_sources.orders[n].imaginary[lane];
        // Order 0 has no imaginary part.
        at_own.real += own_sign * term.real * theirs.real;
        at_other.real += other_sign * term.real * real;
        if (n > 0) {
          at_own.real -= own_sign * term.imaginary * theirs.imaginary;
          at_other.real -= other_sign * term.imaginary * imaginary;
        }
        if (m > 0) {
          at_own.imaginary += own_sign * term.imaginary * theirs.real;
          at_other.imaginary += other_sign * term.imaginary * real;
        }
        if (n > 0 && m > 0) {
          at_own.imaginary += own_sign * term.real * theirs.imaginary;
          at_other.imaginary += other_sign * term.real * imaginary;
        }
      }
      if (highest < lowest) continue;
      own_potentials.orders[m].real = at_own.real;
      other_potentials.orders[m].real = at_other.real;
      if (m == 0) continue;
      own_potentials.orders[m].imaginary = at_own.imaginary;
      other_potentials.orders[m].imaginary = at_other.imaginary;
    }
  }
}

SPURCAST_VECTORISED void apply_octets(std::span<const Groups> groups, int top, const Octet* octets,
                                      const Series* sources, Series* potentials) {
  Series own_potentials[eight] = {};
  for (std::size_t own = 0; own < groups.size(); ++own) {
    const Operands with{own, octets, sources, potentials, own_potentials};
    apply_groups<2, 2>(groups[own][0], with);
    apply_groups<3, 3>(groups[own][1], with);
    apply_groups<4, 4>(groups[own][2], with);
    apply_groups<5, 5>(groups[own][3], with);
    apply_groups<6, 6>(groups[own][4], with);
    if (top == most_grouped_order) {
      apply_groups<4, 8>(groups[own].back(), with);
    } else {
      apply_groups<3, 6>(groups[own].back(), with);
    }
    for (std::size_t lane = 0; lane < eight; ++lane) {
      for (int m = 0; m <= top; ++m) {
        ComplexLanes& sums = own_potentials[lane].orders[m];
        potentials[own].orders[m].real[lane] += sum_of(sums.real);
        potentials[own].orders[m].imaginary[lane] += sum_of(sums.imaginary);
        sums.real = Eight{};
        sums.imaginary = Eight{};
      }
    }
  }
}

// Multiplies each order n by size^n / n!.
SPURCAST_VECTORISED void scale(std::span<const Octet> octets, int top, std::span<Series> series) {
  for (std::size_t k = 0; k < octets.size(); ++k) {
    Eight gain = octets[k].size.values;
    for (int n = 1; n <= top; ++n) {
      series[k].orders[n].real *= gain;
      series[k].orders[n].imaginary *= gain;
      gain *= octets[k].size.values * (1.0 / (n + 1));
    }
  }
}

}  // namespace

PlanarMultipoles::PlanarMultipoles(const TurnTree& tree, int order, double tolerance)
    : order_(order), octets_(octets_of(tree)), sources_(octets_.size()) {
  const Grader grader(tree, octets_, order, tolerance);
  Groups found;
  std::vector<ClosePairs::Pair> close;
  for (std::size_t own = 0; own < octets_.size(); ++own) {
    grader.find(own, found, close);
    groups_.push_back(found);  // a copy has no spare room
  }
  close_ = ClosePairs(order, std::move(close));
}

std::size_t PlanarMultipoles::bytes_for(const TurnTree& tree, int order, double tolerance) {
  const std::vector<Octet> octets = octets_of(tree);
  const Grader grader(tree, octets, order, tolerance);
  std::size_t bytes = 2 * (octets.size() * sizeof(Series) + tree.size() * eights_for(order + 1) * sizeof(ComplexLanes));
  Groups found;
  std::vector<ClosePairs::Pair> close;
  for (std::size_t own = 0; own < octets.size(); ++own) {
    grader.find(own, found, close);
    for (const std::vector<Group>& list : found) bytes += list.size() * sizeof(Group);
  }
  return bytes + close.size() * (sizeof(ClosePairs::Pair) + sizeof(ClosePairs::Powers));
}

void PlanarMultipoles::apply(const TurnTree& tree, std::span<const double> sources,
                             std::span<double> potentials) const {
  const std::size_t stride = 2 * order_ + 1;
  const int top = std::min(order_, most_total);
  const std::size_t orders = top + 1;
  std::vector<Series>& x = sources_;
  std::vector<Series>& y = potentials_;
  y.assign(octets_.size(), {});
  for (std::size_t place = 0; place < tree.size(); ++place) {
    const double* series = &sources[tree.turn_at(place) * stride];
    ComplexLanes* mine = x[place / eight].orders;
    mine[0].real[place % eight] = series[0];
    for (std::size_t n = 1; n < orders; ++n) {
      mine[n].real[place % eight] = series[2 * n - 1];
      mine[n].imaginary[place % eight] = series[2 * n];
    }
  }
  scale(octets_, top, x);
  apply_octets(groups_, top, octets_.data(), x.data(), y.data());
  scale(octets_, top, y);
  for (std::size_t place = 0; place < tree.size(); ++place) {
    double* series = &potentials[tree.turn_at(place) * stride];
    const ComplexLanes* mine = y[place / eight].orders;
    series[0] += mine[0].real[place % eight];
    for (std::size_t n = 1; n < orders; ++n) {
      series[2 * n - 1] += mine[n].real[place % eight];
      series[2 * n] -= mine[n].imaginary[place % eight];
    }
  }
  close_.apply(sources, potentials);
}

}  // namespace spurcast
