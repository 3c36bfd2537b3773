#include <fmt/format.h>

#include <complex>
#include <functional>
#include <map>
#include <numbers>

#include "pipeline/formats/instrument_files.hpp"
#include "tests/pipeline/files.hpp"

namespace spurcast {
namespace {

using Complex = std::complex<double>;

constexpr double pi = std::numbers::pi;
const Numbers frequencies = {1e4, 1.25e5, 2e6};

// 1 mH and 10 ohm, with 47 pF and 90 kohm across them. It resonates at 734 kHz.
Complex coil(double frequency) {
  const double omega = 2 * pi * frequency;
  return 1.0 / (1.0 / Complex(10, omega * 1e-3) + Complex(1 / 90e3, omega * 47e-12));
}

void expect_coil(const DataFile& file, double tolerance = 1e-9) {
  const ImpedanceSweep sweep = read_impedance_sweep(file);
  EXPECT_GE(sweep.frequency.size(), frequencies.size());
  for (std::size_t i = 0; i < sweep.frequency.size(); ++i) {
    const Complex expected = coil(sweep.frequency[i]);
    EXPECT_NEAR(sweep.impedance[i].real() / expected.real(), 1, tolerance) << file.bytes;
    EXPECT_NEAR(sweep.impedance[i].imag() / expected.imag(), 1, tolerance) << file.bytes;
  }
}

std::string pair(Complex value) { return fmt::format(" {} {}", value.real(), value.imag()); }

std::string rows(const std::function<std::string(Complex)>& entries) {
  std::string text;
  for (const double frequency : frequencies) text += fmt::format("{}{}\n", frequency, entries(coil(frequency)));
  return text;
}

// What an LCR meter shows, by the definitions of its functions.
std::map<std::string, double> meter(double frequency) {
  const double omega = 2 * pi * frequency;
  const Complex z = coil(frequency);
  const Complex y = 1.0 / z;
  return {{"Rs(Ohm)", z.real()},
          {"Xs(Ohm)", z.imag()},
          {"|Z|(Ohm)", std::abs(z)},
          {"th(deg)", std::arg(z) * 180 / pi},
          {"Ls(mH)", 1e3 * z.imag() / omega},
          {"Cs(F)", -1 / (omega * z.imag())},
          {"Rp(Ohm)", 1 / y.real()},
          {"Xp(Ohm)", -1 / y.imag()},
          {"Lp(H)", -1 / (omega * y.imag())},
          {"Cp(pF)", 1e12 * y.imag() / omega},
          {"G(S)", y.real()},
          {"B(S)", y.imag()},
          {"|Y|(S)", std::abs(y)},
          {"theta-y(rad)", std::arg(y)},
          {"Q()", z.imag() / z.real()},
          {"D", z.real() / std::abs(z.imag())}};
}

TEST(Sweeps, EveryPairOfAMeterGivesTheCoil) {
  const std::multimap<std::string, std::string> pairs = {
      {"Rs(Ohm)", "Xs(Ohm)"}, {"th(deg)", "|Z|(Ohm)"}, {"Ls(mH)", "Rs(Ohm)"},
      {"Cs(F)", "Rs(Ohm)"},   {"Lp(H)", "Rp(Ohm)"},    {"Cp(pF)", "Rp(Ohm)"},
      {"Rp(Ohm)", "Xp(Ohm)"}, {"G(S)", "B(S)"},        {"|Y|(S)", "theta-y(rad)"},
      {"Lp(H)", "G(S)"},      {"Cp(pF)", "G(S)"},      {"Ls(mH)", "Q()"},
      {"Ls(mH)", "D"},        {"Cs(F)", "Q()"},        {"Cs(F)", "D"},
      {"Lp(H)", "Q()"},       {"Lp(H)", "D"},          {"Cp(pF)", "Q()"},
      {"Cp(pF)", "D"}};
  for (const auto& titles : pairs) {
    std::string text =
        fmt::format("#Reference: 1 kOhm\n\nFrequency (Hz),Trace {}, {}-data\n", titles.first, titles.second);
    for (const double f : frequencies)
      text += fmt::format("{},{},{}\n", f, meter(f).at(titles.first), meter(f).at(titles.second));
    const DataFile file{"sweep", text};
    expect_coil(file);
    EXPECT_EQ(warnings_of(file), "");
  }
}

TEST(Sweeps, InstrumentsFilesGiveTheCoil) {
  for (const char* name : {"bode100_titles/sweep.csv", "ls_rs_sweep/sweep.csv", "nanovna_s2p/sweep.s2p"}) {
    expect_coil(sample_file(name), 1e-5);
  }
  expect_coil({"bare", rows(pair), {{"frequency", "1"}, {"resistance", "2"}, {"reactance", "3"}}});
}

TEST(Sweeps, WhatIsNoImpedanceIsRefused) {
  for (const char* titles :
       {"Re(Z),-Im(Z)", "S11 Real,S11 Imag", "Ls,Rp", "Real (S),Imag (S)", "Gain (dB),Phase (deg)"}) {
    EXPECT_TRUE(
        holds(refusal_of(read_impedance_sweep, {"s", fmt::format("f,{}\n1,2,3\n", titles)}), "any of these pairs"))
        << titles;
  }
}

std::string hp4294(const std::string& parameter, const std::string& a, const std::string& b) {
  std::string text = fmt::format("4294A REV1.11\n\n\"MEASURE PARAMETER: {}\"\n", parameter);
  for (const std::string& shown : {a, b}) {
    text += fmt::format("\n\n\"TRACE: {}\"\n\"FORMAT: LOG\"\n\n", shown == a ? 'A' : 'B');
    text += "\"Frequency\"\t\"Data Trace Real\"\t\"Data Trace Imag\"\n";
    for (const double f : frequencies) text += fmt::format("{:.11e}\t{:.14e}\t0.000000e+00\n", f, meter(f).at(shown));
  }
  return text;
}

TEST(Sweeps, A4294AsTracesAreWhatItsParameterSays) {
  const DataFile file{"hp.txt", hp4294("IMPEDANCE MAG PHASE (DEG)", "|Z|(Ohm)", "th(deg)")};
  expect_coil(file);
  EXPECT_EQ(warnings_of(file), "");
  expect_coil({"hp.txt", hp4294("LP-RP", "Lp(H)", "Rp(Ohm)")});
  EXPECT_TRUE(
      holds(refusal_of(read_impedance_sweep, {"hp.txt", hp4294("COMPLEX Z-Y", "G(S)", "B(S)")}), "COMPLEX Z-Y"));
}

std::string two_port(Complex reflected, Complex passed) {
  return pair(reflected) + pair(passed) + pair(passed) + pair(reflected);
}
std::string in_series(Complex z) { return two_port(z / (z + 100.0), 100.0 / (z + 100.0)); }
std::string in_shunt(Complex z) { return two_port(-25.0 / (z + 25.0), z / (z + 25.0)); }

TEST(Touchstone, TheConnectionIsToldFromTheData) {
  const std::string options = "# Hz S RI R 50\n";
  const DataFile series{"a.s2p", options + rows(in_series)};
  expect_coil(series);
  EXPECT_TRUE(holds(warnings_of(series), "series_through"));
  expect_coil({"a.s2p", options + rows(in_shunt)});
  expect_coil({"a.s2p", options + rows([](Complex z) { return two_port(0, 100.0 / (z + 100.0)); })});
  expect_coil({"a.s2p", options + rows([](Complex z) { return two_port(0, z / (z + 25.0)); })});
  expect_coil({"a.s2p", "# Hz Z RI R 50\n" + rows([](Complex z) { return two_port(z / 50.0, z / 50.0); })});
  expect_coil({"a.s2p", "# Hz Y RI R 50\n" + rows([](Complex z) { return two_port(50.0 / z, -50.0 / z); })});
}

TEST(Touchstone, TheUserSaysWhatTheDataCannot) {
  const std::string uncalibrated =
      "# Hz S RI R 50\n" + rows([](Complex z) { return two_port(0.1, 100.0 / (z + 100.0)); });
  EXPECT_TRUE(holds(refusal_of(read_impedance_sweep, {"a.s2p", uncalibrated}), "connection:"));
  expect_coil({"a.s2p", uncalibrated, {}, "series_through"});
  const DataFile contradicted{"a.s2p", "# Hz S RI R 50\n" + rows(in_shunt), {}, "series_through"};
  read_impedance_sweep(contradicted);
  EXPECT_TRUE(holds(warnings_of(contradicted), "show shunt_through"));
}

TEST(Touchstone, APortImpedanceInCommentsIsTheReference) {
  expect_coil({"a.s1p", "!Data is not renormalized\n# Hz S RI\n" + rows([](Complex z) {
                          return pair((z - 200.0) / (z + 200.0)) + "\n! Gamma ! 0 1\n! Port Impedance200 0";
                        })});
  const Complex port(40, 30);
  expect_coil({"a.s1p", "! S-parameter uses the power definition\n# Hz S RI R\n" + rows([&](Complex z) {
                          return pair((z - std::conj(port)) / (z + port)) + "\n! Port Impedance 40 30";
                        })});
}

TEST(Touchstone, Version2WrapsItsRowsAndCountsThem) {
  const auto file = [](int count) {
    return DataFile{"a.ts", fmt::format("[Version] 2.0\n# Hz S RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
                                        "[Number of Frequencies] {}\n[Reference] 50\n75\n[Network Data]\n{}[End]\n",
                                        count, rows([](Complex z) {
                                          const Complex passed = 2 * std::sqrt(50.0 * 75) / (z + 125.0);
                                          return pair((z + 25.0) / (z + 125.0)) + " 0 0\n" + pair(passed) + "\n0 0";
                                        }))};
  };
  expect_coil(file(3));
  EXPECT_TRUE(holds(refusal_of(read_impedance_sweep, file(4)), "[Number of Frequencies] is 4"));
}

}  // namespace
}  // namespace spurcast
