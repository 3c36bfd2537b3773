#include "pipeline/formats/material_file.hpp"

#include <fmt/format.h>

#include <cmath>

#include "pipeline/formats/table.hpp"

namespace spurcast {
namespace {

constexpr double largest_value = 1e6;
// A bridge that resolves its angle to a degree can read a small loss this far below zero, relative to the real part.
constexpr double loss_noise = 0.02;

struct Material {
  std::string quantity;
  std::string letter;      // its symbol, where there is no Greek
  std::string qualifiers;  // of both parts
  double min;              // of the real part
  double max;
};

MaterialRows read_material(const DataFile& file, const Material& material) {
  const std::string qualifiers = fmt::format("{} {} {}", material.quantity, material.letter, material.qualifiers);
  const Column real{.names = {material.quantity, "real", material.letter},
                    .unit = "1",
                    .min = material.min,
                    .max = material.max,
                    .qualifiers = qualifiers + " real"};
  const Column frequency{.names = {"frequency"}, .unit = "Hz", .min = 1, .max = 1e10, .known_by_unit = true};
  const Column loss{.names = {"loss", "imaginary"},
                    .unit = "1",
                    .min = -largest_value,
                    .max = largest_value,
                    .required = false,
                    .qualifiers = qualifiers + " loss imaginary"};
  const Column tangent{.names = {"loss_tangent"}, .unit = "1", .min = 0, .max = 100, .required = false};
  Table table(file, {frequency, real, loss, tangent}, Gaps::skip_row);
  table.sort_by("frequency");
  if (table.has("loss") && table.has("loss_tangent"))
    file.warn("the loss tangent is not read, since the loss is given too");

  MaterialRows rows{table.numbers("frequency"), table.numbers(real.name()), {}};
  std::vector<std::size_t> raised;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    const double size = std::abs(rows.real[i]);
    double value = table.has("loss_tangent") ? table.numbers("loss_tangent")[i] * size : 0;
    if (table.has("loss")) value = table.numbers("loss")[i];
    if (value < -loss_noise * size || (value < 0 && table.rows() == raised.size() + 1)) {
      table.refuse(i, "the loss is negative. The value is taken as real - j loss, so change the column's sign");
    }
    if (value < 0) raised.push_back(i);
    rows.loss.push_back(std::fmax(value, 0));
  }
  if (!raised.empty()) {
    file.warn(fmt::format("a slightly negative loss is taken as 0 in {} of the rows, first in {}", raised.size(),
                          table.where(raised[0])));
  }
  return rows;
}

}  // namespace

MaterialRows read_permeability(const DataFile& file) {
  return read_material(file,
                       {"permeability", "u", "relative r series initial i complex", -largest_value, largest_value});
}

MaterialRows read_permittivity(const DataFile& file) {
  return read_material(file, {"permittivity", "e", "relative r complex", 1, 100});
}

}  // namespace spurcast
