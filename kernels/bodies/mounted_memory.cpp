#include "kernels/bodies/mounted_memory.hpp"

#include <algorithm>

#include "kernels/bodies/body_mesh.hpp"
#include "kernels/bodies/reduction.hpp"
#include "kernels/coil/turn_currents.hpp"

namespace spurcast {

// The counts are round figures from measured runs; docs/validation/coils.md compares the sum with their peaks.
std::size_t mounted_bytes(const CoilAssembly& assembly) {
  constexpr std::size_t outline_degree = 3;
  constexpr std::size_t outline_matrices = 8;
  constexpr std::size_t terms_on_outline = 4;  // for each turn
  constexpr std::size_t rings_for_each_turn = 4;
  constexpr std::size_t usual_modes = 48;
  constexpr std::size_t other_vectors = 10;

  const WoundWire& wire = assembly.windings[0];
  const std::size_t turns = wire.turns.size();
  const std::unique_ptr<Conductors> conductors = make_conductors(wire);
  Outline outline(outline_degree);
  for (const RingBody& body : assembly.bodies) outline.add_body(mesh_body(body, assembly.bodies, wire.turns), true);

  const std::size_t modes = EddyReduction::most_vectors(conductors->size(), usual_modes);
  const std::size_t for_each_mode = 2 * conductors->size() + turns * (conductors->stride() + rings_for_each_turn);
  const std::size_t values = modes * for_each_mode + other_vectors * conductors->size() +
                             outline.size() * (outline_matrices * outline.size() + terms_on_outline * turns);
  return values * sizeof(double) + WireField::bytes_for(wire_circles(wire.turns),
                                                        static_cast<int>(conductors->stride() / 2),
                                                        EddySystem::multipole_tolerance);
}

}  // namespace spurcast
