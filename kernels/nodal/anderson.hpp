// Anderson's acceleration of an iteration x <- x + f(x). For a linear f it is GMRES (Walker and Ni, SIAM Journal on
// Numerical Analysis 49, 2011).
#pragma once

#include <vector>

namespace spurcast::nodal {

class Anderson {
 public:
  // From f at the present x, the step to take. The caller must take just that step.
  std::vector<double> step(const std::vector<double>& f);

 private:
  std::vector<double> last_f_, last_step_;
  // The changes of f, made orthonormal, and the changes of x + f that go with them.
  std::vector<std::vector<double>> directions_, effects_;
};

}  // namespace spurcast::nodal
