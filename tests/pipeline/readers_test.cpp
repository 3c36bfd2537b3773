#include <gtest/gtest.h>

#include "pipeline/error.hpp"
#include "pipeline/formats/gmdif.hpp"
#include "pipeline/formats/instrument_files.hpp"
#include "pipeline/formats/level_files.hpp"
#include "pipeline/formats/table.hpp"
#include "pipeline/study/document.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

using namespace std::string_literals;

TEST(Units, EqualDecimalsGiveEqualBits) {
  EXPECT_EQ(parse_quantity("20 mm", "m"), 0.02);
  EXPECT_EQ(parse_quantity("1.6nF", "F"), 1.6e-9);
  for (const char* text : {"4.7 uH", "4.7 \u00b5H", "4.7 \u03bcH"}) EXPECT_EQ(parse_quantity(text, "H"), 4.7e-6);
  for (const char* text : {"2 kohm", "2 k\u03a9", "2k\u2126", "2e3"}) EXPECT_EQ(parse_quantity(text, "ohm"), 2000);
  EXPECT_EQ(parse_quantity("5 %", "1"), 0.05);
  EXPECT_NEAR(parse_quantity("-20 dBmA", "A"), 1e-4, 1e-18);
}

TEST(Units, RefuseWhatIsNoSuchQuantity) {
  for (const char* text : {"3 kHz", "nan", "inf", "1e999", "", "mm", "1 2 mm", "0x10"})
    EXPECT_THROW(parse_quantity(text, "m"), InputError) << text;
}

Table table_of(const std::string& text) { return {{"t.csv", text}, {{{"voltage"}, "V"}, {{"capacitance", "c"}, "F"}}}; }

std::string utf16(const std::string& text) {
  std::string wide = "\xff\xfe";
  for (const char letter : text) wide += {letter, '\0'};
  return wide;
}

TEST(Table, EveryWayOfSavingGivesTheSameNumbers) {
  for (const std::string& text :
       {"voltage_V,capacitance_pF\n0.5,140\n2,212.5\n"s,
        "\xef\xbb\xbfVoltage [mV];C (pF)\r\n500;140\r\n\r\n2000;212,5\r\n"s,
        "VOLTAGE_MV;C_PF\n500;140\n2\u00a0000;212,5\n"s, "My part\r# note\rC (nF)\tVOLTAGE\r0.14\t0.5\r0.2125\t2"s,
        utf16("voltage_V,capacitance_pF\r\n0.5,140\r\n2,212.5\r\n"),
        "\"voltage (V)\",\"C (\xb5"
        "F)\",\n\"0,5\",\"0,00014\",\n2,\"0,0002125\",\n,,\n"s}) {
    const Table table = table_of(text);
    EXPECT_EQ(table.numbers("voltage"), (std::vector<double>{0.5, 2})) << text;
    EXPECT_EQ(table.numbers("capacitance"), (std::vector<double>{140e-12, 212.5e-12})) << text;
  }
}

TEST(Table, RefusesWhatItCannotBeSureOf) {
  for (const char* text : {"", "voltage,c\n", "voltage,c\n1,x\n", "voltage,c\n1\n", "voltage_A,c\n1,2\n",
                           "voltage;c\n1,000;2\n", "voltage,voltage,c\n1,2,3\n", "voltage,c\n1,5,2,5\n"}) {
    EXPECT_THROW(table_of(text), InputError) << text;
  }
}

TEST(Instruments, EachLayoutGivesOhms) {
  for (const char* text :
       {"! a\n  # kHz S RI R 50\n1 0.2 0.4 ! b\n", "# Hz Z MA R 100\n1000\t0.7071067811865476\t45\n",
        "# MHz Y RI R 50\n0.001 0.5 -0.5\n",
        "[Version] 2.0\n# Hz Z RI\n[Number of Ports] 1\n[Number of Frequencies] 1\n[Network Data]\n1000 50 50\n[End]\n",
        "Frequency (kHz);|Z| (ohm);Phase (deg)\n1;70,71067811865476;45\n",
        "Frequency(Hz), R(Ohm)-data, X(Ohm)-data\n+1.0E+03, +5.0E+01, +5.0E+01\n"}) {
    const ImpedanceSweep sweep = read_impedance_sweep({"sweep", text});
    EXPECT_EQ(sweep.frequency, std::vector<double>{1000}) << text;
    EXPECT_NEAR(std::abs(sweep.impedance.at(0) - std::complex(50.0, 50.0)), 0, 1e-9) << text;
  }
}

TEST(Instruments, ReceiversExportsGiveLevels) {
  for (const char* text : {"Name;Sweep;\nRef Level;80;dBuV\n\nFreq. [Hz];Magnitude [dBuV];\n150000;31,5;\n160000;30;\n",
                           "Type;ESR;\nScan 1:\nStart;150000;Hz\nTRACE "
                           "1:\nx-Unit;Hz;\ny-Unit;dB\xb5V;\nValues;2;\n150000;31.5;\n160000;30;\n"}) {
    const LevelRows trace = read_receiver_trace({"trace", text});
    EXPECT_EQ(trace.level, (std::vector<double>{31.5, 30})) << text;
    EXPECT_EQ(trace.unit, "dBuV");
  }
}

TEST(Gmdif, ARowMaySpanLines) {
  const auto blocks = read_gmdif(
      {"x", "! c\nVAR f(real) = 2\nBEGIN Data\n% A(real) N(string)\n% B(complex)\n1 \"a b\"\n2 3\n4 c 5 6\nEND\n"});
  EXPECT_EQ(blocks.at(0).variables.at("f"), 2);
  EXPECT_EQ(blocks.at(0).columns.at("b"), (std::vector<std::complex<double>>{{2, 3}, {5, 6}}));
  for (const char* text :
       {"", "BEGIN a\n% A(real)\n1\n", "BEGIN a\n% A(complex)\n1\nEND", "BEGIN a\n1\nEND", "BEGIN a\nEND"})
    EXPECT_THROW(read_gmdif({"x", text}), InputError) << text;
}

TEST(Document, RefusesAnAliasBombAndDeepNesting) {
  std::string bomb = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n";
  for (int k = 1; k < 12; ++k) {
    bomb += "a" + std::to_string(k) + ": &a" + std::to_string(k) + " [";
    for (int j = 0; j < 9; ++j) bomb += "*a" + std::to_string(k - 1) + ",";
    bomb += "]\n";
  }
  EXPECT_THROW(parse_document(bomb, "s"), InputError);
  EXPECT_THROW(parse_document(std::string(5000, '[') + std::string(5000, ']'), "s"), InputError);
  EXPECT_THROW(parse_document("a: &a [*a]", "s"), InputError);
}

}  // namespace
}  // namespace spurcast
