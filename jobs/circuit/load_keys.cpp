#include "jobs/circuit/load_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "jobs/circuit/wave_keys.hpp"
#include "jobs/outcome.hpp"
#include "jobs/planning.hpp"
#include "kernels/numerics/vector3.hpp"
#include "pipeline/formats/table.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

LoadTable read_load_table(const DataFile& file) {
  Table table(file, {{{"voltage", "amplitude", "u", "v"}, "V", 0, 1e5},
                     {{"resistance", "r"}, "ohm", 1e-3, 1e15},
                     {{"capacitance", "c"}, "F", 0, 1e-3}});
  if (table.rows() < 2) table.refuse(0, "this is the only row, and a load's table needs two or more");
  table.sort_by("voltage");
  return {table.numbers("voltage"), table.numbers("resistance"), table.numbers("capacitance")};
}

LoadRef table_load(const Stage& owner, const LoadTable& given, const Point& point) {
  const LoadTable table = smoothed(given, owner.number("load.smoothing").at(point));
  return owner.word("load.reading") == "instantaneous" ? instantaneous_load(table) : first_harmonic_load(table);
}

// A measurement's rows, in the order of their voltages.
LoadTable measured_table(const Stage& measurement, const Point& point) {
  const std::vector<double> u = measurement.read("voltage", point), r = measurement.read("resistance", point),
                            c = measurement.read("capacitance", point);
  std::map<double, std::size_t> order;
  for (std::size_t i = 0; i < u.size(); ++i) {
    if (!(r[i] > 0 && c[i] >= 0) || !order.emplace(u[i], i).second)
      throw std::invalid_argument("the measurement is not a load table");
  }
  if (u.size() < 2) throw std::invalid_argument("the measurement has one row");
  LoadTable table;
  for (const auto& row : order)
    table.voltage.push_back(row.first), table.resistance.push_back(r[row.second]),
        table.capacitance.push_back(c[row.second]);
  return table;
}

void plan_table(Stage& stage) {
  if (one_of(stage, {"load.file", "load.measurement"}, true) != "load.file") {
    const Result* rows = stage.input("load.measurement").find_result("voltage");
    if (rows == nullptr || rows->width() < 2)
      stage.refuse("load.measurement", "expected a measurement whose file has two or more rows");
    return;
  }
  const LoadTable& table = stage.keep(read_load_table(stage.file("load.file")));
  const LoadRef load = table_load(stage, table, {});
  if (!load->is_passive)
    stage.warn("load.file",
               "read by its first harmonic, this table is not passive: its current or capacitance goes negative. If it "
               "is noisy, try another load.smoothing");
  if (stage.axes_of("load").empty()) stage.keep(load);
}

void plan_fit(Stage& stage) {
  const LoadTable table = read_load_table(stage.file("load.file"));
  const int degree = static_cast<int>(stage.constant("load.degree"));
  if (std::ssize(table.voltage) <= degree || std::ranges::min(table.capacitance) == 0) {
    stage.refuse("load.degree", "the fit needs more rows than its degree, and capacitances above 0");
  }
  const PolynomialFit& fit = stage.keep(fit_polynomials(table, degree));
  const double passive =
      fit.resistance > 0 && fit.capacitance > 0
          ? polynomial_load(fit.resistance, fit.capacitance, fit.conductance_terms, fit.capacitance_terms)->range
          : 0;
  if (passive < table.voltage.back()) {
    stage.refuse("load.degree",
                 fmt::format("the fit has a negative R or C at {}; try another degree, or the table itself",
                             format_quantity(passive, "V")));
  }
  if (fit.misfit > 0.05)
    stage.warn("load.degree", fmt::format("the polynomials miss the table by up to {:.0f} %", 100 * fit.misfit));
  stage.keep(polynomial_load(fit.resistance, fit.capacitance, fit.conductance_terms, fit.capacitance_terms,
                             table.voltage.back()));
}

