#include "pipeline/formats/touchstone.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <numbers>
#include <optional>

#include "pipeline/error.hpp"
#include "pipeline/formats/cells.hpp"
#include "pipeline/formats/text_encoding.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

using Complex = std::complex<double>;
using Words = std::vector<std::string>;

constexpr auto npos = std::string_view::npos;
constexpr std::size_t one_port_numbers = 3;
constexpr std::size_t two_port_numbers = 9;
constexpr std::size_t triangle_numbers = 7;  // a two-port without its repeated N12 or N21
constexpr std::size_t noise_numbers = 5;

double number(const std::string& word) {
  const auto value = parse_number(word);
  if (value) return *value;
  throw InputError("expected a number, found " + in_quotes(word) +
                   (word.find(',') != npos ? "; Touchstone has decimal points, and blanks between its numbers" : ""));
}

double resistance(const std::string& word) {
  const double value = number(word);
  if (value <= 0) throw InputError("expected a positive reference resistance, found " + in_quotes(word));
  return value;
}

// Takes the lines, in lower case, one by one. The members' defaults are the format's.
class Reader {
 public:
  explicit Reader(const DataFile& file) : file_(file) {}

  void take(std::string_view line, std::size_t line_number) {
    line_ = line_number;
    const std::size_t mark = line.find('!');
    std::string_view content = trim(line.substr(0, mark));
    if (content.starts_with('[')) content = take_keyword(content);
    if (part_ == Part::passed_over) return;
    if (content.starts_with('#')) {
      take_options(split_cells(trim(content.substr(1)), ' '));
    } else if (!content.empty()) {
      take_numbers(split_cells(content, ' '));
    }
    if (mark != npos) take_comment(trim(line.substr(mark + 1)));
  }

  Network finish() {
    if (!pending_.empty()) throw InputError("the last row is incomplete. Is the file cut short?");
    if (network_.points.empty()) throw InputError("the file holds no data");
    const auto count = static_cast<double>(network_.points.size());
    if (stated_count_ && *stated_count_ != count) {
      throw InputError(fmt::format("[Number of Frequencies] is {}, and the file holds {}", *stated_count_, count));
    }
    if (!options_) file_.warn("it has no option line, so the format's default is taken: # GHz S MA R 50");
    if (with_port_impedance_ > 0 && with_port_impedance_ != network_.points.size()) {
      throw InputError(fmt::format("{} of the {} rows have a comment 'Port Impedance'; expected all or none",
                                   with_port_impedance_, count));
    }
    if (reference_is_replaced_) {
      file_.warn(
          "the data are taken as referred to the 'Port Impedance' in the comments, and not to the option line's R");
    }
    return std::move(network_);
  }

 private:
  enum class Part { data, references, passed_over };
  enum class Form { magnitude_angle, decibel_angle, real_imaginary };

  void take_options(const Words& words) {
    if (options_) {
      if (*options_ != words) file_.warn(fmt::format("the second option line, line {}, is not read", line_));
      return;
    }
    if (!network_.points.empty()) throw InputError("the option line must come before the data");
    options_ = words;
    const std::map<std::string, double> units = {{"hz", 1}, {"khz", 1e3}, {"mhz", 1e6}, {"ghz", 1e9}};
    const std::map<std::string, Network::Parameter> parameters = {{"s", Network::Parameter::scattering},
                                                                  {"z", Network::Parameter::impedance},
                                                                  {"y", Network::Parameter::admittance}};
    const std::map<std::string, Form> forms = {
        {"ma", Form::magnitude_angle}, {"db", Form::decibel_angle}, {"ri", Form::real_imaginary}};
    bool after_r = false;
    for (const std::string& word : words) {
      if (units.contains(word)) {
        hertz_ = units.at(word);
      } else if (parameters.contains(word)) {
        network_.parameter = parameters.at(word);
      } else if (forms.contains(word)) {
        form_ = forms.at(word);
      } else if (word == "r") {
        after_r = true;
      } else if (after_r) {
        references_.push_back(resistance(word));
      } else {
        throw InputError("unknown option " + in_quotes(word));
      }
    }
  }

  // Gives what is left of the line for the numbers.
  std::string_view take_keyword(std::string_view line) {
    const std::string keyword = squeezed(line.substr(0, line.find(']') + 1));
    const std::string_view value = trim(line.substr(line.find(']') + 1));
    if (keyword.empty()) throw InputError("expected a keyword between [ and ], found " + in_quotes(line));
    if (has_ended_ || (part_ == Part::passed_over && keyword != "[endinformation]")) return {};
    part_ = Part::data;
    if (keyword == "[version]") {
      network_.is_normalised = false;
      rows_may_wrap_ = true;
    } else if (keyword == "[numberofports]") {
      if (value != "1" && value != "2") throw InputError("expected one or two ports, found " + in_quotes(value));
      network_.ports = value == "1" ? 1 : 2;
    } else if (keyword == "[numberoffrequencies]") {
      stated_count_ = number(std::string(value));
    } else if (keyword == "[twoportdataorder]") {
      n12_comes_first_ = value == "12_21";
    } else if (keyword == "[matrixformat]") {
      is_triangle_ = value != "full";
    } else if (keyword == "[mixedmodeorder]") {
      throw InputError("expected single-ended data, found mixed-mode data");
    } else if (keyword == "[reference]") {
      references_.clear();
      part_ = Part::references;
      return value;
    } else if (keyword == "[begininformation]" || keyword == "[noisedata]" || keyword == "[end]") {
      if (keyword == "[noisedata]") file_.warn("its noise data are not read");
      has_ended_ = keyword != "[begininformation]";
      part_ = Part::passed_over;
    }
    return {};
  }

