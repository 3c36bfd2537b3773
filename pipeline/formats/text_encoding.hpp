// Text as Windows, spreadsheets and instruments save it.
#pragma once

#include <string>

#include "pipeline/formats/data_file.hpp"

namespace spurcast {

// To UTF-8 with \n line ends. Takes a byte-order mark, UTF-16 and UTF-32; bytes that are not UTF-8 are read as
// Windows-1252, whose micro and degree signs the other Windows code pages share. Throws InputError for a binary file.
std::string decode_text(const DataFile& file);

}  // namespace spurcast
