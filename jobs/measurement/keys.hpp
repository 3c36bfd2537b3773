// The `measurement` job's keys, and the bench that they describe.
#pragma once

#include <string>
#include <vector>

#include "models/bench/bench.hpp"
#include "pipeline/study/settings.hpp"

namespace spurcast {

std::vector<Key> measurement_keys();

// The labels of the axis `input`, in the order of reading_inputs.
std::vector<std::string> input_labels();

// What the study says of every reading. The three values that a null gives are left at 0.
Reading common_reading(const Settings& settings, const Point& point);
BenchDescription bench_at(const Settings& settings, const Point& point);

}  // namespace spurcast
