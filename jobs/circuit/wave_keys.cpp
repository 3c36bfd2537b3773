#include "jobs/circuit/wave_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "jobs/circuit/load_keys.hpp"
#include "jobs/planning.hpp"
#include "kernels/metrology/compensation.hpp"
#include "pipeline/error.hpp"
#include "pipeline/formats/gmdif.hpp"
#include "pipeline/formats/table.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

// Throws std::invalid_argument.
std::shared_ptr<const WaveLoad> make_load(std::vector<WaveRow> rows, double frequency, double reference) {
  std::erase_if(rows, [](const WaveRow& row) { return row.incident == 0; });
  if (rows.size() < 2 || std::ranges::any_of(rows, [](const WaveRow& row) { return !(row.incident > 0); })) {
    throw std::invalid_argument("X-parameters need two or more drives, all above 0");
  }
  std::ranges::sort(rows, {}, &WaveRow::incident);
  if (std::ranges::adjacent_find(rows, {}, &WaveRow::incident) != rows.end())
    throw std::invalid_argument("two rows of the X-parameters have the same drive");
  return std::make_shared<WaveLoad>(std::move(rows), frequency, reference);
}

std::vector<WaveRow> file_rows(const GmdifBlock& data) {
  int top = 0;
  while (data.columns.contains(fmt::format("fb_1_{}", top + 1))) ++top;
  if (!data.columns.contains("an_1_1") || top == 0 || top > most_reported_harmonics)
    throw std::invalid_argument("expected the columns AN_1_1 and FB_1_1, and at most 127 harmonics");
  const std::vector<Complex>& drives = data.columns.at("an_1_1");
  const std::size_t n = top + 1;
  if (drives.size() * n * n > 10'000'000)
    throw std::invalid_argument("the rows times the harmonics squared are more than the limit of 10 million");
  std::vector<WaveRow> rows;
  // Where the file has no X^S, as for direct current, the load is open to small signals.
  for (const Complex drive : drives)
    rows.emplace_back(row_from_spurs(1, 0, std::vector<Complex>(n))).incident = drive.real();
  for (const auto& column : data.columns) {
    const char* name = column.first.c_str();
    char kind = 0, rest = 0;
    int k = 0, l = 0;
    const bool large = std::sscanf(name, "fb_1_%4d%c", &k, &rest) == 1;
    const bool small =
        !large && std::sscanf(name, "%c_1_%4d_1_%4d%c", &kind, &k, &l, &rest) == 3 && (kind == 's' || kind == 't');
    if (column.first.starts_with("fb_") && (!large || k > top))
      throw std::invalid_argument("expected one port, one fundamental and no gap in the harmonics, found " +
                                  in_quotes(name));
    if (k < 0 || k > top || l < 0 || l > top || l == 1) continue;
    for (std::size_t r = 0; r < rows.size() && (large || small); ++r)
      (large ? rows[r].f[k] : (kind == 's' ? rows[r].s : rows[r].t)[k * n + l]) = column.second[r];
  }
  return rows;
}

std::shared_ptr<const WaveLoad> file_load(const DataFile& file) {
  const std::vector<GmdifBlock> blocks = read_gmdif(file);
  const auto data = std::ranges::find(blocks, "xparamdata", &GmdifBlock::name);
  const auto port = std::ranges::find(blocks, "xparamportdata", &GmdifBlock::name);
  if (std::ranges::count(blocks, "xparamdata", &GmdifBlock::name) != 1 || !data->variables.contains("fund_1")) {
    throw std::invalid_argument("expected one block XParamData, after VAR fund_1");
  }
  if (port == blocks.end() || !port->columns.contains("refz0"))
    throw std::invalid_argument("expected a block XParamPortData with RefZ0");
  const Complex reference = port->columns.at("refz0")[0];
  if (!(reference.real() > 0) || reference.imag() != 0) throw std::invalid_argument("expected a real, positive RefZ0");
  return make_load(file_rows(*data), data->variables.at("fund_1"), reference.real());
}

