// Talking to SLURM, and reading its formats.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace spurcast {

// Of a time limit as sbatch takes it; none for any other text. 0 stands for no limit.
std::optional<std::uint64_t> limit_seconds(const std::string& time);

// Throws InputError where the site allows no array of so many jobs. A site that does not say is trusted.
void check_array_size(std::uint64_t jobs);

// The job's id in what `sbatch --parsable` printed, or "". Some sites print a banner around it.
std::string job_id_in(const std::string& answer);

}  // namespace spurcast
