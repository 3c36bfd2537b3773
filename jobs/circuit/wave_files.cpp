#include "jobs/circuit/wave_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "models/bench/bench.hpp"
#include "models/link/method.hpp"
#include "pipeline/error.hpp"
#include "pipeline/formats/bench_files.hpp"
#include "pipeline/formats/gmdif.hpp"

namespace spurcast {
namespace {

constexpr std::size_t most_entries = 10'000'000;  // of X^S over all rows, which with X^T is 320 MB

// A column FB_1_k holds X^F; S_1_k_1_l and T_1_k_1_l hold X^S and X^T.
struct WaveColumn {
  char kind = 0;  // 'f', 's' or 't'; 0 for any other column
  int reflected = 0;
  int incident = 0;
};

WaveColumn parse_column(const std::string& name) {
  WaveColumn column;
  char rest = 0;
  if (std::sscanf(name.c_str(), "fb_1_%4d%c", &column.reflected, &rest) == 1) return {'f', column.reflected, 0};
  const int fields =
      std::sscanf(name.c_str(), "%c_1_%4d_1_%4d%c", &column.kind, &column.reflected, &column.incident, &rest);
  return fields == 3 && (column.kind == 's' || column.kind == 't') ? column : WaveColumn{};
}

Outcome<std::vector<WaveRow>> xnp_rows(const GmdifBlock& data) {
  int highest = 0;
  while (data.columns.contains(fmt::format("fb_1_{}", highest + 1))) ++highest;
  if (!data.columns.contains("an_1_1") || highest == 0 || highest > most_reported_harmonics)
    return impossible("expected the columns AN_1_1 and FB_1_1, and at most 127 harmonics");
  const std::vector<Complex>& drives = data.columns.at("an_1_1");
  const std::size_t waves = highest + 1;
  if (drives.size() * waves * waves > most_entries)
    return impossible("the rows times the harmonics squared are more than the limit of 10 million");
  // Where the file has no X^S, as for direct current, the load is open to small signals.
  std::vector<WaveRow> rows(drives.size(), row_from_spurs(1, 0, std::vector<Complex>(waves)));
  for (std::size_t r = 0; r < rows.size(); ++r) rows[r].incident = drives[r].real();
  for (const auto& [name, values] : data.columns) {
    const WaveColumn column = parse_column(name);
    if (name.starts_with("fb_") && (column.kind != 'f' || column.reflected > highest))
      return impossible("expected one port, one fundamental and no gap in the harmonics, found " + in_quotes(name));
    const bool in_range =
        std::min(column.reflected, column.incident) >= 0 && std::max(column.reflected, column.incident) <= highest;
    if (column.kind == 0 || !in_range || column.incident == 1) continue;
    const std::size_t entry = column.reflected * waves + column.incident;
    for (std::size_t r = 0; r < rows.size(); ++r) {
      if (column.kind == 'f') rows[r].f[column.reflected] = values[r];
      if (column.kind == 's') rows[r].s[entry] = values[r];
      if (column.kind == 't') rows[r].t[entry] = values[r];
    }
  }
  return rows;
}

}  // namespace

Outcome<WaveLoadRef> read_xnp_load(const DataFile& file) {
  const std::vector<GmdifBlock> blocks = read_gmdif(file);
  const auto data = std::ranges::find(blocks, "xparamdata", &GmdifBlock::name);
  const auto port = std::ranges::find(blocks, "xparamportdata", &GmdifBlock::name);
  if (std::ranges::count(blocks, "xparamdata", &GmdifBlock::name) != 1 || !data->variables.contains("fund_1"))
    return impossible("expected one block XParamData, after VAR fund_1");
  if (port == blocks.end() || !port->columns.contains("refz0"))
    return impossible("expected a block XParamPortData with RefZ0");
  const Complex reference = port->columns.at("refz0")[0];
  if (!(reference.real() > 0) || reference.imag() != 0) return impossible("expected a real, positive RefZ0");
  Outcome<std::vector<WaveRow>> rows = xnp_rows(*data);
  if (!rows.ok()) return rows.standing();
  return wave_load(std::move(rows.value), data->variables.at("fund_1"), reference.real());
}

Outcome<WaveLoadRef> read_spur_load(const DataFile& file, double frequency, double reference,
                                    double analyser_resistance) {
  std::vector<MeasuredSpur> spurs;
  for (const SpurRow& row : read_spur_rows(file, most_reported_harmonics)) {
    const Complex current = spur_phasor(row.power, row.phase, analyser_resistance);
    spurs.push_back({row.amplitude, static_cast<std::size_t>(row.harmonic), current});
  }
  return spur_load(spurs, frequency, reference);
}

}  // namespace spurcast
