#include "pipeline/formats/gmdif.hpp"

#include "tests/fuzz/target.hpp"

void spurcast::parse(const DataFile& file) { read_gmdif(file); }
