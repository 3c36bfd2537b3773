// libFuzzer's entry, for one parser. A parser may refuse its input, and must do nothing else wrong.
#pragma once

#include <cstdint>

#include "pipeline/error.hpp"
#include "pipeline/formats/data_file.hpp"

namespace spurcast {
void parse(const DataFile& file);
}

// NOLINTNEXTLINE(misc-definitions-in-headers): each target is one file
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  try {
    spurcast::parse({"input", {bytes, bytes + size}});
  } catch (const spurcast::InputError&) {
    return 0;
  }
  return 0;
}