void check_wave_use(Stage& stage) {
  const WaveFacts& facts = *load_owner(stage).kept<WaveFacts>();
  const Number& frequency = stage.number("source.frequency");
  if (std::max(frequency.highest - facts.frequency, facts.frequency - frequency.lowest) > 0.01 * facts.frequency) {
    stage.refuse("source.frequency", fmt::format("expected {} within 1 %, where the X-parameters hold",
                                                 format_quantity(facts.frequency, "Hz")));
  }
  if (reported_harmonics(stage) > facts.harmonics)
    stage.refuse("harmonics", fmt::format("the X-parameters end at harmonic {}", facts.harmonics));
  if (!stage.has("harmonics") && (facts.harmonics + 1) * facts.frequency <= 1.8e6)
    stage.warn("load", fmt::format("the X-parameters end at harmonic {}, below 1.8 MHz", facts.harmonics));
  if (is_transient(stage)) stage.refuse("method", "X-parameters describe a steady state, and have no transient");
}

std::vector<double> numbers_at(const Stage& stage, const std::string& list, const Point& point) {
  std::vector<double> values(stage.count(list));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = stage.number(fmt::format("{}.{}", list, i)).at(point);
  return values;
}

}  // namespace

std::vector<Key> load_keys() {
  using namespace key;
  const std::vector<std::string> with_rc = {"linear", "polynomial", "diodes"};
  return {
      group("load", "The nonlinear front end").required(),
      stage("load", {"front_end"}, "A front_end stage, whose load is used"),
      word("load.model", {"linear", "polynomial", "diodes", "table", "fitted_polynomial", "xparameters", "spurs"},
           "How the load is described")
          .required(),
      quantity("load.resistance", "ohm", 1e-3, 1e18, "In parallel, at 0 V; none if left out").when("model", with_rc),
      quantity("load.capacitance", "F", 0, 1e-3, "In parallel, at 0 V").by_default("0").when("model", with_rc),
      quantity("load.conductance_terms[]", "1", -1e12, 1e12, "r1, r2, ... of equation (86), in powers of |u| in volts")
          .when("model", {"polynomial"}),
      quantity("load.capacitance_terms[]", "1", -1e12, 1e12, "c1, c2, ... of equation (87)")
          .when("model", {"polynomial"}),
      group("load.branches[]", "Shockley diodes in series, at 300 K").when("model", {"diodes"}),
      word("load.branches[].polarity", {"forward", "reverse"}, "A forward branch conducts for a positive voltage")
          .required(),
      integer("load.branches[].count", 1, 1000, "Diodes in series").by_default("1"),
      quantity("load.branches[].saturation_current", "A", 1e-30, 1, "Of each diode").required(),
      quantity("load.branches[].ideality", "1", 0.1, 100, "Of each diode").by_default("1"),
      quantity("load.branches[].series_resistance", "ohm", 0, 1e9, "Of the whole branch").by_default("0"),
      file("load.file", "Table of voltage, resistance and capacitance").when("model", {"table"}),
      file("load.file", "Table to which equations (86) and (87) are fitted")
          .required()
          .when("model", {"fitted_polynomial"}),
      file("load.file", "X-parameters, as .xnp").when("model", {"xparameters"}),
      file("load.file", "Table of the source's amplitude, and each harmonic's power (dBm) and phase")
          .required()
          .when("model", {"spurs"}),
      stage("load.front_end", {"front_end"}, "In place of the file; its sweep of amplitudes gives the rows")
          .when("model", {"xparameters"}),
      quantity("load.frequency", "Hz", 1, 1e8, "At which the spurs were measured")
          .required()
          .fixed()
          .when("model", {"spurs"}),
      quantity("load.source_resistance", "ohm", 1e-3, 1e9, "All that was in series with the load")
          .required()
          .fixed()
          .when("model", {"spurs"}),
      quantity("load.analyser_resistance", "ohm", 1e-3, 1e6, "R of equation (45)")
          .by_default("50")
          .fixed()
          .when("model", {"spurs"}),
      stage("load.measurement", {"measurement"}, "In place of the file").when("model", {"table"}),
      word("load.reading", {"instantaneous", "first_harmonic"},
           "R and C at each instant, or of the first harmonic at each amplitude")
          .by_default("instantaneous")
          .when("model", {"table"}),
      quantity("load.smoothing", "V", 0, 1e3, "Width over which a noisy table is smoothed")
          .by_default("0")
          .when("model", {"table"}),
      integer("load.degree", 1, 16, "Of the fitted polynomials")
          .by_default("6")
          .fixed()
          .when("model", {"fitted_polynomial"}),
  };
}

