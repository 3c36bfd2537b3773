// Reads a study and plans it. The one job here has a key of each kind but `file`, so no input can name another file.
#include "pipeline/study/study.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <string>

#include "pipeline/plan/handle.hpp"
#include "pipeline/plan/planner.hpp"
#include "tests/fuzz/target.hpp"

namespace spurcast {
namespace {

class PlannedOnly : public Handle {
 public:
  explicit PlannedOnly(StagePlan& plan) : Handle(plan) {
    plan.add_task(stage().axes(), 1, [] { return nullptr; });
    plan.add_result("value");
  }
};

Catalog small_catalog() {
  using namespace key;
  Catalog catalog;
  catalog.jobs.push_back(
      {"part",
       "Has a key of each kind",
       1,
       {quantity("length", "m", 0, 1, "A quantity").by_default("1 mm"), integer("turns", 1, 100, "An integer"),
        word("build", {"single", "heavy"}, "A word"), group("load", "A group"),
        quantity("load.resistance", "ohm", 1, 1e6, "In a group").required(), group("branches[]", "A list of groups"),
        quantity("branches[].voltage", "V", -10, 10, "In a list"),
        quantity("frequencies[]", "Hz", 1, 1e9, "A list of constants").fixed(),
        stage("source", {"part"}, "Another stage")},
       {{"value", "1", "Never computed"}},
       plan_with<PlannedOnly>});
  return catalog;
}

// read_study takes a path, so the text goes into a file that lives in memory.
std::string path_holding(const std::string& text) {
  static const int descriptor = memfd_create("study", 0);
  const bool written =
      ftruncate(descriptor, 0) == 0 && pwrite(descriptor, text.data(), text.size(), 0) == std::ssize(text);
  if (!written) std::abort();
  return "/proc/self/fd/" + std::to_string(descriptor);
}

}  // namespace

// A last line "--set KEY=VALUE" is an override.
void parse(const DataFile& file) {
  static const Catalog catalog = small_catalog();
  const std::string flag = "\n--set ";
  const std::size_t end = file.bytes.find(flag);
  std::vector<std::string> overrides;
  if (end != std::string::npos) overrides.push_back(file.bytes.substr(end + flag.size()));
  const Planner planner(read_study(path_holding(file.bytes.substr(0, end)), overrides), catalog);
}

}  // namespace spurcast
