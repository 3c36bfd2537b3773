// The handle of a stage that searches. Each of its points tries many designs, and which they are shows only as it
// runs. So its blocks tell little of its cost, of its progress or of the work that a kill must not lose.
#pragma once

#include <atomic>
#include <string>

#include "pipeline/plan/handle.hpp"
#include "pipeline/store/journal.hpp"

namespace spurcast {

class SearchHandle : public Handle {
 public:
  using Handle::Handle;

  // A sentence for `check`.
  virtual std::string cost() const = 0;

  // The pipeline opens it before the stage runs, and the worker notes each design there.
  Journal& journal() const { return journal_; }
  // The worker sets it, and the thread that shows the progress reads it.
  double share_done() const { return share_done_; }
  void set_share_done(double share) const { share_done_ = share; }

 private:
  mutable Journal journal_;
  mutable std::atomic<double> share_done_ = 0;
};

// Null for a stage that does not search.
inline const SearchHandle* as_search(const Stage& stage) { return dynamic_cast<const SearchHandle*>(&stage.handle()); }

}  // namespace spurcast