  // HFSS and scikit-rf give each row's port impedances below it, where the data are not renormalised.
  void take_comment(std::string_view comment) {
    constexpr std::string_view label = "port impedance";
    if (comment.find("uses the power definition") != npos) network_.has_power_waves = true;
    if (!comment.starts_with(label) || network_.points.empty()) return;
    std::vector<double> parts;
    for (const std::string& word : split_cells(trim(comment.substr(label.size())), ' ')) parts.push_back(number(word));
    const auto ports = static_cast<std::size_t>(network_.ports);
    // One complex number for each port, or their whole matrix.
    const bool is_matrix = parts.size() == 2 * ports * ports;
    if (parts.size() != 2 * ports && !is_matrix) throw InputError("expected each port's real and imaginary impedance");
    NetworkPoint& point = network_.points.back();
    for (std::size_t port = 0; port < ports; ++port) {
      const std::size_t at = 2 * port * (is_matrix ? ports + 1 : 1);
      const Complex impedance(parts[at], parts[at + 1]);
      if (impedance.real() <= 0) throw InputError("expected a port impedance with a positive real part");
      if (network_.parameter != Network::Parameter::scattering) continue;
      reference_is_replaced_ =
          reference_is_replaced_ || (!references_.empty() && impedance != point.reference.at(port));
      point.reference.at(port) = impedance;
    }
    ++with_port_impedance_;
  }

  void take_numbers(const Words& words) {
    if (words.empty()) return;
    if (part_ == Part::references) {
      for (const std::string& word : words) references_.push_back(resistance(word));
      if (references_.size() >= static_cast<std::size_t>(network_.ports)) part_ = Part::data;
      return;
    }
    for (const std::string& word : words) pending_.push_back(number(word));
    if (network_.ports == 0) network_.ports = words.size() == two_port_numbers ? 2 : 1;
    const std::size_t of_two_port = is_triangle_ ? triangle_numbers : two_port_numbers;
    const std::size_t wanted = network_.ports == 1 ? one_port_numbers : of_two_port;
    if (pending_.size() < wanted && rows_may_wrap_) return;
    const bool ascends = network_.points.empty() || pending_[0] * hertz_ > network_.points.back().frequency;
    // In version 1, a two-port's noise data begin where the frequency falls back.
    if (network_.ports == 2 && pending_.size() == noise_numbers && !ascends) {
      file_.warn(fmt::format("its noise data, from line {}, are not read", line_));
      pending_.clear();
      has_ended_ = true;
      part_ = Part::passed_over;
      return;
    }
    if (pending_.size() != wanted) {
      throw InputError(network_.points.empty() && !rows_may_wrap_
                           ? fmt::format("expected a one-port's 3 numbers or a two-port's 9, found {}", pending_.size())
                           : fmt::format("expected {} numbers in a row, found {}", wanted, pending_.size()));
    }
    if (pending_[0] < 0 || !ascends || !std::isfinite(pending_[0] * hertz_))
      throw InputError("the frequencies must ascend from 0");
    add_point();
  }

  Complex entry(std::size_t place) const {
    const double first = pending_[1 + 2 * place];
    const double second = pending_[2 + 2 * place];
    if (form_ == Form::real_imaginary) return {first, second};
    const double size = form_ == Form::decibel_angle ? std::pow(10, first / 20) : first;
    return size * std::polar(1.0, second * std::numbers::pi / 180);
  }

  void add_point() {
    constexpr double default_reference = 50;
    NetworkPoint point{line_, pending_[0] * hertz_, entry(0)};
    point.reference[0] = references_.empty() ? default_reference : references_.front();
    point.reference[1] = references_.empty() ? default_reference : references_.back();
    if (network_.ports == 2) {
      point.n21 = entry(n12_comes_first_ && !is_triangle_ ? 2 : 1);
      point.n12 = entry(n12_comes_first_ || is_triangle_ ? 1 : 2);
      point.n22 = entry(is_triangle_ ? 2 : 3);
    }
    network_.points.push_back(point);
    pending_.clear();
  }

  const DataFile& file_;
  Network network_;
  std::size_t line_ = 0;
  Part part_ = Part::data;
  bool has_ended_ = false;
  std::vector<double> pending_;  // the numbers of a row that is not yet whole

  std::optional<Words> options_;
  double hertz_ = 1e9;
  Form form_ = Form::magnitude_angle;
  std::vector<double> references_;
  std::optional<double> stated_count_;
  bool rows_may_wrap_ = false;
  bool n12_comes_first_ = false;
  bool is_triangle_ = false;

  std::size_t with_port_impedance_ = 0;  // rows
  bool reference_is_replaced_ = false;
};

}  // namespace

Network read_network(const DataFile& file) {
  const std::string text = lower_case(decode_text(file));
  Reader reader(file);
  std::size_t line_number = 0;
  try {
    for (const std::string_view line : split_lines(text)) {
      ++line_number;
      reader.take(line, line_number);
    }
    return reader.finish();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}:{}: {}", file.name, line_number, error.what()));
  }
}

}  // namespace spurcast
