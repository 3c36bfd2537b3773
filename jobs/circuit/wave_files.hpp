// Loads that are X-parameters, from a file. One that cannot be parsed throws InputError; one that is parsed and
// describes no load has no answer, and says why.
#pragma once

#include "models/link/loads.hpp"
#include "pipeline/formats/data_file.hpp"

namespace spurcast {

Outcome<WaveLoadRef> read_xnp_load(const DataFile& file);

// `reference` is all that was in series with the load.
Outcome<WaveLoadRef> read_spur_load(const DataFile& file, double frequency, double reference,
                                    double analyser_resistance);

}  // namespace spurcast
