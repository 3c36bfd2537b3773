#include "pipeline/formats/table.hpp"

#include "tests/fuzz/target.hpp"

void spurcast::parse(const DataFile& file) {
  Table(file, {{{"voltage"}, "V"}, {{"resistance"}, "ohm"}, {{"band"}, "", 0, 0, false, true}}).sort_by("voltage");
}
