// What the tests of the readers share.
#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "pipeline/error.hpp"
#include "pipeline/formats/data_file.hpp"

namespace spurcast {

using Numbers = std::vector<double>;

inline DataFile sample_file(const std::string& name) { return read_data_file(SPURCAST_TEST_DATA "/files/" + name); }

inline testing::AssertionResult holds(const std::string& message, const std::string& words) {
  if (message.find(words) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "expected \"" << words << "\" in \"" << message << '"';
}

inline std::string warnings_of(const DataFile& file) {
  std::string all;
  for (const std::string& warning : file.warnings) all += warning + "\n";
  return all;
}

template <class Read>
std::string refusal_of(Read read, const DataFile& file) {
  try {
    read(file);
  } catch (const InputError& error) {
    return error.what();
  }
  return "no refusal";
}

}  // namespace spurcast