std::vector<Key> source_keys() {
  using namespace key;
  return {
      group("source", "A cosine behind a resistance").required(),
      quantity("source.frequency", "Hz", 1, 1e8, "Of the fundamental").required(),
      quantity("source.amplitude", "V", 0, 1e5, "Peak, unloaded"),
      quantity("source.resistance", "ohm", 0, 1e9, "In series").by_default("0"),
      word("source.waveform", {"sine", "square"}, "A square wave swings between plus and minus the amplitude")
          .by_default("sine"),
      group("source.harmonics[]", "The source's own distortion"),
      integer("source.harmonics[].harmonic", 2, most_reported_harmonics, "Its number").required().fixed(),
      quantity("source.harmonics[].level", "dBc", -300, 20, "Relative to the fundamental").required(),
      quantity("source.harmonics[].phase", "deg", -720, 720, "Of its cosine").by_default("0"),
      integer("harmonics", 1, most_reported_harmonics,
              "The highest one reported; by default all up to 1.8 MHz, and at least 11")
          .fixed(),
      word("branch", {"rising", "largest"},
           "Of several stable solutions: the one reached by raising the drive slowly, or the largest")
          .by_default("rising"),
      word("method", {"harmonic_balance", "transient"}, "A transient runs from rest until it repeats itself")
          .by_default("harmonic_balance"),
      integer("recorded_periods", 1, 10000, "Of the start-up").by_default("40").fixed().when("method", {"transient"}),
      integer("most_periods", 10, 1e6, "A transient that has not settled by then has no answer")
          .by_default("3000")
          .fixed()
          .when("method", {"transient"}),
  };
}

const Stage& load_owner(const Stage& stage) {
  return stage.has("load", Kind::stage) ? load_owner(stage.input("load")) : stage;
}

bool has_wave_load(const Stage& stage) { return load_owner(stage).kept<WaveFacts>() != nullptr; }

int reported_harmonics(const Stage& stage) {
  if (stage.has("harmonics")) return static_cast<int>(stage.constant("harmonics"));
  if (has_wave_load(stage)) return load_owner(stage).kept<WaveFacts>()->harmonics;
  return static_cast<int>(
      std::clamp<double>(1.8e6 / stage.number("source.frequency").lowest * (1 + 1e-12), 11, most_reported_harmonics));
}

void plan_load(Stage& stage) {
  const std::string model = stage.has("load.model") ? stage.word("load.model") : "";
  if (model == "table") plan_table(stage);
  if (model == "fitted_polynomial") plan_fit(stage);
  if (model == "xparameters" || model == "spurs") plan_wave_load(stage);
  if (has_wave_load(stage)) check_wave_use(stage);
  if (is_transient(stage)) {
    Axis cycle{"cycle", "1", "Time since switching on, in periods"};
    for (int k = 0; k < stage.constant("recorded_periods") * startup_samples_per_period; ++k)
      cycle.values.push_back(1.0 * k / startup_samples_per_period);
    stage.define_axis(std::move(cycle));
  }
  if (!stage.has("harmonics") && (most_reported_harmonics + 1) * stage.number("source.frequency").lowest <= 1.8e6) {
    stage.warn("source.frequency",
               fmt::format("the {} harmonics that can be reported end below 1.8 MHz", most_reported_harmonics));
  }
  stage.define_axis({"harmonic",
                     "1",
                     "Multiple of the source's frequency",
                     {},
                     {},
                     static_cast<std::uint64_t>(reported_harmonics(stage)) + 1});
  if (stage.count("load.conductance_terms") > 0 && !stage.has("load.resistance"))
    stage.refuse("load.resistance", "missing; conductance_terms multiply its inverse");
}

