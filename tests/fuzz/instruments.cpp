#include "pipeline/formats/instrument_files.hpp"

#include "tests/fuzz/target.hpp"

void spurcast::parse(const DataFile& file) {
  if (file.bytes.size() % 2 == 0) {
    read_impedance_sweep(file);
  } else {
    read_receiver_trace(file);
  }
}
