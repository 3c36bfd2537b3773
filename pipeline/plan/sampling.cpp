#include "pipeline/plan/sampling.hpp"

#include <Random123/philox.h>
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <boost/math/special_functions/erf.hpp>
#include <boost/random/detail/sobol_table.hpp>
#include <cmath>
#include <numbers>

#include "pipeline/error.hpp"
#include "pipeline/hash.hpp"

namespace spurcast {
namespace {

// Keeps each use of an input's name apart from the others.
constexpr std::uint64_t for_layout = 0x9E3779B97F4A7C15;
constexpr std::uint64_t for_redraw = 0xC2B2AE3D27D4EB4F;

double inside_unit_interval(double probability) { return std::clamp(probability, 0x1p-1000, 1 - 0x1p-53); }

double normal_probability(double score) { return 0.5 * std::erfc(-score / std::numbers::sqrt2); }

double normal_score(double probability) {
  using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * inside_unit_interval(probability), InDoubles());
}

// A keyed one-to-one hash: the finaliser of SplitMix64.
std::uint64_t mix(std::uint64_t key, std::uint64_t value) {
  std::uint64_t x = key + value * for_layout;
  x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
  x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
  return x ^ (x >> 31);
}

// A keyed permutation of 0 .. size - 1 that needs no table: a Feistel network, walked until it lands inside.
std::uint64_t permute(std::uint64_t index, std::uint64_t size, std::uint64_t key) {
  const int half = std::max(3, static_cast<int>(std::bit_width(size) + 1) / 2);
  const std::uint64_t mask = (std::uint64_t{1} << half) - 1;
  do {
    for (std::uint64_t round = 0; round < 8; ++round) {
      const std::uint64_t low = index & mask;
      index = (low << half) | ((index >> half) ^ (mix(key, low * 8 + round) & mask));
    }
  } while (index >= size);
  return index;
}

// Direction numbers from Joe and Kuo's polynomials, as Boost tabulates them.
std::array<std::uint32_t, 32> sobol_directions(std::size_t dimension) {
  using Table = boost::random::detail::qrng_tables::sobol;
  if (dimension >= Table::max_dimension) {
    throw InputError(fmt::format("sobol sampling takes at most {} tolerances", int{Table::max_dimension}));
  }
  std::array<std::uint32_t, 32> m{};
  m.fill(1);
  if (dimension > 0) {
    const unsigned polynomial = Table::polynomial(dimension - 1);
    const int degree = static_cast<int>(std::bit_width(polynomial)) - 1;
    for (int k = 0; k < 32; ++k) {
      m[k] = k < degree ? Table::minit(dimension - 1, k) : m[k - degree];
      for (int j = 1; k >= degree && j <= degree; ++j) {
        if (((polynomial >> (degree - j)) & 1U) != 0) m[k] ^= m[k - j] << j;
      }
    }
  }
  for (int k = 0; k < 32; ++k) m[k] <<= 31 - k;
  return m;
}

// Owen's scrambling: each bit flips by a hash of the bits above it.
std::uint32_t scramble(std::uint32_t value, std::uint64_t key) {
  const std::uint64_t marked = value | (std::uint64_t{1} << 32);
  for (int bit = 0; bit < 32; ++bit) value ^= static_cast<std::uint32_t>(mix(key, marked >> (bit + 1)) & 1U) << bit;
  return value;
}

}  // namespace

std::uint64_t RandomStream::bits() {
  if (drawn_ % batch_.size() == 0) {
    const auto block = r123::Philox4x64()({{sample_, drawn_, 0, 0}}, {{key_[0], key_[1]}});
    std::copy(block.begin(), block.end(), batch_.begin());
  }
  return batch_[drawn_++ % batch_.size()];
}

double RandomStream::uniform() { return (static_cast<double>(bits() >> 12) + 0.5) * 0x1p-52; }

double RandomStream::normal() { return normal_score(uniform()); }

double Distribution::deviation() const { return is_normal ? spread : spread / std::numbers::sqrt3; }

double Distribution::at_quantile(double probability) const {
  if (spread == 0) return mean;
  if (!is_normal) return std::clamp(mean + spread * (2 * probability - 1), min, max);
  const double below = normal_probability((min - mean) / spread);
  const double upto = normal_probability((max - mean) / spread);
  return std::clamp(mean + spread * normal_score(below + probability * (upto - below)), min, max);
}

Sampler::Sampler(std::uint64_t seed, std::uint64_t samples, Sampling method, std::vector<std::string> paths,
                 std::vector<Correlation> correlations)
    : seed_(seed),
      samples_(samples),
      method_(method),
      paths_(std::move(paths)),
      correlations_(std::move(correlations)) {
  std::ranges::sort(paths_);
  for (std::size_t i = 0; i < paths_.size(); ++i) {
    names_.push_back(checksum(paths_[i]));
    if (method_ == Sampling::sobol) directions_.push_back(sobol_directions(i));
  }
  for (Correlation& pair : correlations_) {
    if (pair.second < pair.first) std::swap(pair.first, pair.second);
  }
  std::ranges::sort(correlations_, {}, [](const Correlation& pair) { return std::tie(pair.first, pair.second); });
  factor_correlations();
}

