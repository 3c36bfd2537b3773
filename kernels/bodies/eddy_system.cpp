#include "kernels/bodies/eddy_system.hpp"

#include <algorithm>

#include "kernels/coil/turn_currents.hpp"

namespace spurcast {
namespace {

std::vector<Turn> all_turns(const CoilAssembly& assembly) {
  std::vector<Turn> turns;
  for (const WoundWire& wire : assembly.windings) turns.insert(turns.end(), wire.turns.begin(), wire.turns.end());
  return turns;
}

std::vector<std::unique_ptr<Conductors>> all_conductors(const CoilAssembly& assembly) {
  std::vector<std::unique_ptr<Conductors>> all;
  for (const WoundWire& wire : assembly.windings) all.push_back(make_conductors(wire));
  return all;
}

WireField field_of(std::span<const Turn> turns, std::span<const std::unique_ptr<Conductors>> conductors) {
  std::size_t stride = 0;
  for (const auto& wire : conductors) stride = std::max(stride, wire->stride());
  return {RingKind::current, wire_circles(turns), static_cast<int>(stride / 2), EddySystem::multipole_tolerance};
}

}  // namespace

EddySystem::EddySystem(const CoilAssembly& assembly)
    : assembly_(assembly),
      turns_(all_turns(assembly)),
      conductors_(all_conductors(assembly)),
      wires_(field_of(turns_, conductors_)),
      bodies_(assembly.bodies, turns_) {
  for (const auto& wire : conductors_) firsts_.push_back(firsts_.back() + wire->size());
}

bool EddySystem::resolved() const {
  constexpr double most_wire_share = 0.3;  // of its turn's radius; a thicker wire bends too much for the multipoles
  return bodies_.resolved() && std::ranges::all_of(conductors_, [](const auto& wire) { return wire->resolved(); }) &&
         std::ranges::all_of(turns_, [](const Turn& turn) { return turn.wire_radius < most_wire_share * turn.radius; });
}

std::vector<double> EddySystem::one_ampere(std::size_t port) const {
  std::vector<double> x(size());
  add_scaled(assembly_.windings[port].turn_current, conductors_[port]->one_ampere(), of_port(std::span(x), port));
  return x;
}

void EddySystem::remove_net_currents(std::vector<double>& x) const {
  for (std::size_t port = 0; port < ports(); ++port) {
    const std::span<double> mine = of_port(std::span(x), port);
    std::vector<double> eddies(mine.begin(), mine.end());
    conductors_[port]->remove_net_currents(eddies);
    std::ranges::copy(eddies, mine.begin());
  }
}

// Each winding has its own count of Fourier terms, and the field has the greatest.
EddySystem::Effect EddySystem::effect_of(std::span<const double> x) const {
  Effect effect{.sources = std::vector<double>(wires_.size())};
  std::size_t turn = 0;
  for (std::size_t port = 0; port < ports(); ++port) {
    const std::vector<double> mine = conductors_[port]->sources(of_port(x, port));
    const std::size_t terms = conductors_[port]->stride();
    for (std::size_t at = 0; at < mine.size(); at += terms, ++turn)
      std::copy_n(&mine[at], terms, &effect.sources[turn * stride()]);
  }
  std::vector<double> potentials(wires_.size());
  wires_.apply(effect.sources, potentials);
  BodyField::Response response = bodies_.respond(bodies_.at_rest(), incident(effect), x.subspan(firsts_.back()));
  bodies_.add_potentials(response.sheets, potentials, stride());
  turn = 0;
  for (std::size_t port = 0; port < ports(); ++port) {
    const std::size_t terms = conductors_[port]->stride();
    std::vector<double> mine(assembly_.windings[port].turns.size() * terms);
    for (std::size_t at = 0; at < mine.size(); at += terms, ++turn)
      std::copy_n(&potentials[turn * stride()], terms, &mine[at]);
    const std::vector<double> flux = conductors_[port]->inductance_times(of_port(x, port), mine);
    effect.flux.insert(effect.flux.end(), flux.begin(), flux.end());
  }
  effect.flux.insert(effect.flux.end(), response.flux.begin(), response.flux.end());
  effect.sheets = std::move(response.sheets);
  return effect;
}

std::vector<double> EddySystem::relax(const BodyField::Shifted& shifted, std::span<const double> x) const {
  std::vector<double> y(x.begin(), x.end());
  for (std::size_t port = 0; port < ports(); ++port)
    conductors_[port]->relax(shifted.shift, of_port(std::span(y), port));
  remove_net_currents(y);
  if (bodies_.eddy_size() > 0) {
    const std::span<double> eddies = std::span(y).subspan(firsts_.back());
    add_scaled(-shifted.shift, bodies_.respond(shifted, {}, eddies).flux, eddies);
  }
  return y;
}

// A turn's two dipoles are two pairs of filaments inside its wire.
std::vector<Ring> EddySystem::rings(const Effect& effect, double net) const {
  std::vector<Ring> all;
  for (std::size_t i = 0; i < turns_.size() && !assembly_.windings[0].is_section; ++i) {
    const Turn& turn = turns_[i];
    const double* terms = &effect.sources[i * stride()];
    const double root = std::sqrt(turn.radius);
    const double mean = mean_gain(RingKind::current, {turn.radius, turn.axial, turn.wire_radius});
    const double rest = mean * terms[0] / root - net;
    constexpr double apart = 0.25;  // of the wire's radius, either way
    for (const double sign : {-1.0, 1.0}) {
      const double step = sign * apart * turn.wire_radius;
      const double gain = sign / (2 * apart);
      all.push_back({turn.radius + step, turn.axial, 0, 0, gain * terms[1] / std::sqrt(turn.radius + step)});
      all.push_back({turn.radius, turn.axial + step, 0, 0, gain * terms[2] / root + rest / 2});
    }
  }
  bodies_.add_rings(effect.sheets, all);
  return all;
}

void EddySystem::add_turn_losses(std::span<const double> x, std::span<double> losses) const {
  const std::size_t each = conductors_[0]->size() / losses.size();
  for (std::size_t i = 0; i < losses.size(); ++i)
    losses[i] += dot(x.subspan(i * each, each), x.subspan(i * each, each));
}

void EddySystem::add_body_losses(std::span<const double> x, std::span<double> losses) const {
  for (std::size_t b = 0; b < losses.size(); ++b) {
    const std::span<const double> mine = bodies_.of_body(x.subspan(firsts_.back()), b);
    losses[b] += dot(mine, mine);
  }
}

}  // namespace spurcast
