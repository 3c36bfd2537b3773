// Diodes behind a resistance, in closed form by Wright's function. See "Loads" in docs/methods/link.md.
#include <algorithm>

#include "kernels/circuit/load.hpp"
#include "kernels/numerics/interpolation.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

constexpr double thermal_voltage = 0.025852;  // k T / e at 300 K
// A nanohm changes nothing, and keeps the current finite while Newton's method overshoots.
constexpr double least_resistance = 1e-9;
// A branch's current is a difference from its leakage, so rounding blurs its voltage by some 1e-14 of its thermal
// voltage. At this share that is far below the harmonics that must settle, and its true harmonics are below -120 dBc.
constexpr double small_signal_share = 1e-6;

// Wright's function, w + ln w = x, by Newton's method.
double wright_omega(double x) {
  constexpr int steps = 6;  // enough for double precision from these first guesses
  double w = x > 1 ? x - std::log(x) : std::exp(x) / (1 + std::exp(x));
  for (int step = 0; step < steps && w > 0; ++step) w *= (1 + x - std::log(w)) / (1 + w);
  return w;
}

// The same to 1e-7, from a table of cubics that all diodes share.
class OmegaTable {
 public:
  static constexpr double density = 16;  // pieces for each unit of x
  static constexpr double end = 255 * density;

  OmegaTable() {
    for (int k = 0; k < end; ++k) {
      const double left = wright_omega(first + k / density);
      const double right = wright_omega(first + (k + 1) / density);
      // dw/dx = w / (1 + w)
      const double left_slope = left / (1 + left) / density;
      const Hermite cubic = hermite(1, left, right, left_slope, right / (1 + right) / density);
      pieces_.push_back({left, left_slope, cubic.square, cubic.cube});
    }
  }

  // Positions count the pieces, from the first.
  static double position(double x) { return (x - first) * density; }

  // The slope is by the position, which lies from 0 to `end`.
  void evaluate(double position, double& value, double& slope) const {
    const auto index = static_cast<std::int64_t>(position);
    const Piece& piece = pieces_[index];
    const double t = position - static_cast<double>(index);
    value = piece.value + t * (piece.slope + t * (piece.square + t * piece.cube));
    slope = piece.slope + t * (2 * piece.square + 3 * t * piece.cube);
  }

 private:
  struct Piece {
    double value, slope, square, cube;
  };
  static constexpr double first = -64;  // below this, w is exp(x)
  std::vector<Piece> pieces_;
};

const OmegaTable& omega_table() {
  static const OmegaTable table;
  return table;
}

class Diodes : public Load {
 public:
  explicit Diodes(const std::vector<DiodeBranch>& branches) {
    small_signal = HUGE_VAL;
    for (const DiodeBranch& branch : branches) {
      const double resistance = std::max(branch.series_resistance, least_resistance);
      const double thermal = branch.count * branch.ideality * thermal_voltage;
      const double drop = branch.saturation_current * resistance / thermal;
      const double sign = branch.forward ? 1 : -1;
      branches_.push_back({sign / thermal, std::log(drop) + drop, sign * thermal / resistance});
      leakage_ += sign * branch.saturation_current;
      small_signal = std::min(small_signal, small_signal_share * thermal);
      slope_at_rest += 1 / (resistance + thermal / branch.saturation_current);
    }
  }

  void evaluate(std::span<const double> voltages, LoadSamples& out) const override {
    std::fill_n(out.current.data(), voltages.size(), -leakage_);
    if (out.wants_slopes) {
      std::fill_n(out.slope.data(), voltages.size(), 0);
      for (const Branch& branch : branches_) add<true>(branch, voltages, out.current.data(), out.slope.data());
    } else {
      for (const Branch& branch : branches_) add<false>(branch, voltages, out.current.data(), nullptr);
    }
  }

 private:
  // Its current, with its leakage added, is scale w(gain u + offset).
  struct Branch {
    double gain, offset, scale;
  };

  template <bool with_slopes>
  SPURCAST_VECTORISED static void add(const Branch branch, std::span<const double> voltages, double* __restrict current,
                                      double* __restrict slopes) {
    constexpr double reverse_reach = 12;  // thermal voltages; further in reverse, only the leakage flows
    constexpr double least_argument = -128;
    const OmegaTable& table = omega_table();
    const double gain = branch.gain * OmegaTable::density;
    const double offset = OmegaTable::position(branch.offset);
    const double least = OmegaTable::position(std::max(branch.offset - reverse_reach, least_argument));
    for (std::size_t i = 0; i < voltages.size(); ++i) {
      const double position = gain * voltages[i] + offset;
      if (position < least) continue;
      double value = 0;
      double slope = 0;
      if (position >= 0 && position < OmegaTable::end) [[likely]] {
        table.evaluate(position, value, slope);
      } else {
        const double x = branch.gain * voltages[i] + branch.offset;
        value = x < 0 ? std::exp(x) : wright_omega(x);
        slope = value / (1 + value) / OmegaTable::density;
      }
      current[i] += branch.scale * value;
      if constexpr (with_slopes) slopes[i] += branch.scale * gain * slope;
    }
  }

  double leakage_ = 0;
  std::vector<Branch> branches_;
};

// Whether each branch has as many equals in one direction as in the other.
bool are_paired(const std::vector<DiodeBranch>& branches) {
  return std::ranges::all_of(branches, [&](const DiodeBranch& one) {
    const auto equals = [&](bool forward) {
      return std::ranges::count_if(branches, [&](const DiodeBranch& other) {
        return other.forward == forward && other.count * other.ideality == one.count * one.ideality &&
               other.saturation_current == one.saturation_current && other.series_resistance == one.series_resistance;
      });
    };
    return equals(true) == equals(false);
  });
}

}  // namespace

LoadRef diode_load(double resistance, double capacitance, const std::vector<DiodeBranch>& branches) {
  auto load = std::make_shared<Diodes>(branches);
  load->conductance = 1 / resistance;
  load->capacitance = capacitance;
  load->tuning_share = capacitance;
  load->is_linear = branches.empty();
  load->is_symmetric = are_paired(branches);
  return load;
}

}  // namespace spurcast