void Sampler::factor_correlations() {
  for (std::size_t input = 0; input < paths_.size(); ++input) {
    const auto names = [&](const Correlation& pair) {
      return pair.first == paths_[input] || pair.second == paths_[input];
    };
    if (std::ranges::any_of(correlations_, names)) members_.push_back(input);
  }
  const std::size_t n = members_.size();
  const auto member = [&](const std::string& path) {
    return std::ranges::find(members_, index_of(path)) - members_.begin();
  };
  auto& lower = cholesky_;
  lower.assign(n, std::vector<double>(n));
  for (const Correlation& pair : correlations_) lower[member(pair.second)][member(pair.first)] = pair.coefficient;

  auto inverse = precision_ = std::vector(n, std::vector<double>(n));
  for (std::size_t i = 0; i < n; ++i) {
    lower[i][i] = 1;
    for (std::size_t j = 0; j <= i; ++j) {
      for (std::size_t k = 0; k < j; ++k) lower[i][j] -= lower[i][k] * lower[j][k];
      if (j == i && lower[i][i] <= 1e-12) {
        throw InputError("the correlations are not positive definite: no inputs can have all of them at once");
      }
      lower[i][j] = j == i ? std::sqrt(lower[i][i]) : lower[i][j] / lower[j][j];
    }
    for (std::size_t j = 0; j <= i; ++j) {
      double sum = j == i ? 1 : 0;
      for (std::size_t k = j; k < i; ++k) sum -= lower[i][k] * inverse[k][j];
      inverse[i][j] = sum / lower[i][i];
    }
    for (std::size_t j = 0; j <= i; ++j) {
      for (std::size_t k = 0; k <= i; ++k) precision_[j][k] += inverse[i][j] * inverse[i][k];
    }
  }
}

std::size_t Sampler::index_of(const std::string& path) const {
  const auto found = std::ranges::lower_bound(paths_, path);
  if (found == paths_.end() || *found != path) throw std::logic_error("no tolerance " + path);
  return found - paths_.begin();
}

double Sampler::independent_quantile(std::size_t input, std::uint64_t sample) const {
  const double draw = RandomStream(seed_, names_[input], sample).uniform();
  if (method_ == Sampling::random) return draw;
  const std::uint64_t key = RandomStream(seed_, names_[input] ^ for_layout, 0).bits();
  if (method_ == Sampling::latin_hypercube) {
    return inside_unit_interval((static_cast<double>(permute(sample, samples_, key)) + draw) /
                                static_cast<double>(samples_));
  }
  std::uint32_t digits = 0;
  for (int bit = 0; bit < 32; ++bit) digits ^= ((sample >> bit) & 1U) != 0 ? directions_[input][bit] : 0;
  return inside_unit_interval((scramble(digits, key) + draw) * 0x1p-32);
}

double Sampler::score(std::size_t member, std::uint64_t sample) const {
  double sum = 0;
  for (std::size_t k = 0; k <= member; ++k) {
    if (cholesky_[member][k] != 0)
      sum += cholesky_[member][k] * normal_score(independent_quantile(members_[k], sample));
  }
  return sum;
}

double Sampler::quantile(std::size_t input, std::uint64_t sample) const {
  const auto member = std::ranges::find(members_, input);
  if (member == members_.end()) return independent_quantile(input, sample);
  return inside_unit_interval(normal_probability(score(member - members_.begin(), sample)));
}

double Sampler::redrawn_quantile(std::size_t input, std::uint64_t sample) const {
  const double draw = RandomStream(seed_, names_[input] ^ for_redraw, sample).uniform();
  const std::size_t member = std::ranges::find(members_, input) - members_.begin();
  if (member == members_.size()) return draw;
  const std::vector<double>& row = precision_[member];
  double mean = 0;
  for (std::size_t k = 0; k < members_.size(); ++k) {
    if (k != member && row[k] != 0) mean -= row[k] / row[member] * score(k, sample);
  }
  return inside_unit_interval(normal_probability(mean + normal_score(draw) / std::sqrt(row[member])));
}

std::string Sampler::identity(std::size_t input) const {
  std::string text = fmt::format("{} {} {} {}", paths_[input], seed_, samples_, static_cast<int>(method_));
  if (method_ == Sampling::sobol) text += fmt::format(" dimension {}", input);
  if (std::ranges::find(members_, input) == members_.end()) return text;
  for (const Correlation& pair : correlations_)
    text += fmt::format(" {}:{}:{}", pair.first, pair.second, pair.coefficient);
  if (method_ == Sampling::sobol) text += fmt::format(" dimensions {}", fmt::join(members_, ","));
  return text;
}

}  // namespace spurcast
