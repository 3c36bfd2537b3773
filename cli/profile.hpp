// A site's SLURM settings, which stay out of the study.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace spurcast {

struct Profile {
  std::map<std::string, std::string>
      values;  // account, partition, time, nodes, ntasks, tasks_per_node, warning, template
  std::vector<std::string> modules, launcher, options;
  std::vector<std::string> warnings;  // for the user
};

// `name` is a file, or one of those in slurm/. `overrides` replace its values, where they are not empty. Throws
// InputError, also for a value that could not stand safely in an #SBATCH line.
Profile read_profile(const std::string& name, const std::map<std::string, std::string>& overrides);

}  // namespace spurcast
