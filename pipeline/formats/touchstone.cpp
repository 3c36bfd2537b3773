#include <fmt/format.h>

#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "pipeline/error.hpp"
#include "pipeline/formats/cells.hpp"
#include "pipeline/formats/instrument_files.hpp"
#include "pipeline/formats/text_encoding.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

double number(const std::string& word) {
  const auto value = parse_number(word);
  if (!value) throw InputError("expected a number, found " + in_quotes(word));
  return *value;
}

// The defaults are the format's.
struct Options {
  double hertz = 1e9;
  std::string parameter = "s";
  std::string form = "ma";
  double reference = 50;
  bool normalised = true;  // Z and Y of version 1

  void read(const std::vector<std::string>& words) {
    const std::map<std::string, double> units = {{"hz", 1}, {"khz", 1e3}, {"mhz", 1e6}, {"ghz", 1e9}};
    for (std::size_t i = 0; i < words.size(); ++i) {
      const std::string& word = words[i];
      if (units.contains(word)) {
        hertz = units.at(word);
      } else if (word == "s" || word == "y" || word == "z") {
        parameter = word;
      } else if (word == "ma" || word == "db" || word == "ri") {
        form = word;
      } else if (word == "r" && i + 1 < words.size()) {
        reference = number(words[++i]);
      } else {
        throw InputError("unknown option " + in_quotes(word));
      }
    }
  }

  std::complex<double> impedance(double first, double second) const {
    const std::complex<double> value = form == "ri" ? std::complex(first, second)
                                                    : (form == "db" ? std::pow(10, first / 20) : first) *
                                                          std::polar(1.0, second * std::numbers::pi / 180);
    if (parameter == "s") return reference * (1.0 + value) / (1.0 - value);
    return (normalised ? reference : 1) * (parameter == "z" ? value : 1.0 / value);
  }
};

}  // namespace

ImpedanceSweep read_touchstone(const DataFile& file) {
  const std::string text = lower_case(decode_text(file));
  const std::vector<std::string_view> lines = split_lines(text);
  Options options;
  bool has_options = false;
  bool reference_follows = false;
  ImpedanceSweep sweep;
  for (std::size_t i = 0; i < lines.size(); ++i) try {
      std::string_view line = trim(lines[i].substr(0, lines[i].find('!')));
      if (line.starts_with('#')) {
        if (!std::exchange(has_options, true)) options.read(split_cells(trim(line.substr(1)), ' '));
        continue;
      }
      if (line.starts_with('[')) {
        const std::string_view keyword = line.substr(0, line.find(']') + 1);
        line = trim(line.substr(keyword.size()));
        if (keyword == "[end]") break;
        if (keyword == "[version]") options.normalised = false;
        if (keyword == "[number of ports]" && line != "1")
          throw InputError("expected one port, found " + in_quotes(line));
        reference_follows = keyword == "[reference]";
        if (!reference_follows) continue;
      }
      const std::vector<std::string> words = split_cells(line, ' ');
      if (words.empty()) continue;
      if (std::exchange(reference_follows, false)) {
        options.reference = number(words[0]);
        continue;
      }
      if (words.size() != 3)
        throw InputError(fmt::format("expected a one-port's three numbers, found {}", words.size()));
      const double frequency = number(words[0]) * options.hertz;
      const std::complex<double> impedance = options.impedance(number(words[1]), number(words[2]));
      if (!std::isfinite(std::abs(impedance) + frequency) || options.reference <= 0)
        throw InputError("the impedance is not finite");
      if (frequency < 0 || (!sweep.frequency.empty() && frequency <= sweep.frequency.back()))
        throw InputError("the frequencies must ascend from 0");
      sweep.frequency.push_back(frequency);
      sweep.impedance.push_back(impedance);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}:{}: {}", file.name, i + 1, error.what()));
    }
  if (sweep.frequency.empty()) throw InputError(file.name + ": the file holds no data");
  return sweep;
}

}  // namespace spurcast
