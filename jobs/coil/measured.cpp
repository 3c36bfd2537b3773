#include "jobs/coil/measured.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "models/coil/limits.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr double seconds_per_copy = 1e-4;
constexpr double seconds_per_fit = 0.03;

std::string hertz(double frequency) { return format_quantity(frequency, "Hz"); }

}  // namespace

MeasuredCoil::MeasuredCoil(const Settings& settings)
    : settings_(settings),
      sweep_(read_impedance_sweep(settings.file("lumped.file"))),
      band_axes_(settings.axes_of({"lumped.from", "lumped.to"})) {
  if (settings.has("lumped.from") || settings.has("lumped.to")) {
    check_points(settings, settings.has("lumped.from") ? "lumped.from" : "lumped.to", band_axes_,
                 [&](const Point& point) {
                   const RowRange rows = rows_at(point);
                   if (rows.begin < rows.end) return Standing{};
                   return impossible(fmt::format("no row of {} lies in this band; it runs from {} to {}",
                                                 settings.file("lumped.file").name, hertz(sweep_.frequency.front()),
                                                 hertz(sweep_.frequency.back())));
                 });
  }
  const auto nominal = [&](std::string_view path, double absent) {
    return settings.has(path) ? settings.number(path).nominal : absent;
  };
  nominal_rows_ = rows_within(nominal("lumped.from", 0), nominal("lumped.to", HUGE_VAL));
  nominal_fit_ = fit_rows(nominal_rows_);
}

// A row at 0 Hz is never fitted.
MeasuredCoil::RowRange MeasuredCoil::rows_within(double from, double to) const {
  constexpr double rounding = 1e-9;  // so that an edge written in another unit takes its own row in
  const std::vector<double>& all = sweep_.frequency;
  const auto begin = std::ranges::upper_bound(all, from * (1 - rounding));
  const auto end = std::upper_bound(begin, all.end(), to * (1 + rounding));
  return {static_cast<std::size_t>(begin - all.begin()), static_cast<std::size_t>(end - all.begin())};
}

MeasuredCoil::RowRange MeasuredCoil::rows_at(const Point& point) const {
  return rows_within(settings_.value_or("lumped.from", point, 0), settings_.value_or("lumped.to", point, HUGE_VAL));
}

std::optional<SweepFit> MeasuredCoil::fit_rows(RowRange rows) const {
  // The nominal one, so that a tolerance on it moves the coil away from its measurement, as any other does.
  std::optional<double> conductance;
  if (settings_.has("lumped.parallel_resistance"))
    conductance = 1 / settings_.number("lumped.parallel_resistance").nominal;
  const std::size_t count = rows.end - rows.begin;
  return fit_sweep(std::span(sweep_.frequency).subspan(rows.begin, count),
                   std::span(sweep_.impedance).subspan(rows.begin, count), conductance);
}

std::optional<SweepFit> MeasuredCoil::fit(const Point& point) const {
  const RowRange rows = rows_at(point);
  return rows == nominal_rows_ ? nominal_fit_ : fit_rows(rows);
}

void MeasuredCoil::warn(StagePlan& plan, const CoilDescription& coil) const {
  constexpr std::string_view advice = "lumped.from and lumped.to choose the part to fit";
  if (!coil.fit) {
    plan.warn("lumped.file", fmt::format("this sweep is not a coil's, or starts beyond self-resonance, and no values "
                                         "are taken from it; {}",
                                         advice));
    return;
  }
  const SweepFit& fit = *coil.fit;
  const auto warn_of_miss = [&](std::string_view part, const WorstOctave& miss, std::string_view of) {
    plan.warn("lumped.file",
              fmt::format("the coil model misses this sweep's {} by {:.1f} %{} near {}, through noise or because no "
                          "passive coil behaves so; {}",
                          part, 100 * miss.error, of, hertz(miss.frequency), advice));
  };
  if (misses_resistance(coil)) warn_of_miss("resistance", fit.misfit.resistance, "");
  if (misses_reactance(coil)) warn_of_miss("reactance", fit.misfit.reactance, " of |Z|");
  if (fit.circuit.admittance(fit.to).imag() < 0) {
    plan.warn("lumped.file",
              "the sweep stops short of self-resonance, so the capacitance and parallel resistance are uncertain");
  }
}

void MeasuredCoil::add_tasks(StagePlan& plan) const {
  plan.define_axis({"measured_frequency", "Hz", "Frequency of the measured sweep", sweep_.frequency});
  add_point_task(plan, {}, seconds_per_copy, [this](Block& block, std::size_t /*i*/, const Point& /*point*/) {
    std::ranges::copy(sweep_.impedance, block.complex("measured_impedance").begin());
    return Standing{};
  });
  plan.add_result("measured_impedance");
  add_point_task(plan, band_axes_, seconds_per_fit, [this](Block& block, std::size_t i, const Point& point) {
    if (const std::optional<SweepFit> found = fit(point)) {
      block.real("misfit")[i] = found->misfit.rms;
      block.real("resistance_misfit")[i] = found->misfit.resistance.error;
      block.real("reactance_misfit")[i] = found->misfit.reactance.error;
      block.real("fitted_from")[i] = found->from;
      block.real("fitted_to")[i] = found->to;
    }
    return Standing{};
  });
  plan.add_results({"misfit", "resistance_misfit", "reactance_misfit", "fitted_from", "fitted_to"});
}

void MeasuredCoil::summarize(const Stage& stage, Summary& summary) const {
  const auto range = [&](std::string_view result) { return find_range(stage, result).value_or(ValueRange()); };
  const ValueRange misfit = range("misfit");
  if (misfit.empty()) return;
  summary.line(fmt::format("Fitted to {} with a misfit of {:.2g} %; at worst {:.3g} % in R and {:.2g} % in X",
                           settings_.file("lumped.file").name, 100 * misfit.highest,
                           100 * range("resistance_misfit").highest, 100 * range("reactance_misfit").highest));
  summary.line(fmt::format("The fit begins at {} and ends at {}; values outside that band are extrapolated",
                           range_of(stage, "fitted_from"), range_of(stage, "fitted_to")));
}

}  // namespace spurcast
