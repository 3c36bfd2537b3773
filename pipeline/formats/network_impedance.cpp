// A part's impedance from a network analyser's file. The equations are in docs/methods/bench.md.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "pipeline/error.hpp"
#include "pipeline/formats/connection.hpp"
#include "pipeline/formats/instrument_files.hpp"
#include "pipeline/formats/touchstone.hpp"

namespace spurcast {
namespace {

using Complex = std::complex<double>;
using Parameter = Network::Parameter;

// Below -60 dB, S21 is an analyser's leakage. A part in series would have to exceed 100 kohm over the whole sweep.
constexpr double leakage = 1e-3;
// The data fit a connection where its identity holds to this part of S21, and this much better than the other's.
constexpr double identity_tolerance = 0.3;
constexpr double clearly_better = 0.2;

constexpr std::string_view remedy =
    "Say in the study how the part was connected: {name: FILE, connection: reflection, series_through or "
    "shunt_through}";

const std::string& name_of(Connection connection) { return connection_words[static_cast<std::size_t>(connection)]; }

// A two-port's Z or Y as S. With n the normalised matrix, S = (n - 1) / (n + 1) for Z, and its negative for Y.
void convert_to_scattering(Network& network) {
  const bool is_impedance = network.parameter == Parameter::impedance;
  for (NetworkPoint& point : network.points) {
    const auto normalised = [&](Complex value, std::size_t row, std::size_t column) {
      const Complex scale = network.is_normalised ? 1 : std::sqrt(point.reference.at(row) * point.reference.at(column));
      return is_impedance ? value / scale : value * scale;
    };
    const Complex n11 = normalised(point.n11, 0, 0);
    const Complex n21 = normalised(point.n21, 1, 0);
    const Complex n12 = normalised(point.n12, 0, 1);
    const Complex n22 = normalised(point.n22, 1, 1);
    const Complex divisor = ((n11 + 1.0) * (n22 + 1.0) - n12 * n21) * (is_impedance ? 1.0 : -1.0);
    point.n11 = ((n11 - 1.0) * (n22 + 1.0) - n12 * n21) / divisor;
    point.n21 = 2.0 * n21 / divisor;
    point.n12 = 2.0 * n12 / divisor;
    point.n22 = ((n11 + 1.0) * (n22 - 1.0) - n12 * n21) / divisor;
  }
  network.parameter = Parameter::scattering;
}

Complex impedance_at(const Network& network, const NetworkPoint& point, Connection connection) {
  const Complex first = point.reference[0];
  const Complex second = point.reference[1];
  if (connection == Connection::reflection) {
    const Complex value = point.n11;
    const double scale = network.is_normalised ? first.real() : 1;
    if (network.parameter == Parameter::impedance) return scale * value;
    if (network.parameter == Parameter::admittance) return scale * (1.0 / value);
    if (network.has_power_waves) return (std::conj(first) + first * value) / (1.0 - value);
    return first * (1.0 + value) / (1.0 - value);
  }
  // Some programs save a transmission alone, as a one-port.
  const Complex s21 = network.ports == 1 ? point.n11 : point.n21;
  const Complex through = 2.0 * std::sqrt(first * second) / s21 - first - second;
  return connection == Connection::series_through ? through : first * second / through;
}

template <class Value>
double rms(const Network& network, Value value) {
  double sum = 0;
  for (const NetworkPoint& point : network.points) sum += std::norm(value(point));
  return std::sqrt(sum / static_cast<double>(network.points.size()));
}

// A part in series carries one current, and one in shunt has one voltage. With equal references that gives
// S11 + S21 = 1 and S21 - S11 = 1.
std::optional<Connection> connection_by_identity(const Network& network) {
  const auto ratio = [](const NetworkPoint& p) { return std::sqrt(p.reference[0] / p.reference[1]); };
  const double passed = rms(network, [](const NetworkPoint& p) { return p.n21; });
  const double series = rms(network, [&](const NetworkPoint& p) { return p.n11 + p.n21 * ratio(p) - 1.0; });
  const double shunt = rms(network, [&](const NetworkPoint& p) { return p.n21 / ratio(p) - p.n11 - 1.0; });
  const auto fits = [&](double own, double other) {
    return own < identity_tolerance * passed && own < clearly_better * other;
  };
  if (passed > 0 && fits(series, shunt)) return Connection::series_through;
  if (passed > 0 && fits(shunt, series)) return Connection::shunt_through;
  if (passed < leakage) return Connection::reflection;
  return {};
}

bool is_blank(const Network& network, Complex NetworkPoint::*entry) {
  constexpr double placeholder = 1e-9;  // what was not measured is saved as 0, or as -200 dB or less
  return rms(network, [&](const NetworkPoint& point) { return point.*entry; }) < placeholder;
}

Connection find_connection(const DataFile& file, const Network& network) {
  if (is_blank(network, &NetworkPoint::n11)) {
    if (is_blank(network, &NetworkPoint::n21))
      throw InputError(file.name + ": S11 and S21 are zero, and the part must be on port 1");
    // The two readings of S21 have a real product, so only one of them is an inductor's.
    const NetworkPoint& lowest =
        network.points.at(network.points.size() > 1 && network.points[0].frequency == 0 ? 1 : 0);
    const bool in_series = impedance_at(network, lowest, Connection::series_through).imag() > 0;
    const Connection connection = in_series ? Connection::series_through : Connection::shunt_through;
    file.warn(
        fmt::format("it holds no S11. S21 is read as {}, which alone makes the part a coil at the lowest frequency. {}",
                    name_of(connection), remedy));
    return connection;
  }
  const std::optional<Connection> found = connection_by_identity(network);
  if (!found) {
    throw InputError(fmt::format(
        "{}: S11 and S21 fit neither a part on port 1 alone, nor one in series or in shunt between the ports. {}",
        file.name, remedy));
  }
  if (*found != Connection::reflection) {
    file.warn(
        fmt::format("S11 and S21 show a {} measurement, so the impedance is read from S21 alone", name_of(*found)));
  } else if (!is_blank(network, &NetworkPoint::n22)) {
    file.warn("nothing passes between the ports, so the impedance is read from S11, and S22 is not read");
  }
  return *found;
}

Connection given_connection(const DataFile& file, const Network& network) {
  for (const Connection connection : {Connection::reflection, Connection::series_through, Connection::shunt_through}) {
    if (file.connection != name_of(connection)) continue;
    if (network.parameter != Parameter::scattering && connection != Connection::reflection) {
      throw InputError(file.name + ": a through connection needs S21, and the file holds one port's Z or Y");
    }
    if (network.ports == 1) return connection;
    const bool has_s11 = !is_blank(network, &NetworkPoint::n11);
    if (connection == Connection::reflection && !has_s11)
      throw InputError(file.name + ": a reflection needs S11, which is zero");
    const std::optional<Connection> shown = has_s11 ? connection_by_identity(network) : std::nullopt;
    if (shown && *shown != connection) {
      file.warn(fmt::format("it is read as {}, as the study says, but S11 and S21 show {}", file.connection,
                            name_of(*shown)));
    }
    return connection;
  }
  throw InputError(fmt::format("{}: unknown connection {}. {}", file.name, in_quotes(file.connection), remedy));
}

}  // namespace

ImpedanceSweep read_touchstone(const DataFile& file) {
  if (!file.columns.empty()) throw InputError(file.name + ": `columns` is for a table, and this is a Touchstone file");
  Network network = read_network(file);
  if (network.ports == 2 && network.parameter != Parameter::scattering) convert_to_scattering(network);
  Connection connection = Connection::reflection;
  if (!file.connection.empty()) {
    connection = given_connection(file, network);
  } else if (network.ports == 2) {
    connection = find_connection(file, network);
  }

  ImpedanceSweep sweep;
  for (const NetworkPoint& point : network.points) {
    const auto refuse = [&](std::string_view cause) {
      return InputError(fmt::format("{}:{}: {}", file.name, point.line, cause));
    };
    const bool is_complex = point.reference[0].imag() != 0 || point.reference[1].imag() != 0;
    if (is_complex && network.has_power_waves && connection != Connection::reflection) {
      throw refuse("a through measurement in power waves needs real port impedances; renormalise it to 50 ohm");
    }
    const Complex impedance = impedance_at(network, point, connection);
    if (!std::isfinite(std::abs(impedance))) throw refuse("the impedance is not finite");
    sweep.frequency.push_back(point.frequency);
    sweep.impedance.push_back(impedance);
  }
  return sweep;
}

}  // namespace spurcast
