#include "kernels/statistics/series.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numerics/constants.hpp"

namespace spurcast {
namespace {

constexpr std::uint64_t piece_size = 1 << 14;

// So many stretches keep hundreds of processes evenly busy, and each is still long enough to read in one go.
constexpr std::uint64_t most_stretches = 1 << 12;
constexpr std::uint64_t least_stretch = 1 << 12;
constexpr std::uint64_t most_collected_bytes = 1 << 24;

std::uint64_t count_stretches(std::uint64_t size, std::size_t bytes_each) {
  if (size < Stretches::least_shared_size) return 1;
  return std::min({size / least_stretch, most_stretches, 1 + most_collected_bytes / bytes_each});
}

}  // namespace

Stretches::Stretches(std::uint64_t size, const Sharing* share, std::size_t bytes_each)
    : size_(size), count_(count_stretches(size, bytes_each)), share_(count_ > 1 ? share : nullptr) {}

void Stretches::tally(const std::function<void(std::uint64_t, std::uint64_t)>& work, std::span<std::uint64_t> sums,
                      std::span<std::uint64_t> marks) const {
  const auto piece = [&](std::uint64_t k) { work(first(k), first(k + 1)); };
  if (share_ != nullptr) return (*share_)(count_, piece, sums, marks);
  for (std::uint64_t k = 0; k < count_; ++k) piece(k);
}

void Stretches::join(std::span<std::uint64_t> sums, std::span<std::uint64_t> marks) const {
  if (share_ != nullptr) (*share_)(0, {}, sums, marks);
}

void Series::each_piece(std::uint64_t first, std::uint64_t end,
                        const std::function<void(std::uint64_t, std::span<const double>)>& visit) const {
  std::vector<double> piece;
  for (; first < end; first += piece_size) {
    piece.resize(std::min(piece_size, end - first));
    read(first, piece);
    visit(first, piece);
  }
}

Series series_of(std::span<const double> values) {
  return {values.size(), [values](std::uint64_t first, std::span<double> out) {
            std::ranges::copy(values.subspan(first, out.size()), out.begin());
          }};
}

std::uint32_t joined_bits(const Series& masks) {
  std::uint64_t bits = 0;
  const auto join = [&](std::uint64_t first, std::uint64_t end) {
    masks.each_piece(first, end, [&](std::uint64_t /*first*/, std::span<const double> values) {
      for (const double value : values) bits |= static_cast<std::uint32_t>(value);
    });
  };
  masks.stretches().tally(join, {}, {&bits, 1});
  return static_cast<std::uint32_t>(bits);
}

std::uint64_t first_missing(const Series& series) {
  const auto seek = [&](std::uint64_t first, std::uint64_t end, std::span<std::uint64_t> found) {
    found[0] = series.size;
    series.each_piece(first, end, [&](std::uint64_t start, std::span<const double> values) {
      const auto missing = std::ranges::find_if(values, [](double value) { return std::isnan(value); });
      if (missing != values.end()) found[0] = std::min<std::uint64_t>(found[0], start + (missing - values.begin()));
    });
  };
  return std::ranges::min(series.stretches().collect<std::uint64_t>(1, seek));
}

Series unwrapped(Series angles) {
  const auto add = [&](std::uint64_t first, std::uint64_t end, std::span<Complex> sum) {
    angles.each_piece(first, end, [&](std::uint64_t /*first*/, std::span<const double> values) {
      for (const double angle : values) {
        if (!std::isnan(angle)) sum[0] += std::polar(1.0, angle * pi / 180);
      }
    });
  };
  Complex sum = 0;
  for (const Complex part : angles.stretches().collect<Complex>(1, add)) sum += part;
  const double centre = std::arg(sum) * 180 / pi;
  angles.read = [read = std::move(angles.read), centre](std::uint64_t first, std::span<double> out) {
    read(first, out);
    for (double& angle : out) angle -= 360 * std::round((angle - centre) / 360);
  };
  return angles;
}

}  // namespace spurcast
