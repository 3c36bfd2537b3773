// A coil stage as later stages see it. Stages pass each other nothing but files, so this writes and reads the stored
// form of a coil's circuit model and field sources.
#pragma once

#include "kernels/coil/coil_model.hpp"
#include "kernels/coil/geometry.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {

// Known while planning; every coil stage keeps one.
struct CoilFacts {
  bool has_shape = false;
  bool has_turns = false;
  bool has_core = false;
  bool has_inductance = false;
  bool has_resistance = false;
  std::size_t turns = 0;  // the most at any point
};

inline const CoilFacts& coil_facts(const Stage& coil) { return *coil.kept<CoilFacts>(); }

// The coil that this key of `stage` names. Refuses one without a shape, or without L and R.
const Stage& coil_with_shape(const Stage& stage, std::string_view path);
void require_circuit(const Stage& stage, std::string_view path, const Stage& coil);

// These two throw std::invalid_argument where the coil has no answer.
CoilModel read_coil_model(const Stage& coil, const Point& point);
CoilSources read_coil_sources(const Stage& coil, const Point& point);

// For the coil job.
std::vector<ResultDeclaration> record_results();
void add_record_results(Stage& coil);
void store_record(Block& block, std::size_t i, const CoilModel& model, const CoilSources& sources);

}  // namespace spurcast
