#include "models/netlist/winding_currents.hpp"

#include <utility>

namespace spurcast {
namespace {

// The inverse inductances change so slowly that straight lines may join knots this close, as a share of their
// frequency.
constexpr double knot_step = 0.01;

// Over the line's number, these are the entries of the admittance matrix.
TwoPort inverse_of(const TwoPort& z, double mutual, std::size_t line) {
  const Complex transfer = mutual * z.transfer;
  const Complex scale = static_cast<double>(line) / (z.primary * z.secondary - transfer * transfer);
  return {scale * z.secondary, scale * z.primary, -scale * transfer};
}

}  // namespace

WindingCurrents::WindingCurrents(const LinkParts& parts, double spacing, std::size_t count) : spacing_(spacing) {
  for (std::size_t line = 1; knots_.empty() || knots_.back().line < count;) {
    knots_.push_back({line, windings_alone(parts, static_cast<double>(line) * spacing)});
    line += 1 + static_cast<std::size_t>(knot_step * static_cast<double>(line));
  }
}

void WindingCurrents::complete(double mutual, const Windings& posed, std::span<LinkSignals> lines) const {
  const auto inverse_at = [&](const Knot& knot) {
    return inverse_of(in_pose(knot.alone, posed, static_cast<double>(knot.line) * spacing_), mutual, knot.line);
  };
  TwoPort high = inverse_at(knots_[0]);
  for (std::size_t k = 1; k < knots_.size(); ++k) {
    const TwoPort low = std::exchange(high, inverse_at(knots_[k]));
    const std::size_t first = knots_[k - 1].line;
    for (std::size_t n = first; n < std::min(knots_[k].line, lines.size()); ++n) {
      const double share = static_cast<double>(n - first) / static_cast<double>(knots_[k].line - first);
      const auto admittance = [&](Complex TwoPort::*entry) {
        return (low.*entry + share * (high.*entry - low.*entry)) / static_cast<double>(n);
      };
      const Complex transfer = admittance(&TwoPort::transfer);
      LinkSignals& line = lines[n];
      line.primary_current = admittance(&TwoPort::primary) * line.primary_voltage + transfer * line.secondary_voltage;
      line.secondary_current =
          transfer * line.primary_voltage + admittance(&TwoPort::secondary) * line.secondary_voltage;
    }
  }
}

}  // namespace spurcast
