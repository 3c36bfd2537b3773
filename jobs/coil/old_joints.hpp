// OLD JOINTS: the whole of this file, design.hpp and solve.hpp.
#pragma once

#include <stdexcept>

#include "jobs/coil/stage.hpp"

namespace spurcast {

inline const CoilStage& old_coil(const Stage& coil) { return dynamic_cast<const CoilStage&>(coil.handle()); }
template <class T>
T old_value(Outcome<T> outcome) {
  if (!outcome.ok()) throw std::invalid_argument(outcome.reason);
  return std::move(outcome.value);
}
inline const CoilFacts& coil_facts(const Stage& coil) { return old_coil(coil).facts(); }
inline const Stage& coil_with_shape(const Stage& stage, std::string_view path) {
  return coil_with_shape(stage.old_plan->settings(), path).stage();
}
inline void require_circuit(const Stage& stage, std::string_view path, const Stage& coil) {
  require_circuit(stage.old_plan->settings(), path, old_coil(coil));
}
inline CoilModel read_coil_model(const Stage& coil, const Point& point) {
  return old_value(old_coil(coil).model(point));
}
inline CoilSources read_coil_sources(const Stage& coil, const Point& point) {
  return old_value(old_coil(coil).sources(point));
}
inline CoilSources coil_shape(const Stage& coil, const Point& point) { return old_value(old_coil(coil).shape(point)); }
inline SolvedCoil solve_coil(const Stage& coil, const Point& point) { return old_value(old_coil(coil).solve(point)); }
inline void warn_of_short_tables(Stage& user, std::string_view path, const Stage& coil, double highest) {
  old_coil(coil).warn_beyond_data(*user.old_plan, path, user.number(path).lowest, highest);
}

}  // namespace spurcast
