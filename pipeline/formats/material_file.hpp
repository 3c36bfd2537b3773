// A maker's table of a ferrite's permeability or an enamel's permittivity. Both readers throw InputError.
#pragma once

#include <vector>

#include "pipeline/formats/data_file.hpp"

namespace spurcast {

// The relative value is real - j loss, at ascending frequencies in Hz. The loss is 0 where the file gives none.
struct MaterialRows {
  std::vector<double> frequency;
  std::vector<double> real;
  std::vector<double> loss;
};

// The series permeability. Its real part turns negative above the material's resonance.
MaterialRows read_permeability(const DataFile& file);
MaterialRows read_permittivity(const DataFile& file);

}  // namespace spurcast
