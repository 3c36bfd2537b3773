#include "pipeline/formats/instrument_files.hpp"
#include "pipeline/formats/level_files.hpp"
#include "tests/fuzz/target.hpp"

void spurcast::parse(const DataFile& file) {
  try_reading([&] { read_impedance_sweep(file); });
  try_reading([&] { read_receiver_trace(file); });
  try_reading([&] { read_antenna_factor(file); });
}
