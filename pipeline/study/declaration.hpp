// What a job declares once: its keys and its results. Validation, `describe`, the schema, the reference page and the
// HDF5 attributes all come from here.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace spurcast {

class Handle;
class Stage;
class StagePlan;
struct Summary;

enum class Kind { group, quantity, integer, word, text, boolean, file, stage, result };

// One key of a stage. A path joins groups with dots; `[]` stands for every item of a list and `[2]` for one position:
// "source.frequency", "frequencies[]", "load.branches[].count", "poses[][3]".
// A path may be declared several times with different kinds ("auto" or a quantity; a stage's name or a group).
// Keys are read, and their sweeps ordered, as they are declared.
struct Key {
  std::string path;
  Kind kind = Kind::group;
  std::string help;
  std::string unit;  // see units.hpp
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();
  std::vector<std::string> choices;     // words, or the jobs that a named stage may have (none: any)
  std::optional<std::string> fallback;  // the default, as a study would write it
  bool is_required = false;
  bool is_fixed = false;
  bool is_pose = false;
  bool is_implied = false;
  std::string unit_key;
  std::string condition_key;
  std::vector<std::string> condition_words;

  // A key's default and requirement count only where its group is present.
  Key by_default(std::string value) const;
  Key required() const;
  // For a group: present, with its defaults, even where the study leaves it out.
  Key implied() const;
  // Neither a sweep nor a tolerance.
  Key fixed() const;
  // Its sweep is a pose axis: these come after all other sweeps, and so vary fastest.
  Key pose_axis() const;
  // Takes the unit of the result that this earlier key of the same group names.
  Key unit_of(std::string sibling) const;
  // Exists only where this earlier word key of the same group has one of these values.
  Key when(std::string sibling, std::vector<std::string> words) const;
};

inline bool is_numeric(const Key* key) { return key->kind == Kind::quantity || key->kind == Kind::integer; }

namespace key {
Key group(std::string path, std::string help);
Key quantity(std::string path, std::string unit, double min, double max, std::string help);
Key integer(std::string path, double min, double max, std::string help);
Key word(std::string path, std::vector<std::string> choices, std::string help);  // matched without case or spaces
Key text(std::string path, std::string help);
Key boolean(std::string path, std::string help);
Key file(std::string path, std::string help);
Key stage(std::string path, std::vector<std::string> jobs, std::string help);
Key result(std::string path, std::string help);  // STAGE.RESULT
}  // namespace key

// In a file a complex result has a last axis `part`. `byte` and `mask` are unsigned, of 8 and 32 bits.
enum class Type { real, complex, byte, mask };

struct ResultDeclaration {
  std::string name;
  std::string unit;
  std::string help;
  std::vector<std::string> axes = {};  // its own, after those of the stage's points
  Type type = Type::real;
};

struct Job {
  std::string name;
  std::string help;
  int revision = 1;  // raise it when the job's numbers change, so that stored results are computed again
  std::vector<Key> keys;
  std::vector<ResultDeclaration> results;
  // plan_with<the job's handle>: checks what the keys' declarations cannot, and adds the stage's tasks.
  std::unique_ptr<Handle> (*plan)(StagePlan&) = nullptr;
};

// What a value of `status`, or a bit of `flags`, means.
struct Meaning {
  std::uint32_t value;
  std::string name;
  std::string help;
  std::string advice = {};  // what to do about it, in whole sentences
};

struct Catalog {
  std::vector<Job> jobs;
  std::vector<Meaning> statuses;
  std::vector<Meaning> flags;
  std::string program_version;
};

}  // namespace spurcast
