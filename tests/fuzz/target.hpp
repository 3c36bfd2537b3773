// libFuzzer's entry, for one parser. A parser may refuse its input, and must do nothing else wrong.
#pragma once

#include <cstdint>

#include "pipeline/error.hpp"
#include "pipeline/formats/data_file.hpp"

namespace spurcast {
void parse(const DataFile& file);

template <class Read>
void try_reading(Read read) {
  try {
    read();
  } catch (const InputError&) {
    return;
  }
}

}  // namespace spurcast

// NOLINTNEXTLINE(misc-definitions-in-headers): each target is one file
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  spurcast::try_reading([&] { spurcast::parse({"input", {bytes, bytes + size}}); });
  return 0;
}
