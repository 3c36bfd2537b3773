// The `filter` job: the bridged-T bandpass that cleans the bench's source.
#include <fmt/format.h>

#include <cmath>
#include <functional>

#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "kernels/metrology/bridged_tee.hpp"

namespace spurcast {
namespace {

constexpr std::size_t highest_harmonic = 11;
constexpr int default_points_per_decade = 200;
constexpr double seconds_per_frequency = 5e-7;

double loss_in_decibels(Complex wave) { return -20 * std::log10(std::abs(wave)); }

std::vector<double> report_frequencies(const Settings& settings) {
  if (settings.count("frequencies") > 0) return settings.constants("frequencies");
  std::vector<double> frequencies;
  for (int k = -default_points_per_decade; k <= default_points_per_decade; ++k) {
    frequencies.push_back(settings.number("centre").nominal * std::pow(10, 1.0 * k / default_points_per_decade));
  }
  return frequencies;
}

class FilterStage : public Handle {
 public:
  explicit FilterStage(StagePlan& plan) : Handle(plan), frequencies_(report_frequencies(settings())) {
    plan.define_axis({"frequency", "Hz", "Frequency", frequencies_});
    plan.define_axis({"harmonic", "1", "Multiple of the centre frequency", {}, {}, highest_harmonic + 1});
    add_point_task(plan, stage().axes(), seconds_per_frequency * static_cast<double>(frequencies_.size()),
                   std::bind_front(&FilterStage::compute, this));
    for (const ResultDeclaration& result : stage().job().results) plan.add_result(result.name);
  }

  void summarize(Summary& summary) const override {
    summary.line(fmt::format("Series {} and {}; shunt {} and {}", range_of(stage(), "series_inductance"),
                             range_of(stage(), "series_capacitance"), range_of(stage(), "shunt_inductance"),
                             range_of(stage(), "shunt_capacitance")));
    summary.line(fmt::format("Loss {} at the centre, {} at twice it, {} at three times",
                             range_of(stage(), "attenuation", 1), range_of(stage(), "attenuation", 2),
                             range_of(stage(), "attenuation", 3)));
  }

 private:
  Standing compute(Block& block, std::size_t i, const Point& point) const {
    const double centre = settings().value("centre", point);
    const BridgedTee tee(centre, settings().value("bandwidth", point), settings().value("resistance", point),
                         settings().value_or("inductor_quality", point, HUGE_VAL));
    const int stages = static_cast<int>(settings().value("stages", point));
    const auto return_loss = [&](double frequency) {
      return loss_in_decibels(tee.scattering(frequency, stages).reflected);
    };
    const auto insertion_loss = [&](double frequency) {
      return loss_in_decibels(tee.scattering(frequency, stages).passed);
    };

    block.real("series_inductance")[i] = tee.series_inductance;
    block.real("series_capacitance")[i] = tee.series_capacitance;
    block.real("shunt_inductance")[i] = tee.shunt_inductance;
    block.real("shunt_capacitance")[i] = tee.shunt_capacitance;
    fill_row(block.real("insertion_loss"), block.size(), i, frequencies_, insertion_loss);
    fill_row(block.real("return_loss"), block.size(), i, frequencies_, return_loss);
    const std::span<double> attenuation = block.real("attenuation").subspan(i * (highest_harmonic + 1));
    attenuation[0] = HUGE_VAL;  // the series capacitor blocks direct current
    for (std::size_t k = 1; k <= highest_harmonic; ++k) {
      attenuation[k] = insertion_loss(static_cast<double>(k) * centre);
    }
    return {};
  }

  std::vector<double> frequencies_;
};

}  // namespace

Job filter_job() {
  using namespace key;
  return {
      "filter",
      "A bridged-T bandpass filter's parts and response",
      1,
      {quantity("centre", "Hz", 1, 1e8, "The frequency at the centre of the passband").required(),
       quantity("bandwidth", "Hz", 1e-3, 1e8, "The width of one stage's passband, between its 3 dB points").required(),
       quantity("resistance", "ohm", 1e-3, 1e7,
                "The resistance of the source, the load and the filter's own two resistors")
           .by_default("50"),
       integer("stages", 1, 100, "The number of equal stages in cascade").by_default("1"),
       quantity("inductor_quality", "1", 0.1, 1e9,
                "The inductors' Q at the centre frequency; they are lossless if this is left out"),
       quantity("frequencies[]", "Hz", 0.1, 1e9,
                "The frequencies at which the response is reported; by default a decade each side of the centre")
           .fixed()},
      {{"series_inductance", "H", "The inductor of the series branch, which bridges the two resistors"},
       {"series_capacitance", "F", "The capacitor of that series branch"},
       {"shunt_inductance", "H", "The inductor of the parallel branch, from between the resistors to ground"},
       {"shunt_capacitance", "F", "The capacitor of that parallel branch"},
       {"insertion_loss", "dB", "The insertion loss of all stages together", {"frequency"}},
       {"return_loss", "dB", "The return loss, which is the same at either port", {"frequency"}},
       {"attenuation", "dB", "The insertion loss at each harmonic", {"harmonic"}}},
      plan_with<FilterStage>};
}

}  // namespace spurcast
