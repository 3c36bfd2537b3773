#include "jobs/coupling/posed_windings.hpp"

namespace spurcast {

struct PosedWindings::Pairs {};

PosedWindings::PosedWindings(const CouplingStage* /*coupling*/) {}
PosedWindings::~PosedWindings() = default;
bool PosedWindings::are_needed(const CouplingStage* /*coupling*/) { return false; }
Windings PosedWindings::at(const Point& /*point*/) { return {}; }

}  // namespace spurcast
