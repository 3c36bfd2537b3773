#include "pipeline/study/units.hpp"

#include "tests/fuzz/target.hpp"

void spurcast::parse(const DataFile& file) {
  for (const char* unit : {"m", "ohm", "1", "deg", "A", "dBuV/m", "S/m"}) {
    try_reading([&] { format_quantity(parse_quantity(file.bytes, unit), unit); });
  }
}
