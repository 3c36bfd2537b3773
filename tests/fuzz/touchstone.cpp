#include "pipeline/formats/instrument_files.hpp"

#include "tests/fuzz/target.hpp"

void spurcast::parse(const DataFile& file) { read_touchstone(file); }
