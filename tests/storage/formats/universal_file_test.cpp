#include "base/text.h"
#include "storage/formats/write_file.h"
#include "tests/storage/formats/made_files.h"

namespace taplobe {
namespace {

using test::expect_made_frf;
using test::frf_text;
using ::testing::AllOf;
using ::testing::Contains;
using ::testing::IsEmpty;

struct MadeFunction {
  std::string abscissa = "Hz";
  double step = test::kMadeStepHz;
  std::string motion = "m/s2";
  std::string force = "N";
  double unit = 1;  ///< In (m/s2)/N.
};

std::string uff_text(const MadeFunction& made) {
  const auto axis = [](int type, const std::string& unit) {
    return fmt::format("{:10}    0    0    0 {:<20} {}\n", type, "NONE", unit);
  };
  return frf_text(fmt::format("    -1\n    58\nFRF\nNONE\nNONE\nNONE\nNONE\n"
                              "    4         1    0         0 NONE               7   1 NONE        "
                              "       7   1\n"
                              "{:10}{:10}{:10}{:13.5E}{:13.5E}{:13.5E}\n",
                              6, test::kMadeLines - 1, 1, made.step, made.step, 0.0) +
                      axis(18, made.abscissa) + axis(12, made.motion) + axis(13, made.force) +
                      "         0    0    0    0 NONE                 NONE",
                  [&](double, Complex h) {
                    return fmt::format("{:20.11E}{:20.11E}", h.real() / made.unit,
                                       h.imag() / made.unit);
                  }) +
         "    -1\n";
}

const std::string kSiUnits =
    "    -1\n   164\n         1SI\n 1.0D+00 1.0D+00 1.0D+00\n 2.7315D+02\n    -1\n";

TEST(UniversalFile, LabelsCountAndAHalfStatedUnitIsAStop) {
  const auto unsure = Contains(Is(Severity::stop, "unit_unsure"));
  EXPECT_THAT(expect_made_frf(uff_text({.abscissa = "CPM", .step = 300})).findings, IsEmpty());
  expect_made_frf(uff_text({.abscissa = "RPM", .step = 300}));
  expect_made_frf(uff_text({.abscissa = "kHz", .step = 0.005}));
  EXPECT_THAT(expect_made_frf(uff_text({.abscissa = "kcyc"})).findings, unsure);
  EXPECT_THAT(
      expect_made_frf(kSiUnits + uff_text({.motion = "g's", .unit = kStandardGravity})).findings,
      testing::ElementsAre(Is(Severity::caution, "unit_unsure")));
  expect_made_frf(
      uff_text({.motion = "Gs", .force = "Pounds", .unit = kStandardGravity / kPoundForce}));
  EXPECT_THAT(expect_made_frf(uff_text({.motion = "g", .force = "NONE", .unit = kStandardGravity}))
                  .findings,
              unsure);
  EXPECT_THAT(expect_made_frf(kSiUnits +
                              uff_text({.motion = "NONE", .force = "lbf", .unit = 1 / kPoundForce}))
                  .findings,
              unsure);
  EXPECT_THAT(expect_made_frf(kSiUnits + uff_text({.motion = "NONE"})).findings, IsEmpty());
  for (const char* end : {"\x1A", "\x1A\r\n", "\r\n\x1A\x1A\n"}) {
    expect_made_frf(uff_text({}) + end);
  }
}

TEST(UniversalFile, ANodesOwnAxesAreTurnedToTheGlobalOnes) {
  const auto dataset = [](int number, const std::string& body) {
    return fmt::format("    -1\n{:6}\n{}\n    -1\n", number, body);
  };
  const std::string node = dataset(15, "7 0 5 8 0.0 2.0 0.0");
  const std::string turned =
      dataset(18, "5 0 0 8 1\nCS\n1.0 1.0 0.0 1.0 2.0 -8.7e-08\n1.0 1.0 1.0");
  const std::pair<std::string, const char*> cases[] = {
      {node + turned, "y"},
      {dataset(2411, "7 1 5 11\n0.0 0.0 0.0") +
           dataset(2420,
                   "1\nPart\n5 0 8\nCS\n0.8660254 0.5 0.0\n-0.5 0.8660254 0.0\n0.0 0.0 1.0\n3.0 "
                   "0.0 0.0"),
       "30deg"},
      {node + dataset(18, "4 0 0 8 1\nCS\n0 0 0 0 1 0\n0 0 1\n5 0 4 8 1\nCS\n0 0 0 0 1 0\n0 0 1"),
       "-x"},
      {node + dataset(18, "5 1 0 8 1\nCylinder\n0 0 0 1 0 0\n0 0 1"), "y"},
      {dataset(15, "7 0 1 8 0.0 2.0 0.0"), "x"}};
  for (const auto& [geometry, axis] : cases) {
    const FileContents read = expect_made_frf(uff_text({}) + geometry);
    EXPECT_NEAR(dot(read.frfs.at(0).axes.response, parse_direction(axis).value()), 1, 1e-9) << axis;
    EXPECT_EQ(has_code(read.findings, "node_axes"), axis != std::string("x"));
  }
  EXPECT_THAT(expect_made_frf(node + uff_text({})).findings,
              Contains(Is(Severity::caution, "axes_unsure")));

  const auto mode = [&](const char* mass) {
    return dataset(
        55,
        fmt::format(
            "m\nNONE\nNONE\nNONE\nNONE\n1 2 2 8 2 3\n2 4 1 1\n1000.0 {} 0.03 0.0\n7\n2.0 0.0 0.0",
            mass));
  };
  EXPECT_EQ(read_contents(node + turned + mode("1.0"), "file").model.value().modes.at(0).direction,
            kAxisY);
  EXPECT_THAT(read_contents(mode("-1.0") + mode("1.0"), "file").model.value().findings,
              Contains(AllOf(Is(Severity::stop, "mode_left_out"), Says("negative modal mass"))));
}

TEST(UniversalFile, AnotherProgramsWindowIsSaidToBeAGuess) {
  const auto windowed = [](const char* factor) {
    return fmt::format(
               "    -1\n  1858\n0 0 1 0 0 0\n0 4 0 0\n0 0 0 0 0\n0 0 0 0 {}\n0 0 0 0 "
               "0\nNONE\nNONE\n    -1\n",
               factor) +
           uff_text({});
  };
  // If 5% is left after 0.2 s, the window adds 15 1/s to a peak's 151.
  const Finding slight = read_contents(windowed("0.05"), "file").findings.at(0);
  EXPECT_THAT(slight, AllOf(Is(Severity::caution, "window_guessed"), Says("guess")));
  EXPECT_NEAR(slight.allowance, 15.0 / 151, 0.015);
  const FileContents heavy = read_contents(windowed("23.0"), "file");
  EXPECT_THAT(heavy.findings, Contains(Is(Severity::stop, "window_guessed")));
  EXPECT_THAT(read_contents(write_contents({.frfs = heavy.frfs}, ".uff"), "own").findings,
              IsEmpty());
}

}  // namespace
}  // namespace taplobe
