// Galerkin's equations (E2) for the charges on the enamels' surfaces, which are symmetric and positive definite. In SI.
// See docs/methods/coils.md, "Capacitance". A vector holds a Fourier series for each turn, as in WireField.
#pragma once

#include <span>
#include <vector>

#include "kernels/coil/contacts.hpp"
#include "kernels/coil/wire_field.hpp"
#include "kernels/numerics/conjugate_gradients.hpp"

namespace spurcast {

// A contact's charge is a peak whose harmonics fall as offset^n. Those down to exp(-decay) are kept, and so are the
// terms between neighbours above the tolerance. Both are empirical; the validation pages say how well they hold.
struct ChargeDetail {
  double decay = 5;
  double multipole_tolerance = 5e-4;
};

class ChargeSystem {
 public:
  // In coulombs, for each unit of the product of a charge's series with a potential's.
  static constexpr double charge_unit = 4 * pi * pi * epsilon0;

  ChargeSystem(std::span<const Turn> turns, double permittivity, ChargeDetail detail = {});
  // While it solves.
  static Footprint footprint(std::span<const Turn> turns, double permittivity, ChargeDetail detail = {});

  std::size_t size() const { return field_.size(); }
  std::size_t stride() const { return stride_; }
  // False where the enamel is too thin for the highest order.
  bool resolved() const;
  const std::vector<Contact>& contacts() const { return contacts_; }
  // The potentials where one volt across the coil rises evenly along its wire, and where every turn is at one volt.
  const std::vector<double>& even_rise() const { return drive_; }
  const std::vector<double>& one_volt() const { return total_; }

  // A floating winding takes on the common voltage that leaves it no net charge.
  enum class Winding { floating, held };
  // For the charges, to a relative error whose square is that of the energy.
  Iterate solve(std::span<const double> potentials, Winding winding, double tolerance) const;
  // The energy's derivative by ln(permittivity), in the units of the charges' product with their potentials.
  double in_enamel(std::span<const double> charges) const;

 private:
  void apply(std::span<const double> x, std::span<double> y) const;
  void smooth(std::span<const double> x, std::span<double> y) const;

  std::vector<Contact> contacts_;
  double wanted_order_;
  WireField field_;
  std::size_t stride_;
  std::vector<double> drive_;  // the turns' voltages, for one volt across the coil
  std::vector<double> total_;  // its product with the charges is their sum
  std::vector<double> smoothed_total_;
  double total_weight_ = 0;           // the product of those two
  std::vector<double> enamel_;        // the voltage across the enamel, for a unit of each charge
  std::vector<double> enamel_slope_;  // its derivative by -ln(permittivity)
  std::vector<double> diagonal_;      // roughly the inverse of the equations' diagonal
  std::vector<double> shapes_;        // each contact's charge, as series on its two turns
};

}  // namespace spurcast
