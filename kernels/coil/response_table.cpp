#include "kernels/coil/response_table.hpp"

#include <algorithm>
#include <unordered_map>

#include "kernels/coil/turn_network.hpp"

namespace spurcast {
namespace {

// A line must meet the middle of its interval so closely. That middle is kept too, which leaves a quarter of the error.
constexpr double tolerance = 2e-4;
constexpr double narrowest = 200;  // in hertz; a resonance at 1 MHz with a Q of 500 is ten times as wide

NetworkResponse between(const NetworkResponse& low, const NetworkResponse& high, double share) {
  const auto line = [&](Complex NetworkResponse::*part) { return low.*part + share * (high.*part - low.*part); };
  return {line(&NetworkResponse::series),         line(&NetworkResponse::shunt),
          line(&NetworkResponse::resonant_gain),  line(&NetworkResponse::eddy_gain),
          line(&NetworkResponse::mean_potential), line(&NetworkResponse::dipole)};
}

class ResponseTable {
 public:
  ResponseTable(CoilModel coil, double carrier) : coil_(std::move(coil)), carrier_(carrier) {}

  NetworkResponse at(double frequency) {
    if (frequency < carrier_ || frequency == std::round(frequency / carrier_) * carrier_)
      return coil_.network_response(frequency);
    const std::vector<Knot>& knots = knots_above(static_cast<std::int64_t>(frequency / carrier_));
    const auto high = std::ranges::lower_bound(knots.begin() + 1, knots.end() - 1, frequency, {}, &Knot::frequency);
    const Knot& low = *std::prev(high);
    return between(low.response, high->response, (frequency - low.frequency) / (high->frequency - low.frequency));
  }

 private:
  struct Knot {
    double frequency = 0;
    NetworkResponse response;
  };

  Knot knot_at(double frequency) const { return {frequency, coil_.network_response(frequency)}; }

  // What may vanish, by symmetry or at a dip, counts against a least size that is too small to matter.
  bool agree(const NetworkResponse& exact, const NetworkResponse& line) const {
    constexpr double least_share = 0.01;
    constexpr double least_lever = 1e-5;  // in metres
    const auto meets = [&](Complex NetworkResponse::*part, double least) {
      return !(std::abs(exact.*part - line.*part) > tolerance * std::max(std::abs(exact.*part), least));
    };
    return meets(&NetworkResponse::series, 0) && meets(&NetworkResponse::shunt, least_share / std::abs(exact.series)) &&
           meets(&NetworkResponse::resonant_gain, least_share) && meets(&NetworkResponse::eddy_gain, least_share) &&
           meets(&NetworkResponse::mean_potential, least_share) &&
           meets(&NetworkResponse::dipole, least_lever * coil_.network->free_capacitance);
  }

  // From this harmonic to the next.
  const std::vector<Knot>& knots_above(std::int64_t harmonic) {
    std::vector<Knot>& knots = knots_[harmonic];
    if (!knots.empty()) return knots;
    knots.push_back(knot_at(static_cast<double>(harmonic) * carrier_));
    std::vector<Knot> ahead = {knot_at(static_cast<double>(harmonic + 1) * carrier_)};  // the nearest is the last
    while (!ahead.empty()) {
      const Knot low = knots.back();
      const Knot high = ahead.back();
      const Knot middle = knot_at((low.frequency + high.frequency) / 2);
      if (high.frequency - low.frequency < narrowest ||
          agree(middle.response, between(low.response, high.response, 0.5))) {
        knots.insert(knots.end(), {middle, high});
        ahead.pop_back();
      } else {
        ahead.push_back(middle);
      }
    }
    return knots;
  }

  CoilModel coil_;
  double carrier_;
  std::unordered_map<std::int64_t, std::vector<Knot>> knots_;
};

}  // namespace

CoilModel with_tabulated_network(CoilModel coil, double carrier) {
  if (!coil.network) return coil;
  auto network = std::make_shared<TurnNetwork>(*coil.network);
  network->table = [table = std::make_shared<ResponseTable>(coil, carrier)](double frequency) {
    return table->at(frequency);
  };
  coil.network = std::move(network);
  return coil;
}

}  // namespace spurcast
