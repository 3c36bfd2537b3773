// The objective and the conditions: which values of which results they are, and what a design's worst come to.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "jobs/reduction/variable.hpp"
#include "kernels/search/search.hpp"
#include "models/outcome.hpp"

namespace spurcast {

// Some of a result's values.
struct Measure {
  std::string item;   // the key that names it
  std::string label;  // on the axis `condition`: "link.secondary_voltage.1.magnitude"
  std::string name;   // for sentences: "link.secondary_voltage (harmonic 1)"
  std::string unit;
  ResultRef source;                           // in the study as it is written
  std::map<std::string, std::string> places;  // by the name of one of the result's own axes
};

// One side of a condition.
struct Bound {
  std::size_t measure = 0;
  bool is_minimum = false;
  const Number* limit = nullptr;
};

// What a design comes to, with the worst of every pose and sample.
struct Assessment {
  double objective = 0;
  std::vector<double> slacks;  // for each bound: how far it is kept, negative where it is not
  std::vector<double> values;  // the values at which it is kept least
  // Of the points behind those. A yield has an answer even where some of its samples have none.
  Standing standing;
  bool is_cut_short = false;  // the objective is only known to be at least this, as a range at a map's edge is
  bool is_refused = false;    // a run would not take this design
};

class Goals {
 public:
  // Throws InputError.
  explicit Goals(const Settings& settings);

  // The objective, and then each entry of `require`.
  const std::vector<Measure>& measures() const { return measures_; }
  const Measure& objective() const { return measures_.front(); }
  bool maximizes() const { return maximizes_; }
  const std::vector<Bound>& bounds() const { return bounds_; }
  std::vector<const Stage*> stages() const;  // of each measure

  // `altered` stand for stages(). It takes the worst over all axes but those that are `held` at the point.
  Assessment assess(const std::vector<const Stage*>& altered, const Axes& held, const Point& point) const;
  Assessment without_answer(Standing standing) const;

  // To and from the search's terms, in which less is better. The reason is lost on the way.
  std::size_t notes() const;
  search::Figures figures(const Assessment& assessment) const;
  Assessment assessment(const search::Figures& figures) const;

 private:
  std::vector<Measure> measures_;
  bool maximizes_ = false;
  std::vector<Bound> bounds_;
};

}  // namespace spurcast
