#include "pipeline/formats/spice/netlist.hpp"

#include "tests/fuzz/target.hpp"

// With no folder, it opens no file.
void spurcast::parse(const DataFile& file) {
  const spice::Netlist netlist = spice::read_netlist(file, {});
  constexpr double celsius = 27;
  netlist.formulas.evaluate({&celsius, 1});
  spice::write_netlist(netlist);
}
