// Generic MDIF, the format of X-parameter files: blocks of typed columns, with variables before them.
#pragma once

#include <complex>
#include <map>
#include <string>
#include <vector>

#include "pipeline/formats/data_file.hpp"

namespace spurcast {

// Names are in lower case. Texts are left out.
struct GmdifBlock {
  std::string name;
  std::size_t line = 0;
  std::map<std::string, double> variables;
  std::map<std::string, std::vector<std::complex<double>>> columns;
};

// Throws InputError, naming the file and the line.
std::vector<GmdifBlock> read_gmdif(const DataFile& file);

}  // namespace spurcast
