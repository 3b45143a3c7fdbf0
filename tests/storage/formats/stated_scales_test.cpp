

#include "base/text.h"
#include "storage/formats/write_file.h"
#include "tests/storage/formats/made_files.h"
#include "tests/storage/formats/made_tables.h"

namespace taplobe {
namespace {

using test::decibel_table;
using test::expect_made_frf;
using test::expect_made_tap;
using test::frf_text;
using test::parts_table;
using test::refusal_of;
using test::tap_text;
using test::with_replaced;
using test::xlsx_bytes;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

TEST(StatedScales, DecibelsCountWhereverTheyAreWritten) {
  constexpr double kG = kStandardGravity;
  const std::pair<const char*, double> headings[] = {
      {"Magnitude dB (g/N)", kG},
      {"Magnitude (g/N) dB", kG},
      {"Magnitude (g/N) (dB)", kG},
      {"Magnitude [dB] [g/N]", kG},
      {"Magnitude (g/N, dB)", kG},
      {"Magnitude (dB g/N)", kG},
      {"Magnitude (dB(g/N))", kG},
      {"dB Mag [g/N]", kG},
      {"Magnitude in decibels (g/N)", kG},
      {"MagdB (g/N)", kG},
      {"mag_db_g_per_N", kG},
      {"MAGNITUDE DB (G/N)", kG},
      {"Magnitude (dB re 1 g/lbf)", kG / kPoundForce},
      {"Magnitude (dB re 1e-6 (m/s2)/N)", 1e-6},
      {"Magnitude (dB ref. 10^-6 (m/s²)/N)", 1e-6},
      {"Magnitude dB re 20 (mg/N)", 0.02 * kG},
      {"Magnitude [dB/1.00u (m/s²)/N]", 1e-6},
      {"Betrag [dB re 0,001 g/N]", 1e-3 * kG},
      {"Magnitude (dB re 1/kg)", 1}};
  for (const auto& [heading, reference] : headings) {
    SCOPED_TRACE(heading);
    EXPECT_THAT(
        expect_made_frf(decibel_table(std::string("f (Hz);") + heading, reference)).findings,
        IsEmpty());
  }
  expect_made_frf(decibel_table("dB reference: 1e-6 g/N\nf (Hz);Magnitude (dB)", 1e-6 * kG));
  expect_made_frf(decibel_table("dB ref: 1e-3\nf (Hz);Magnitude dB (g/N)", 1e-3 * kG));
  expect_made_frf(decibel_table("Y unit: g/N\nf (Hz);Magnitude (dB)", kG));
  expect_made_frf(decibel_table("Y scale: dB\nf (Hz);Magnitude (g/N)", kG));
  EXPECT_THAT(refusal_of(decibel_table("f (Hz);Magnitude (g/N)", kG)), HasSubstr("negative"));
}

TEST(StatedScales, DecibelsWithoutAReferenceAskForOne) {
  const std::string table = decibel_table("Frequency (Hz);Magnitude (dB)", 1);
  EXPECT_THAT(refusal_of(table), HasSubstr("magnitude:dB re REFERENCE"));
  EXPECT_THAT(refusal_of(table, {.columns = "magnitude:dB,phase:deg"}), HasSubstr("reference"));
  EXPECT_THAT(expect_made_frf(table, {.columns = "magnitude:dB re 1 (m/s2)/N,phase:deg"}).findings,
              IsEmpty());
}

TEST(StatedScales, PrefixesAndFactorsCount) {
  const std::string parts = ",re (1/kg),im (1/kg)";
  expect_made_frf(parts_table("Frequency (CPM)" + parts, 1.0 / 60));
  expect_made_frf(parts_table("Frequency (rpm)" + parts, 1.0 / 60));
  expect_made_frf(parts_table("Frequenz [1/min]" + parts, 1.0 / 60));
  expect_made_frf(parts_table("FreqCPM" + parts, 1.0 / 60));
  expect_made_frf(parts_table("kHz Frequency" + parts, 1e3));
  EXPECT_THAT(expect_made_frf(parts_table("f" + parts)).findings, Contains(Says("read as Hz")));
  expect_made_frf(parts_table("X unit: kHz\nFrequency" + parts, 1e3));
  for (const char* unit : {"1e-3 1/kg", "x10^-3 (m/s2)/N", "10⁻³ (m/s²)/N", "(m/s2)/N × 1E-3"}) {
    SCOPED_TRACE(unit);
    expect_made_frf(parts_table(fmt::format("f (Hz),re [{0}],im [{0}]", unit), 1, 1e-3));
  }
  const std::string ratio =
      "Units: Ratio\nRef Chan:Resp Chan,1Y:1Y\n\nFrequency, Real, "
      "Imaginary\n\nUnits:\nHz,(m/s\xB2)(N), ";
  EXPECT_EQ(expect_made_frf(parts_table(ratio)).frfs.at(0).axes.force, kAxisY);
  EXPECT_THAT(refusal_of(parts_table(with_replaced(ratio, "Ratio", "Product"))),
              HasSubstr("no unit of"));
  expect_made_frf(frf_text("df: 5 Hz\nf0: 5 Hz\nre (1/kg),im (1/kg)", [](double, Complex h) {
    return fmt::format("{},{}", h.real(), h.imag());
  }));
}

TEST(StatedScales, AFactorInARemarkIsAStopAndOtherNumbersAreNot) {
  const auto findings = [](const std::string& remark) {
    return read_contents(parts_table(remark + "\nf (Hz),re (m/N),im (m/N)"), "file").findings;
  };
  for (const char* remark : {"Values x 1e-6", "# All data multiplied by 1000", "Amplitudes ×10^-3",
                             "Values in units of 0.001 m/N", "Scaled by 1e6"}) {
    EXPECT_THAT(findings(remark), Contains(Is(Severity::stop, "unit_unsure"))) << remark;
  }
  for (const char* remark : {"Cutter 12 x 100", "Data of 10 hits", "Data in 1024", "Values x 1"}) {
    EXPECT_THAT(findings(remark), IsEmpty()) << remark;
  }
}

TEST(StatedScales, APhaseLagIsANegativePhase) {
  expect_made_frf(frf_text("f (Hz),Magnitude (1/kg),Phase lag (deg)", [](double hz, Complex h) {
    return fmt::format("{},{},{}", hz, std::abs(h), -std::arg(h) / kDegree);
  }));
}

TEST(StatedScales, AScaleThatReadsTwoWaysIsAStop) {
  for (const char* heading :
       {"f (Hz),re x1e-6 (m/N),im (m/N)", "f (Hz),re*1000 (m/N),im (m/N)",
        "f (Hz),re (m/N),im (m/N)\nHz,um/N,um/N", "Y unit: um/N\nf (Hz),re (m/N),im (m/N)",
        "X unit: kHz\nf (Hz),re (m/N),im (m/N)", "Scale factor: 1e-6\nf (Hz),re (m/N),im (m/N)",
        "Frequency x1000,re (m/N),im (m/N)", "Angular frequency,re (m/N),im (m/N)",
        "All frequencies in kHz\nf,re (m/N),im (m/N)", "f (Hz),re micro m/N,im micro m/N"}) {
    EXPECT_THAT(read_contents(parts_table(heading), "file").findings,
                Contains(Is(Severity::stop, "unit_unsure")))
        << heading;
  }
  const FileContents ranged =
      read_contents("t (s),Force (500 N),acc x10 (g)\n0,1,2\n1,3,1\n2,2,2\n", "file");
  EXPECT_FALSE(ranged.recordings.at(0).channels.at(0).calibrated);
  EXPECT_THAT(ranged.findings, IsEmpty());
}

TEST(StatedScales, ARateFollowsTheFilesDecimalMark) {
  const std::string commas = "\nx [g];y [g]\n-0,035;-0,017\n0,062;0,031\n-0,062;0,5\n";
  const std::string points = "\nx [g],y [g]\n-0.035,-0.017\n0.062,0.031\n-0.062,-0.5\n";
  for (const std::string& text :
       {"Sample rate;12.800 Hz" + commas, "Abtastrate [Hz];12.800" + commas,
        "Sample rate;12 800 Hz" + commas, "Sample rate;12,8;kHz" + commas,
        "Sample rate;12.800 kHz" + commas, "Sample rate;12'800" + commas,
        "Sample interval;78,125 µs" + commas, "Sample rate: 12,800 Hz" + points,
        "Sample rate,\"12,800\",Hz" + points, "Sample rate,12,800 Hz" + points,
        "\"Sample rate: 12.8 kSa/s\"" + points, "Sample rate,12.8,kSamples/s" + points,
        "Rate,12800,12800" + points, "# Sample rate (kHz): 12.8" + points}) {
    ASSERT_EQ(refusal_of(text), "(it was read)") << text;
    EXPECT_DOUBLE_EQ(read_contents(text, "file").recordings.at(0).rate_hz, 12800) << text;
  }
  EXPECT_THAT(refusal_of("Sample rate;12.800 Hz\nx;y\n5;7\n2;-3\n4;1\n"), HasSubstr("--rate"));
  EXPECT_THAT(refusal_of("Sample rate,12,800" + points), HasSubstr("--rate"));
  for (const char* setting :
       {"Sample rate: 12.800 Hz", "Rate: 12.8", "Rate: 25600 Hz\nDecimation: 2"}) {
    EXPECT_THAT(read_contents(setting + points, "file").findings,
                Contains(Is(Severity::caution, "rate_unsure")));
  }
  EXPECT_THAT(refusal_of("Sample rate,12.8,kPts/s" + points), HasSubstr("--rate"));
  EXPECT_THAT(
      read_contents("Rate: 500 Hz\nt (s),a (g)\n0,1\n0.001,2\n0.002,0\n0.003,5\n", "file").findings,
      Contains(Is(Severity::caution, "rate_unsure")));
}

std::string lvm_text(const std::string& units, const std::string& axis, double step,
                     double newtons) {
  return tap_text(
      fmt::format(
          "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\n\nChannels\t2\n"
          "Y_Unit_Label\t{0}\nX_Dimension\tTime\tTime\nX_Unit_Label\t{1}\t{1}\nX0\t0\t0\n"
          "Delta_X\t{2:.6f}\t{2:.6f}\n***End_of_Header***\nX_Value\tForce\tAcceleration\tComment",
          units, axis, step),
      [&](int i, double, double force, double motion) {
        return fmt::format("{}\t{}\t{}", axis == "us" ? std::to_string(i * step) : "",
                           force / 2e-3 / newtons, motion / 1e-3 / kStandardGravity);
      });
}

TEST(StatedScales, LabviewsLabelsCount) {
  expect_made_tap(lvm_text("N\tg", "ms", 0.08, 1), {});
  expect_made_tap(lvm_text("Newtons\tg's", "us", 80, 1), {});
  expect_made_tap(lvm_text("Pounds\tg", "Seconds", 8e-5, kPoundForce), {});
  EXPECT_THAT(refusal_of(lvm_text("N\tg", "ticks", 0.08, 1)), HasSubstr("--rate"));
}

test::MatVariable made_vector(const std::string& name, double (*sample)(int)) {
  test::MatVariable variable{name};
  for (int i = 0; i < test::kMadeSamples; ++i) {
    variable.real.push_back(sample(i));
  }
  return variable;
}

TEST(StatedScales, AMatScalarsNameGivesItsUnit) {
  for (const test::MatVariable& rate :
       std::vector<test::MatVariable>{{"sample_rate_kHz", {12.5}},
                                      {"fsKHz", {12.5}},
                                      {"SamplingFrequency", {12500}},
                                      {"dt", {8e-5}},
                                      {"dt_ms", {0.08}},
                                      {"sample_interval_us", {80}}}) {
    SCOPED_TRACE(rate.name);
    expect_made_tap(test::mat_bytes({made_vector("force", test::made_newtons),
                                     {.name = "force_unit", .text = "N"},
                                     made_vector("specimen_acceleration_mps2", test::made_m_per_s2),
                                     rate}),
                    {});
  }
}

TEST(StatedScales, AMatFilesOtherVariablesQualifyItsNumbers) {
  const auto tap = [](std::vector<test::MatVariable> variables) {
    variables.push_back(made_vector("force_N", test::made_newtons));
    variables.push_back(made_vector("acc_mps2", test::made_m_per_s2));
    return test::mat_bytes(variables);
  };
  expect_made_tap(tap({{"fs", {12.5}}, {.name = "fs_unit", .text = "kHz"}}), {});
  expect_made_tap(tap({{"dt", {0.08}}, {.name = "time_unit", .text = "ms"}}), {});
  expect_made_tap(tap({{"dt_us", {80}}, {.name = "time_unit", .text = "ms"}}), {});
  EXPECT_THAT(expect_made_tap(tap({{"fs", {12500}}, {"dt", {1e-4}}}), {}).findings,
              Contains(Is(Severity::caution, "rate_unsure")));
  EXPECT_THAT(expect_made_tap(tap({{"fs", {12500}}, {"force_scale", {10}}}), {}).findings,
              Contains(Is(Severity::stop, "unit_unsure")));
}

TEST(StatedScales, AMatFrfTakesItsLinesFromAStepOrARate) {
  test::MatVariable frf{"FRF_m_per_N"};
  for (int k = 0; k < test::kMadeLines; ++k) {
    frf.real.push_back(compliance(test::kMadeMode, 5.0 * k).real());
    frf.imag.push_back(compliance(test::kMadeMode, 5.0 * k).imag());
  }
  for (const std::vector<test::MatVariable>& variables :
       std::vector<std::vector<test::MatVariable>>{
           {frf, {"df", {5}}, {"f_start", {0}}},
           {frf, {"freq_step_kHz", {0.005}}},
           {frf, {"fs", {2560}}},
           {frf, {"df", {0.005}}, {.name = "df_unit", .text = "kHz"}},
           {frf, {"f_min", {0}}, {"f_max", {1280}}},
           {frf, {"fs", {5120}}, {"nfft", {1024}}},
           {frf, {"dt", {1 / 2560.0}}, {"force_N", std::vector<double>(512, 1)}}}) {
    EXPECT_FALSE(has_stop(expect_made_frf(test::mat_bytes(variables)).findings));
  }
  test::MatVariable mirrored = frf;
  for (int k = test::kMadeLines - 2; k > 0; --k) {
    mirrored.real.push_back(frf.real[k]);
    mirrored.imag.push_back(-frf.imag[k]);
  }
  expect_made_frf(test::mat_bytes({mirrored, {"fs", {2560}}}));
  EXPECT_THAT(refusal_of(test::mat_bytes({frf})), HasSubstr("their step in Hz as df"));
  frf.name = "FRF";
  EXPECT_THAT(refusal_of(test::mat_bytes({frf, {"df", {5}}})), HasSubstr("real:UNIT"));
  expect_made_frf(test::mat_bytes({frf, {"df", {5}}}), {.columns = "real:m/N,imag:m/N"});
  frf.real.resize(201);  // An analyser's 200 lines end at the rate over 2.56.
  frf.imag.resize(201);
  EXPECT_THAT(read_contents(test::mat_bytes({frf, {"fs", {2560}}}), "file",
                            {.columns = "real:m/N,imag:m/N"})
                  .findings,
              Contains(Is(Severity::stop, "lines_from_rate")));
  EXPECT_EQ(read_contents(test::mat_bytes({frf, {"fs", {2560}}, {"N", {512}}}), "file",
                          {.columns = "real:m/N,imag:m/N"})
                .frfs.at(0)
                .frequency_hz.back(),
            1000);
}

TEST(StatedScales, ACellsFormatCounts) {
  for (const auto& [format, day] :
       {std::pair{"ss.000", 0.0}, {"[mm]:ss.0", 0.0}, {"hh:mm:ss.000", 0.5}}) {
    const std::string rows =
        tap_text("Time (s),F (V),a (V)", [day = day](int i, double, double f, double a) {
          return fmt::format("{}@,{},{}", day + i * test::kMadeStepS / 86400, f, a);
        });
    expect_made_tap(xlsx_bytes({{"tap", rows}}, format), {.sensors = test::kMadeRig});
  }
  const std::string kilonewtons =
      tap_text("t (s),F,a (m/s2)", [](int, double t, double f, double a) {
        return fmt::format("{},{}@,{}", t, f / 2, a / 1e-3);
      });
  expect_made_tap(xlsx_bytes({{"tap", kilonewtons}}, "0.0\" kN\""), {});
  for (const auto& [heading, cell] : {std::pair{"Coherence (%)", "0.98@"},
                                      {"Coherence", "0.98@"},
                                      {"Coherence", "98%"},
                                      {"Coherence (%)", "98"},
                                      {"Coherence (%)", "0.98"}}) {
    const std::string rows = frf_text(
        std::string("f (Hz),re (1/kg),im (1/kg),") + heading, [cell = cell](double hz, Complex h) {
          return fmt::format("{},{},{},{}", hz, h.real(), h.imag(), cell);
        });
    EXPECT_NEAR(expect_made_frf(xlsx_bytes({{"frf", rows}}, "0%")).frfs.at(0).coherence.at(9), 0.98,
                1e-12);
  }
}

TEST(StatedScales, AWindowIsFoundWhateverSpacesItsKeysHave) {
  const std::string text = with_replaced(test::sample_bytes("table/testlab.txt"), " ", "\u00A0");
  EXPECT_NEAR(read_contents(text, "file").frfs.at(0).window_decay_per_s, 100 * std::log(10), 1e-9);
}

}  // namespace
}  // namespace taplobe
