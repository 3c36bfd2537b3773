// The `filter` job: the bridged-T bandpass that cleans the bench's source.
#include <fmt/format.h>

#include <numeric>

#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "kernels/metrology/bridged_tee.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {
namespace {

constexpr std::size_t harmonics = 11;

double loss(Complex wave) { return -20 * std::log10(std::abs(wave)); }

void compute(const Stage& stage, Block& block, std::size_t i, const Point& point) {
  const auto at = [&](std::string_view path) { return stage.number(path).at(point); };
  const BridgedTee tee(at("centre"), at("bandwidth"), at("resistance"),
                       number_or(stage, "inductor_quality", point, HUGE_VAL));
  const int stages = static_cast<int>(at("stages"));
  block.real("series_inductance")[i] = tee.series_inductance,
  block.real("series_capacitance")[i] = tee.series_capacitance;
  block.real("shunt_inductance")[i] = tee.shunt_inductance, block.real("shunt_capacitance")[i] = tee.shunt_capacitance;
  const std::vector<double>& frequencies = stage.result("insertion_loss").own_axes[0]->values;
  fill_row(block.real("insertion_loss"), block.size(), i, frequencies,
           [&](double f) { return loss(tee.scattering(f, stages)[1]); });
  fill_row(block.real("return_loss"), block.size(), i, frequencies,
           [&](double f) { return loss(tee.scattering(f, stages)[0]); });
  std::vector<double> multiples(harmonics + 1);
  std::iota(multiples.begin(), multiples.end(), 0);
  fill_row(block.real("attenuation"), block.size(), i, multiples,
           [&](double k) { return k == 0 ? HUGE_VAL : loss(tee.scattering(k * at("centre"), stages)[1]); });
}

void plan(Stage& stage) {
  std::vector<double> frequencies = stage.constants("frequencies");
  for (int k = -200; k <= 200 && stage.count("frequencies") == 0; ++k)
    frequencies.push_back(stage.number("centre").nominal * std::pow(10, k / 200.0));
  add_point_task(stage, stage.axes(), 5e-7 * static_cast<double>(frequencies.size()), compute);
  stage.define_axis({"frequency", "Hz", "Frequency", std::move(frequencies)});
  stage.define_axis({"harmonic", "1", "Multiple of the centre frequency", {}, {}, harmonics + 1});
  for (const ResultDeclaration& result : stage.job().results) stage.add_result(result.name);
}

void summarize(const Stage& stage, Summary& summary) {
  summary.line(fmt::format("Series {} and {}; shunt {} and {}", range_of(stage, "series_inductance"),
                           range_of(stage, "series_capacitance"), range_of(stage, "shunt_inductance"),
                           range_of(stage, "shunt_capacitance")));
  summary.line(fmt::format("Loss {} at the centre, {} at twice it, {} at three times",
                           range_of(stage, "attenuation", 1), range_of(stage, "attenuation", 2),
                           range_of(stage, "attenuation", 3)));
}

}  // namespace

Job filter_job() {
  using namespace key;
  return {
      "filter",
      "A bridged-T bandpass filter's parts and response, equations (46) to (57)",
      1,
      {quantity("centre", "Hz", 1, 1e8, "Of the passband").required(),
       quantity("bandwidth", "Hz", 1e-3, 1e8, "Of one stage").required(),
       quantity("resistance", "ohm", 1e-3, 1e7, "Of the source, the load and the filter's resistors").by_default("50"),
       integer("stages", 1, 100, "In cascade").by_default("1"),
       quantity("inductor_quality", "1", 0.1, 1e9, "At the centre; lossless if left out"),
       quantity("frequencies[]", "Hz", 0.1, 1e9, "Where to report; by default a decade each way").fixed()},
      {{"series_inductance", "H", "L1"},
       {"series_capacitance", "F", "C1"},
       {"shunt_inductance", "H", "L2"},
       {"shunt_capacitance", "F", "C2"},
       {"insertion_loss", "dB", "Of all stages", {"frequency"}},
       {"return_loss", "dB", "At either port", {"frequency"}},
       {"attenuation", "dB", "The insertion loss at each harmonic", {"harmonic"}}},
      plan,
      summarize};
}

}  // namespace spurcast
