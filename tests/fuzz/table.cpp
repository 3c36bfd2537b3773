#include "pipeline/formats/bench_files.hpp"
#include "pipeline/formats/limit_file.hpp"
#include "pipeline/formats/material_file.hpp"
#include "tests/fuzz/target.hpp"

void spurcast::parse(const DataFile& file) {
  try_reading([&] { read_load_rows(file); });
  try_reading([&] { read_limit_rows(file); });
  // The first line also serves as the user's choice of a column.
  const std::string choice = file.bytes.substr(0, file.bytes.find('\n'));
  try_reading([&] { read_permeability({file.name, file.bytes, {{"frequency", "1"}, {"permeability", choice}}}); });
}