LoadRef load_at(const Stage& stage, const Point& point) {
  const Stage& owner = load_owner(stage);
  if (const LoadRef* fixed = owner.kept<LoadRef>()) return *fixed;
  if (const LoadTable* table = owner.kept<LoadTable>()) return table_load(owner, *table, point);
  if (owner.has("load.front_end")) return extracted_load(owner, point);
  if (owner.has("load.measurement"))
    return table_load(owner, measured_table(owner.input("load.measurement"), point), point);
  const double resistance = number_or(owner, "load.resistance", point, HUGE_VAL);
  const double capacitance = owner.number("load.capacitance").at(point);
  if (owner.word("load.model") != "diodes") {
    return polynomial_load(resistance, capacitance, numbers_at(owner, "load.conductance_terms", point),
                           numbers_at(owner, "load.capacitance_terms", point));
  }
  std::vector<DiodeBranch> branches;
  for (std::size_t i = 0; i < owner.count("load.branches"); ++i) {
    const std::string branch = fmt::format("load.branches.{}.", i);
    const auto at = [&](const char* name) { return owner.number(branch + name).at(point); };
    branches.push_back({owner.word(branch + "polarity") == "forward", at("count"), at("saturation_current"),
                        at("ideality"), at("series_resistance")});
  }
  return diode_load(resistance, capacitance, branches);
}

Source source_at(const Stage& stage, const Point& point) {
  Source source{stage.number("source.frequency").at(point),
                number_or(stage, "source.amplitude", point, 0),
                stage.number("source.resistance").at(point),
                stage.word("source.waveform") == "square",
                {}};
  for (std::size_t i = 0; i < stage.count("source.harmonics"); ++i) {
    const auto at = [&](const char* name) {
      return stage.number(fmt::format("source.harmonics.{}.{}", i, name)).at(point);
    };
    const auto k = static_cast<std::size_t>(at("harmonic"));
    source.extra.resize(std::max(source.extra.size(), k + 1));
    source.extra[k] += std::pow(10, at("level") / 20) * unit_phasor(at("phase"));
  }
  return source;
}

Axes solver_axes(const Stage& stage) { return load_owner(stage).axes_of("load"); }

PortSolver port_solver_at(const Stage& stage, const Point& point) {
  const Source source = source_at(stage, point);
  // A source's own high harmonic mixes down, so the solver must reach it.
  return {load_at(stage, point), source.is_odd(),
          std::max(reported_harmonics(stage), static_cast<int>(source.extra.size()) - 1),
          stage.word("branch") == "largest" ? Branch::largest : Branch::rising};
}

bool run_transient(const Stage& stage, const StateEquations& equations, const Load& load, const Source& source,
                   Block& block, std::size_t i, Transient& result) {
  result = integrate(equations, load, source,
                     {most_reported_harmonics, static_cast<int>(stage.constant("recorded_periods")),
                      static_cast<int>(stage.constant("most_periods"))});
  if (!result.settled) block.status()[i] = status::not_converged;
  if (result.peak_voltage > load.range) block.flags()[i] |= flag::beyond_table;
  if (equations.misfit > 0.05) block.flags()[i] |= flag::accuracy_missed;
  block.real("periods")[i] = result.periods;
  return result.settled;
}

void judge(const PortSolution& solution, const Load& load, std::uint8_t& status, std::uint32_t& flags) {
  if (!solution.converged) status = status::not_converged;
  if (solution.peak_voltage > load.range || solution.beyond_range) flags |= flag::beyond_table;
  if (solution.stable_solutions > 1) flags |= flag::bistable;
  if (solution.oscillates) flags |= flag::oscillating;
  if (!solution.settled) flags |= flag::accuracy_missed;
}

}  // namespace spurcast
