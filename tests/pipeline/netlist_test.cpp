#include "pipeline/formats/spice/netlist.hpp"

#include <gtest/gtest.h>

#include <numbers>

#include "pipeline/error.hpp"

namespace spurcast::spice {
namespace {

DataFile file_of(const std::string& body) { return {"x.cir", ".subckt top a b\n" + body + "\n.ends\n"}; }

double value_of(const Netlist& netlist, const std::string& name, const std::vector<double>& inputs = {27}) {
  return netlist.formulas.evaluate(inputs)[netlist.elements[netlist.find_element(name).value()].value];
}

std::string refusal(const DataFile& file) {
  try {
    read_netlist(file, {});
  } catch (const InputError& error) {
    return error.what();
  }
  return "it was taken";
}

TEST(Netlist, ReadsNumbersAndExpressions) {
  const std::pair<const char*, double> cases[] = {{"4u7", 4.7e-6},
                                                  {"2R5", 2.5},
                                                  {"1MEG", 1e6},
                                                  {"1M", 1e-3},
                                                  {"112pF", 112e-12},
                                                  {"10\u00B5F", 1e-5},
                                                  {"1e3k", 1e6},
                                                  {"2mil", 50.8e-6},
                                                  {"{1+2*3}", 7},
                                                  {"{-2**2+10}", 6},
                                                  {"'2^3/4'", 2},
                                                  {"{8/4/2}", 1},
                                                  {"{2*pi}", 2 * std::numbers::pi},
                                                  {"{1>2 ? 3 : 4}", 4},
                                                  {"{if(1<=2, 3, 4)}", 3},
                                                  {"{max(1, sqrt(16))}", 4},
                                                  {"{limit(9,1,5)}", 5},
                                                  {"r=3k", 3e3},
                                                  {"6 m=2", 3}};
  for (const auto& [text, value] : cases)
    EXPECT_DOUBLE_EQ(value_of(read_netlist(file_of(std::string("R1 a b ") + text), {}), "r1"), value) << text;
}

TEST(Netlist, ScopesParametersAndTakesTheStudys) {
  const DataFile file{
      "x.cir",
      "A title\n.param g = 2 * 5, h=3\n.func twice(x) {2*x}\n"
      ".subckt part p q params: r=1 s={r+1}\nR1 p q {s*g}\n.ends\n"
      ".SUBCKT Top A B\n.param own 4\nX1 a m part\nX2 m b\n* between\n+ part r={twice(own)} ; 8\n.ends\n"};
  const Netlist plain = read_netlist(file, {});
  EXPECT_EQ(value_of(plain, "x1.r1"), 20);
  EXPECT_EQ(value_of(plain, "X2.R1"), 90);
  EXPECT_TRUE(file.warnings.empty());
  EXPECT_EQ(value_of(read_netlist(file, {.parameters = {"OWN", "g"}}), "x2.r1", {27, 1, 100}), 300);
  EXPECT_THROW(read_netlist(file, {.parameters = {"owm"}}), InputError);
}

TEST(Netlist, FollowsTheTemperatureAndSplitsParasitics) {
  const Netlist netlist = read_netlist(file_of("R1 a b 100 tc=0.01,0.001\nC1 a b 1n Rser=2 Rpar=1k"), {});
  EXPECT_DOUBLE_EQ(value_of(netlist, "r1", {37}), 120);
  ASSERT_EQ(netlist.elements.size(), 4U);
  EXPECT_EQ(netlist.elements[1].nodes, (std::vector{1, 3}));
  EXPECT_EQ(netlist.elements[2].nodes, (std::vector{3, 2}));
  EXPECT_EQ(netlist.elements[3].nodes, (std::vector{1, 2}));
}

TEST(Netlist, NotesWhatItPassesOver) {
  const DataFile file{"x.cir",
                      "* x\n.subckt top a b\nR1 a b 1\n.ends\nV1 p 0 1\n.tran 1m\n.control\nshell ls\n.endc\n"};
  EXPECT_EQ(read_netlist(file, {}).elements.size(), 1U);
  ASSERT_EQ(file.warnings.size(), 2U);
  EXPECT_NE(file.warnings[0].find(".control, .tran"), std::string::npos);
  EXPECT_NE(file.warnings[1].find("x.cir:5"), std::string::npos);
}

TEST(Netlist, NamesEachFault) {
  const std::pair<const char*, const char*> cases[] = {
      {"R1 a b 1\nM1 a g b b nmos", "x.cir:3: 'm1': a transistor is not supported. Put a switch"},
      {"D1 a b gone", "'d1': there is no model 'gone'"},
      {"D1 a b d\n.model d D(Is=1n Epsilon=1)", "x.cir:3: model 'd': its parameter 'epsilon'"},
      {"S1 a b a b d\n.model d D", "needs a model of type SW"},
      {"R1 a b 1 foo=2", "its parameter 'foo'"},
      {"R1 a b", "before its value"},
      {"R1 a 0 1", "nothing is connected to pin 'b'"},
      {"X1 a s\n.subckt s p q\nR1 p q 1\n.ends", "has the 2 pins 'p q', and this line connects 1"},
      {"X1 a b s c=1\n.subckt s p q\nR1 p q 1\n.ends", "has no parameter 'c'"},
      {"X1 a b s\n.subckt s p q\nX1 p q s\n.ends", "nest deeper"},
      {"V1 a c 1\nV2 c b 1\nE1 a b c b 1", "loop of voltage sources ('v2', 'v1', 'e1')"},
      {"R1 a b 1\nI1 a c 1", "no way back"},
      {"R1 a b 1\nG1 a b c 0 1", "control voltage has no value"},
      {"R1 a b 1\nR1 a b 2", "another of this name"},
      {"L1 a b 1\nK1 L1 L2 1", "no inductor 'l2'"},
      {".param x={y} y={x}\nR1 a b {x}", "depends on itself"},
      {".func f(x) {f(x)}\nR1 a b {f(1)}", "nests too deeply"},
      {"V1 a b EXP(0 1)", "'exp' is not supported"},
      {"E1 a b VALUE={v(a)}", "only a constant gain"},
      {"R1 a b 1\n.if (1)", "'.if' is not supported"},
      {".include other.lib", "no file 'other.lib'"}};
  for (const auto& [body, expected] : cases) {
    const std::string message = refusal(file_of(body));
    EXPECT_NE(message.find(expected), std::string::npos) << message;
  }
  EXPECT_NE(refusal({"x.cir", ".subckt one a\nR1 a 0 1\n.ends"}).find("has 1 pin;"), std::string::npos);
  EXPECT_NE(refusal({"x.cir", "* x\nR1 a 0 1"}).find("expected a .subckt of two pins"), std::string::npos);
}

}  // namespace
}  // namespace spurcast::spice
