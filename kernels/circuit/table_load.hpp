// A load from a table of parallel R and C against voltage, in SI. 1 / R and C follow monotone cubics between the
// rows and are constant below the first; beyond the last, current and charge go on as straight lines.
// See "Loads" in docs/methods/link.md.
#pragma once

#include <vector>

#include "kernels/circuit/load.hpp"

namespace spurcast {

// Two or more rows; the voltages ascend.
struct LoadTable {
  std::vector<double> voltage;
  std::vector<double> resistance;
  std::vector<double> capacitance;
};

// The reading of Oleszek (2021): i = u / R(|u|) + C(|u|) du/dt.
LoadRef instantaneous_load(const LoadTable& table);

// The load whose first harmonic, under a sine of each amplitude, is the table's: the inverse describing function.
LoadRef first_harmonic_load(const LoadTable& table);

// A local straight-line fit of ln R and C, with Gaussian weights of this standard deviation in volts.
LoadTable smoothed(const LoadTable& table, double width);

// Equations (86) and (87) of this degree, fitted in Chebyshev polynomials for the least relative error.
struct PolynomialFit {
  double resistance = 0;
  double capacitance = 0;
  std::vector<double> conductance_terms;
  std::vector<double> capacitance_terms;
  double misfit = 0;  // the largest relative error at a row
};
PolynomialFit fit_polynomials(const LoadTable& table, int degree);

}  // namespace spurcast
