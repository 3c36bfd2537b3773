// Bodies as ring currents on their outlines, in free space, and how they and the turns act on each other. A potential
// psi is the flux through a coaxial circle over mu0. In SI. See docs/methods/bodies.md, "Outside the bodies".
#pragma once

#include <memory>

#include "kernels/bodies/interior.hpp"
#include "kernels/coil/ring_kernel.hpp"

namespace spurcast {

class BodyField {
 public:
  // All of the bodies at one real value of s, factored. It refers to this field.
  struct Shifted {
    double shift = 0;
    std::vector<std::shared_ptr<const InteriorResponse>> interiors;
    std::vector<Matrix> admittances;  // each body's surface current for psi on its outline
    Lu factors;
  };
  struct Response {
    std::vector<double> sheets;               // the outline's currents
    std::vector<double> flux;                 // what an eddy current's coefficient feels, as `currents` is laid out
    std::vector<std::vector<double>> fields;  // each body's modes of psi
  };

  BodyField(std::span<const RingBody> bodies, std::span<const Turn> turns);
  BodyField(const BodyField&) = delete;
  BodyField& operator=(const BodyField&) = delete;

  // The eddy currents' coefficients are scaled so that their square is their loss. An insulator has none.
  std::size_t eddy_size() const { return eddy_firsts_.back(); }
  template <class Value>
  std::span<Value> of_body(std::span<Value> currents, std::size_t body) const {
    return currents.subspan(eddy_firsts_[body], eddy_firsts_[body + 1] - eddy_firsts_[body]);
  }
  const Interior& interior(std::size_t body) const { return interiors_[body]; }
  bool resolved() const { return resolved_; }

  const Shifted& at_rest() const { return at_rest_; }
  Shifted at(double shift) const;
  // To psi from outside, and to impressed eddy currents, which may be empty. At a shift, further eddy currents answer.
  Response respond(const Shifted& shifted, std::span<const double> incident, std::span<const double> currents) const;

  // Psi on the outline from sources as in WireField, and the reverse.
  std::vector<double> incident(std::span<const double> sources, std::size_t stride) const;
  void add_potentials(std::span<const double> sheets, std::span<double> potentials, std::size_t stride) const;
  // Psi of a uniform field of 1 A/m. Its product with the currents is their dipole moment.
  const std::vector<double>& uniform() const { return uniform_; }
  // The currents as strips of even density. Their shapes depend on nothing but the outline.
  void add_rings(std::span<const double> sheets, std::vector<Ring>& rings) const;

 private:
  // One Fourier term of one turn.
  struct Source {
    std::size_t turn;
    std::size_t term;
  };

  void fill_vacuum();
  void fill_turns(std::span<const Turn> turns);
  void factor(Shifted& shifted) const;
  void set_body(Shifted& shifted, std::size_t body) const;

  std::vector<RingBody> bodies_;
  Outline outline_;
  std::vector<Interior> interiors_;
  std::vector<Matrix> air_admittances_;
  std::vector<std::size_t> eddy_firsts_ = {0};
  Matrix vacuum_;  // psi on the outline, from its currents
  std::vector<Source> sources_;
  Matrix from_turns_;
  std::vector<double> uniform_;
  Shifted at_rest_;
  bool resolved_ = true;
};

}  // namespace spurcast
