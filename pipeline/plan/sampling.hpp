// Counter-based random draws: each is a pure function of the seed, the sample and the value's path.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace spurcast {

// An endless row of independent draws.
class RandomStream {
 public:
  RandomStream(std::uint64_t seed, std::uint64_t name, std::uint64_t sample) : key_{seed, name}, sample_(sample) {}
  std::uint64_t bits();
  double uniform();  // within (0, 1)
  double normal();

 private:
  std::array<std::uint64_t, 2> key_;
  std::uint64_t sample_;
  std::uint64_t drawn_ = 0;
  std::array<std::uint64_t, 4> batch_{};
};

struct Distribution {
  bool is_normal = false;
  double mean = 0;
  double spread = 0;  // a normal's standard deviation, or half a uniform's width
  double min = 0;     // the key's range: a normal is truncated to it
  double max = 0;

  double deviation() const;
  double at_quantile(double probability) const;
};

enum class Sampling { random, latin_hypercube, sobol };

struct Correlation {
  std::string first;
  std::string second;
  double coefficient = 0;
};

// Where each sample of each tolerance lies in its distribution.
class Sampler {
 public:
  // `paths` lists all of the study's tolerances, as STAGE.KEY. Correlations join their normal scores (a Gaussian
  // copula); throws InputError where they are not positive definite.
  Sampler(std::uint64_t seed, std::uint64_t samples, Sampling method, std::vector<std::string> paths,
          std::vector<Correlation> correlations = {});

  std::uint64_t seed() const { return seed_; }
  std::uint64_t samples() const { return samples_; }
  const std::vector<Correlation>& correlations() const { return correlations_; }

  std::size_t index_of(const std::string& path) const;
  double quantile(std::size_t input, std::uint64_t sample) const;  // within (0, 1)
  // A second draw, independent of the first where the sample's other inputs are given.
  double redrawn_quantile(std::size_t input, std::uint64_t sample) const;
  // All that this input's draws depend on, for a fingerprint.
  std::string identity(std::size_t input) const;

 private:
  double independent_quantile(std::size_t input, std::uint64_t sample) const;
  double score(std::size_t member, std::uint64_t sample) const;
  void factor_correlations();

  std::uint64_t seed_;
  std::uint64_t samples_;
  Sampling method_;
  std::vector<std::string> paths_;
  std::vector<Correlation> correlations_;
  std::vector<std::uint64_t> names_;
  std::vector<std::array<std::uint32_t, 32>> directions_;
  std::vector<std::size_t> members_;  // the correlated inputs
  std::vector<std::vector<double>> cholesky_;
  std::vector<std::vector<double>> precision_;
};

}  // namespace spurcast