std::shared_ptr<const WaveLoad> spur_load(const Stage& owner) {
  const std::vector<Spur> spurs = read_spurs(owner.file("load.file"));
  const auto top = static_cast<std::size_t>(std::ranges::max(spurs, {}, &Spur::harmonic).harmonic);
  const double reference = owner.constant("load.source_resistance");
  std::map<double, std::vector<Complex>> currents;
  for (const Spur& spur : spurs)
    currents.try_emplace(spur.amplitude, top + 1).first->second[static_cast<std::size_t>(spur.harmonic)] =
        spur.current(owner.constant("load.analyser_resistance"));
  std::vector<WaveRow> rows;
  for (const auto& drive : currents) {
    if (drive.second[1] == 0.0)
      throw std::invalid_argument(fmt::format("there is no harmonic 1 at {}", format_quantity(drive.first, "V")));
    rows.push_back(row_from_spurs(reference, drive.first, drive.second));
  }
  return make_load(std::move(rows), owner.constant("load.frequency"), reference);
}

}  // namespace

Complex Spur::current(double analyser_resistance) const {
  return std::polar(spur_current(1e-3 * std::pow(10, power / 10), analyser_resistance), phase * pi / 180);
}

std::vector<Spur> read_spurs(const DataFile& file) {
  const Table table(file, {{{"amplitude", "voltage"}, "V", 1e-9, 1e5},
                           {{"harmonic", "n"}, "1", 1, most_reported_harmonics},
                           {{"power", "level"}, "dBm", -300, 60},
                           {{"phase", "angle"}, "deg", -720, 720}});
  std::vector<Spur> spurs;
  std::map<std::pair<double, double>, std::size_t> seen;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    const Spur& spur = spurs.emplace_back(Spur{table.numbers("amplitude")[i], table.numbers("harmonic")[i],
                                               table.numbers("power")[i], table.numbers("phase")[i]});
    if (spur.harmonic != std::round(spur.harmonic)) table.refuse(i, "expected a whole number as the harmonic");
    const auto entry = seen.emplace(std::pair(spur.amplitude, spur.harmonic), i);
    if (!entry.second) table.refuse(i, "this amplitude and harmonic are also in " + table.where(entry.first->second));
  }
  return spurs;
}

void plan_wave_load(Stage& owner) {
  if (one_of(owner, {"load.file", "load.front_end"}, true) == "load.front_end") {
    const Stage& bench = owner.input("load.front_end");
    const Number& amplitude = bench.number("source.amplitude");
    if (!bench.has("xparameters") || !amplitude.axis || amplitude.distribution ||
        bench.number("source.frequency").axis || bench.number("source.resistance").axis) {
      owner.refuse("load.front_end",
                   "expected a front_end with xparameters, swept over its amplitude at one frequency and resistance");
    }
    owner.absorb("load.front_end", *amplitude.axis);
    owner.keep(WaveFacts{bench.constant("source.frequency"), reported_harmonics(bench)});
    return;
  }
  try {
    const auto load = owner.word("load.model") == "spurs" ? spur_load(owner) : file_load(owner.file("load.file"));
    owner.keep(WaveFacts{load->frequency(), load->harmonics()});
    owner.keep(LoadRef(load));
  } catch (const std::invalid_argument& error) {
    owner.refuse("load.file", fmt::format("{}: {}", owner.file("load.file").name, error.what()));
  }
}

LoadRef extracted_load(const Stage& owner, const Point& point) {
  const Stage& bench = owner.input("load.front_end");
  const Axis& drives = *bench.number("source.amplitude").axis;
  std::vector<WaveRow> rows;
  for (Point at = point; rows.size() < drives.size();) {
    at.index[drives.id] = rows.size();
    rows.push_back({bench.read_value("incident_wave", at), bench.read_complex("x_f", at), bench.read_complex("x_s", at),
                    bench.read_complex("x_t", at)});
  }
  return make_load(std::move(rows), bench.constant("source.frequency"), bench.constant("source.resistance"));
}

}  // namespace spurcast
