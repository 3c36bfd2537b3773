// Commands that only the Python package calls, so that it needs no table reader and no physics of its own.
#include <fmt/format.h>

#include <fstream>
#include <iterator>

#include "cli/commands.hpp"
#include "kernels/coil/ladder_fit.hpp"
#include "kernels/coil/overtones.hpp"
#include "pipeline/error.hpp"
#include "pipeline/formats/instrument_files.hpp"
#include "pipeline/formats/level_files.hpp"

namespace spurcast {

int trace_command(const std::string& file) {
  const DataFile data = read_data_file(file);
  const LevelRows trace = read_receiver_trace(data);
  for (const std::string& warning : data.warnings) fmt::print(stderr, "warning: {}\n", warning);
  fmt::print("{}\n", trace.unit);
  for (std::size_t i = 0; i < trace.level.size(); ++i) fmt::print("{} {}\n", trace.frequency[i], trace.level[i]);
  return exit_done;
}

int ladder_command(const std::string& file) {
  const ImpedanceSweep sweep = read_impedance_sweep(read_data_file(file));
  const Ladder ladder = fit_ladder(sweep.frequency, sweep.impedance);
  fmt::print("{} {} {}\n", ladder.resistance, ladder.inductance, ladder.misfit);
  for (const Tank& tank : ladder.tanks) fmt::print("{} {} {}\n", tank.resistance, tank.inductance, tank.capacitance);
  return exit_done;
}

// The file holds the numbers of a coil's `network_terms`.
int overtones_command(const std::string& file) {
  std::ifstream text(file);
  const std::vector<double> numbers(std::istream_iterator<double>(text), {});
  const std::optional<TurnNetwork> network = TurnNetwork::unpacked(numbers);
  if (!network) throw InputError(file + ": expected a coil's network_terms");
  const Overtones overtones = fit_overtones(*network, network->holds_to);
  fmt::print("{}\n", overtones.misfit);
  for (const Overtone& branch : overtones.branches)
    fmt::print("{} {} {} {}\n", branch.resistance, branch.inductance, branch.capacitance, branch.mutual_share);
  return exit_done;
}

// Stored settings are bare numbers in SI, and a comparison of results shows them with their units.
int key_units_command(const Catalog& catalog) {
  for (const Job& job : catalog.jobs) {
    for (const Key& key : job.keys) {
      if (key.kind == Kind::quantity && !key.unit.empty()) fmt::print("{}.{} {}\n", job.name, key.path, key.unit);
    }
  }
  return exit_done;
}

}  // namespace spurcast
