// The `load` and `source` keys, which `link` and `front_end` share.
#pragma once

#include <vector>

#include "kernels/circuit/link.hpp"
#include "kernels/circuit/port_solver.hpp"
#include "kernels/circuit/table_load.hpp"
#include "kernels/circuit/transient.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {

inline constexpr int most_reported_harmonics = 127;

std::vector<Key> load_keys();
// Frequency, amplitude, resistance and waveform; then `harmonics`, `branch` and `method`.
std::vector<Key> source_keys();

// While planning: reads the load's table and defines the axes `harmonic` and, for a transient, `cycle`.
void plan_load(Stage& stage);
int reported_harmonics(const Stage& stage);

// The stage that writes the load out: this one, or the front end that it names.
const Stage& load_owner(const Stage& stage);
bool has_wave_load(const Stage& stage);
LoadRef load_at(const Stage& stage, const Point& point);
Source source_at(const Stage& stage, const Point& point);
PortSolver port_solver_at(const Stage& stage, const Point& point);
Axes solver_axes(const Stage& stage);

inline bool is_transient(const Stage& stage) { return stage.word("method") == "transient"; }
// Sets the point's status, flags and `periods`, and returns whether it has an answer.
bool run_transient(const Stage& stage, const StateEquations& equations, const Load& load, const Source& source,
                   Block& block, std::size_t i, Transient& result);

// The status and flags that a solution earns.
void judge(const PortSolution& solution, const Load& load, std::uint8_t& status, std::uint32_t& flags);

}  // namespace spurcast
