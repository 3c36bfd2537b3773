#include <cmath>

#include "pipeline/formats/bench_files.hpp"
#include "pipeline/formats/geometry_files.hpp"
#include "pipeline/formats/level_files.hpp"
#include "pipeline/formats/limit_file.hpp"
#include "pipeline/formats/material_file.hpp"
#include "tests/pipeline/files.hpp"

namespace spurcast {
namespace {

LevelRows read_voltages(const DataFile& file) { return read_spectrum(file, "dBuV"); }

TEST(Limits, EveryDetectorIsReadWhateverItIsCalled) {
  for (const char* titles :
       {"Start (MHz),Stop (MHz),Peak,QPD,EAVG", "Start (MHz),Stop (MHz),Peak,Quasi-peak,CISPR-AV",
        "from [MHz],to [MHz],peak,qpeak,avg", "Start Freq. MHz,Stop Freq. MHz,MaxPeak,QuasiPeak,CAverage",
        "f_min_MHz,f_max_MHz,PK+ Limit (dB\u00B5V/m),QPK Limit dB(uV/m),Limit AV [dBuV/m]",
        "Lower frequency / MHz,Upper frequency / MHz,Class 5 peak,Q-Peak,EMI Average"}) {
    const DataFile file{"l", std::string(titles) + "\n0.53,1.8,40,27,20\n"};
    const LimitRow row = read_limit_rows(file).at(0);
    EXPECT_EQ((Numbers{row.from, row.to, row.peak, row.quasi_peak, row.average}), (Numbers{530e3, 1.8e6, 40, 27, 20}))
        << titles;
    EXPECT_EQ(warnings_of(file), "");
  }
}

TEST(Limits, AnUnknownColumnIsNamedAndCanBeChosen) {
  DataFile file{"l", "from,to,peak,Mittelwert,note\n150k,300k,46,26,LW\n530k,1.8M,N/A,20,MW\n"};
  EXPECT_TRUE(holds(refusal_of(read_limit_rows, file), "no refusal"));
  EXPECT_TRUE(holds(warnings_of(file), "the column 'Mittelwert' is not read"));
  EXPECT_TRUE(holds(warnings_of(file), "row 2 (line 3) is left out"));
  for (const char* choice : {"mittelwert", "4"}) {
    const DataFile chosen{"l", file.bytes, {{"average", choice}}};
    const LimitRow row = read_limit_rows(chosen).at(1);
    EXPECT_EQ((Numbers{row.from, row.to, row.average}), (Numbers{530e3, 1.8e6, 20}));
    EXPECT_TRUE(std::isnan(row.peak));
    EXPECT_EQ(warnings_of(chosen), "");
  }
  EXPECT_TRUE(holds(refusal_of(read_limit_rows, {"l", file.bytes, {{"average", "7"}}}), "no such column"));
  EXPECT_TRUE(holds(refusal_of(read_limit_rows, {"l", file.bytes, {{"mean", "4"}}}), "no column of this table"));
}

TEST(Limits, ARowMayNameItsDetector) {
  const auto rows = read_limit_rows({"l", "from,to,detector,limit\n1e5,2e5,PK,46\n1e5,2e5,AVG,26\n"});
  EXPECT_EQ(rows.at(0).peak, 46);
  EXPECT_EQ(rows.at(1).average, 26);
  EXPECT_TRUE(std::isnan(rows.at(1).peak));
}

TEST(Limits, ARefusalNamesItsCause) {
  EXPECT_TRUE(holds(refusal_of(read_limit_rows, {"l", "from,to,peak (dBuA)\n1,2,3\n"}), "'peak (dBuA)' gives peak in"));
  EXPECT_TRUE(holds(refusal_of(read_limit_rows, {"l", "from,to,Grenze\n1,2,3\n"}), "no title names a limit"));
  EXPECT_TRUE(
      holds(refusal_of(read_limit_rows, {"l", "from,to,Class 3 PK,Class 5 PK\n1,2,3,4\n"}), "two columns give peak"));
}

TEST(Materials, BothPartsAreReadWhateverTheyAreCalled) {
  for (const char* titles :
       {"\u00B5',\u00B5\"", "mu',mu\"", "mu_re,mu_im", "mu_prime,mu_double_prime", "\xB5s',\xB5s''", "u',u''",
        "\u03BC\u2032,\u03BC\u2033", "\"\u00B5'\",\"\u00B5\"\"\"", "Permeability (real),Permeability (imaginary)",
        "Re(mu_r),Im(mu_r)", "permeability,loss"}) {
    const DataFile file{"m", "Frequency(Hz)," + std::string(titles) + "\n1e4,2000,15\n8e6,-25,450\n"};
    const MaterialRows rows = read_permeability(file);
    EXPECT_EQ(rows.real, (Numbers{2000, -25})) << titles;
    EXPECT_EQ(rows.loss, (Numbers{15, 450})) << titles;
    EXPECT_EQ(warnings_of(file), "");
  }
  EXPECT_EQ(read_permittivity({"m", "f,\u03B5r,tan \u03B4\n1e3,4,0.25\n"}).loss, Numbers{1});
}

TEST(Materials, MakersFilesAgree) {
  for (const char* name : {"core_loss_column_dropped/ferrite.csv", "negative_permeability/ferrite.csv",
                           "negative_permeability/ferrite_series.csv"}) {
    Numbers loss = read_permeability(sample_file(name)).loss;
    loss.resize(5);
    EXPECT_EQ(loss, (Numbers{15, 40, 250, 950, 1250})) << name;
  }
}

TEST(Materials, WhatIsPassedOverIsSaid) {
  const DataFile file{"m", "f,mu',mu'',tan d/mu_i\n1e3,2000,N/A,1\n1e4,2000,-1,1\n1e5,2000,40,1\nSee note 3\n"};
  EXPECT_EQ(read_permeability(file).loss, (Numbers{0, 40}));
  for (const char* words : {"left out: line 2", "slightly negative", "'tan d/mu_i' is not read", "'See note 3'"}) {
    EXPECT_TRUE(holds(warnings_of(file), words));
  }
  EXPECT_TRUE(holds(refusal_of(read_permeability, {"m", "f,mu',mu''\n1e6,2000,-950\n"}), "sign"));
}

TEST(Cells, APrefixAloneScales) {
  const LoadRows rows = read_load_rows({"t", "U (V),Rp (ohm),C (pF)\n0,700k,140\n500m,4k7,150p\n3,1Meg,0.2 nF\n"});
  EXPECT_EQ(rows.voltage, (Numbers{0, 0.5, 3}));
  EXPECT_EQ(rows.resistance, (Numbers{700e3, 4700, 1e6}));
  EXPECT_EQ(rows.capacitance, (Numbers{140e-12, 150e-12, 200e-12}));
  EXPECT_TRUE(holds(refusal_of(read_load_rows, {"t", "u,r_kohm,c\n0,1.2M,0\n1,5,0\n"}), "has another"));
}

TEST(Cells, APointBeforeThreeDigitsNeedsAClue) {
  EXPECT_TRUE(holds(refusal_of(read_load_rows, sample_file("thousands_point/f.csv")), "'700.000' may have"));
  EXPECT_EQ(read_load_rows({"t", "u;r;c_pF\n0;700.000;140,5\n3;1.000;212\n"}).resistance, (Numbers{700e3, 1e3}));
  EXPECT_EQ(read_load_rows({"t", "u;r;c_pF\n0;700.000;140.5\n3;1.000;212\n"}).resistance, (Numbers{700, 1}));
  EXPECT_EQ(read_load_rows({"t", "u,r,c_pF\n0,700.000,140\n3,1.000,212\n"}).resistance, (Numbers{700, 1}));
}

TEST(Cells, ADoubtfulPointAndARowOfTotalsAreNamed) {
  const DataFile file{"m", "name;f;mu'\na;1.00E+04;2.000\nb;1.00E+05;2.100\nTotal;1.10E+05;4.100\n"};
  EXPECT_EQ(read_permeability(file).real, (Numbers{2, 2.1}));
  EXPECT_TRUE(holds(warnings_of(file), "the point in '2.000'"));
  EXPECT_TRUE(holds(warnings_of(file), "totals, line 4"));
}

TEST(Titles, UnitsAreFoundWhereverTheyStand) {
  for (const char* header :
       {"# voltage_mV resistance_kohm capacitance_pF\n", "Voltage mV  R kohm  C pF\n",
        "voltage resistance capacitance\n# mV kohm pF\n", "\"Voltage\n(mV)\" \"R (kohm)\" C_pF\n"}) {
    const LoadRows rows = read_load_rows({"t", std::string(header) + "0 2 140\n500 3 150\n"});
    EXPECT_EQ((Numbers{rows.voltage.at(1), rows.resistance.at(1), rows.capacitance.at(1)}),
              (Numbers{0.5, 3e3, 150e-12}))
        << header;
  }
  for (const char* titles : {"Voltage (V) rms,R,C", "Voltage,Rs,Cs", "V_pp,R,C"}) {
    EXPECT_THROW(read_load_rows({"t", std::string(titles) + "\n0,1,0\n1,1,0\n"}), InputError) << titles;
  }
}

TEST(Poses, AMissingColumnIsSaid) {
  const DataFile file{"p", "X position (mm),z_mm,tilt,azimuth\n1,20,30,40\n"};
  const PoseRow pose = read_pose_rows(file, 10).at(0);
  EXPECT_EQ((Numbers{pose.x, pose.y, pose.z, pose.tilt, pose.azimuth}), (Numbers{1e-3, 0, 0.02, 30, 40}));
  EXPECT_EQ(warnings_of(file), "p: the table has no column y, which is taken as 0\n");
}

TEST(Traces, EveryAnalysersFormGives65dBuV) {
  std::vector<DataFile> files;
  for (const char* name : {"trace.csv", "trace_dbm.csv", "trace_tinysa.csv"}) {
    files.push_back(sample_file(std::string("analyser_trace_forms/") + name));
  }
  for (const char* text :
       {"Trace\nStart Frequency,100000\nX Axis Units,Hz\nY Axis Units,dBm\nDATA\n100000,-41.99\n2000000,-41.99\n",
        "! DATA Freq,SA Clear-Write\n! FREQ UNIT MHz\n! DATA UNIT dBm\nBEGIN\n0.1,-41.99\n2,-41.99\nEND\n",
        "Y Axis Unit,dBm\nFrequency,Level\n100000,-41.99\n2000000,-41.99\n",
        "Frequency,Trace1\nHz,dBm\n100000,-41.99\n2000000,-41.99\n", "f,level\n1e5,-41.99 dBm\n2e6,-41.99 dBm\n",
        "MHz;dBmV\n0,1;5\n2;5\n", "100000 65\n2000000 65\n", "My scan\n\n100000,65\n2000000,65\n",
        "Frequency (MHz),Average (dBuV),MaxPeak (dBuV)\n0.1,50,65\n2,50,65\n",
        "Type;ESR;\nTRACE 1:\nx-Unit;Hz;\ny-Unit;dBm;\nValues;2;\n100000;-41,99;-80\n2000000;-41,99;-80\n"}) {
    files.push_back({"trace", text});
  }
  files.push_back({"trace", "a,b,c\n7,0.1,-41.99\n8,2,-41.99\n", {{"frequency", "b [MHz]"}, {"level", "3 dBm"}}});
  for (const DataFile& file : files) {
    for (const LevelRows& rows : {read_voltages(file), read_receiver_trace(file)}) {
      EXPECT_EQ(rows.frequency, (Numbers{1e5, 2e6})) << file.bytes;
      EXPECT_NEAR(rows.level.at(1), 65, 1e-3) << file.bytes;
      EXPECT_EQ(rows.unit, "dBuV");
    }
  }
  EXPECT_TRUE(holds(warnings_of(files[2]), "taken as dBm"));
}

TEST(Traces, FurtherTracesAndLostRowsAreNamed) {
  const DataFile file{
      "t", "TRACE 1:\ny-Unit;dBuV;\nValues;5;\n1e5;30;\n2e5;31;\n2e5;35;\nTRACE 2:\nValues;2;\n1e5;20;\n2e5;21;\n"};
  EXPECT_EQ(read_voltages(file).level, (Numbers{30, 35}));
  for (const char* words : {"a further trace is not read: lines 9 and 10", "announces 5", "repeat a frequency"}) {
    EXPECT_TRUE(holds(warnings_of(file), words));
  }
}

TEST(Traces, AreRefusedWhereTheirUnitOrColumnCannotBeTold) {
  EXPECT_TRUE(
      holds(refusal_of(read_voltages, {"t", "f,Limit (dBuV),Harness 2 (dBuV)\n1e5,5,6\n"}), "two columns give"));
  EXPECT_TRUE(holds(refusal_of(read_voltages, {"t", "f,foo,bar\n1e5,5,6\n"}), "the header has no column 'level'"));
  EXPECT_TRUE(holds(refusal_of(read_voltages, {"t", "100000,5\n200000,8\n"}), "may be dBuV or dBm"));
  EXPECT_TRUE(holds(refusal_of(read_voltages, {"t", "0.15,65\n30,65\n"}), "too low to be in Hz"));
  EXPECT_TRUE(holds(refusal_of(read_voltages, {"t", "f,Field dB(uV/m)\n1e5,65\n2e5,65\n"}), "no unit that converts"));
  EXPECT_THROW(read_spectrum({"t", "f,Level (dBm)\n1e5,-40\n2e5,-40\n"}, "dBuA"), InputError);
}

TEST(AntennaFactors, MayBeHeadedAsCalibrationSheetsDo) {
  EXPECT_EQ(read_antenna_factor(sample_file("antenna_factor_in_db/rod.csv")).level, (Numbers{13, 14.5, 16, 23}));
  for (const char* title :
       {"AF (dB/m)", "AF, dB", "AF, dBuV/m", "dB", "Antenna Factor dB(1/m)", "Correction [dB]", "ACF_dB_m"}) {
    const LevelRows rows = read_antenna_factor({"a", "F, MHz;" + std::string(title) + "\n1;16\n30;23\n"});
    EXPECT_EQ(rows.frequency, (Numbers{1e6, 30e6})) << title;
    EXPECT_EQ(rows.level, (Numbers{16, 23})) << title;
  }
  for (const char* title : {"Gain (dB)", "Level (dBuV/m)", "AF (dBS/m)"}) {
    EXPECT_THROW(read_antenna_factor({"a", "f;" + std::string(title) + "\n1;16\n30;23\n"}), InputError) << title;
  }
}

}  // namespace
}  // namespace spurcast
