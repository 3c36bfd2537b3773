// Stages of the study as they would be after some more `--set` flags. They are planned by the code that plans a run
// with those flags, on the same draws, so they have that run's bits. Nothing is written: a result is computed where it
// is read. A stage that no flag reaches is the study's own, with its stored results.
#pragma once

#include <list>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "pipeline/plan/stage_plan.hpp"
#include "pipeline/study/document.hpp"

namespace spurcast {

// What a key that takes a number has made of its text.
struct NumberAsRead {
  double value = 0;
  std::string unit;
  bool is_whole = false;
};

// An assignment is STAGE.KEY=VALUE, as after --set. One thread at a time may use this.
class Alterations {
 public:
  // `wanted` are stages of the study that have been planned. Their alterations are read at one point of `held` at a
  // time, so their blocks are cut where those axes change. A case is altered alone, as if the study had its values.
  Alterations(const StagePlan& plan, std::vector<const Stage*> wanted, Axes held);

  const Catalog& catalog() const;
  // The study's stages as it writes them.
  const Node& written() const;
  // The wanted stages and all before them, as the study has them.
  const std::vector<const Stage*>& chain() const { return chain_; }
  // Whether a change to the stage of this name changes `stage`.
  static bool reaches(const std::string& changed, const Stage& stage);

  // Reads the stage's keys after the assignment, without planning it, and gives the number at `path`, which is
  // STAGE.KEY. Throws InputError, also where that is no number.
  NumberAsRead read_number(const std::string& assignment, const std::string& path) const;

  // The wanted stages, in their order. Throws InputError where a run with these flags would be refused.
  using Stages = std::vector<std::shared_ptr<const Stage>>;
  Stages alter(const std::vector<std::string>& assignments) const;

 private:
  struct Recent {
    std::string cause;  // the assignments that reach it
    std::shared_ptr<Stage> stage;
  };

  std::shared_ptr<Planner> planner_for(const std::vector<std::string>& assignments) const;
  std::shared_ptr<Stage> find_recent(const Stage& original, const std::string& cause) const;
  void remember(const Stage& original, Recent recent) const;
  void prepare(Stage& stage) const;

  const Planner& base_;
  std::vector<const Stage*> wanted_;
  std::vector<const Stage*> chain_;
  Axes held_;
  // A stage that only some of the assignments reach is often wanted again. The latest come first.
  mutable std::map<const Stage*, std::list<Recent>> recent_;
};

}  // namespace spurcast
