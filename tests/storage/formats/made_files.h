#pragma once

#include <fmt/core.h>
#include <matio.h>

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "tests/storage/file_checks.h"
#include "tests/support/findings.h"

// One mode's FRF and one short tap, and the means to write them as other programs do.

namespace taplobe::test {

inline const Mode kMadeMode{800, 0.03, 5e6};
inline constexpr int kMadeLines = 257;
inline constexpr double kMadeStepHz = 5;

/// In (m/s2)/N.
inline Complex made_accelerance(double hz) {
  return -std::pow(kTwoPi * hz, 2) * compliance(kMadeMode, hz);
}

/// The heading, then a row for each line above 0 Hz.
inline std::string frf_text(std::string heading,
                            const std::function<std::string(double hz, Complex accelerance)>& row) {
  for (int k = 1; k < kMadeLines; ++k) {
    heading += "\n" + row(k * kMadeStepHz, made_accelerance(k * kMadeStepHz));
  }
  return heading + "\n";
}

/// Returns what was read, for its findings.
inline FileContents expect_made_frf(const std::string& bytes, const ReadOptions& options = {}) {
  if (const std::string refusal = refusal_of(bytes, options); refusal != "(it was read)") {
    ADD_FAILURE() << refusal;
    return {};
  }
  const FileContents contents = read_contents(bytes, "file", options);
  const Frf& frf = contents.frfs.at(0);
  EXPECT_NEAR(frf.frequency_hz.back(), (kMadeLines - 1) * kMadeStepHz, 1e-3);
  double worst = 0;
  for (std::size_t k = 0; k < frf.compliance.size(); ++k) {
    worst = std::max(
        worst, std::abs(frf.compliance[k] / compliance(kMadeMode, frf.frequency_hz[k]) - 1.0));
  }
  EXPECT_LT(worst, 1e-4);
  return contents;
}

inline constexpr int kMadeSamples = 200;
inline constexpr double kMadeStepS = 8e-5;
inline const std::vector<Sensor> kMadeRig{
    {.quantity = Quantity::force, .volts_per_si = 2e-3},
    {.quantity = Quantity::acceleration, .volts_per_si = 1e-3}};

inline double made_newtons(int i) { return 100 * std::exp(-std::pow((i - 20) / 3.0, 2)) + i % 3; }
inline double made_m_per_s2(int i) { return 50 * std::sin(0.4 * i); }

/// The heading, then a row for each sample. The signals are given in the volts of kMadeRig.
inline std::string tap_text(
    std::string heading,
    const std::function<std::string(int i, double t, double force, double motion)>& row) {
  for (int i = 0; i < kMadeSamples; ++i) {
    heading += (heading.empty() ? "" : "\n") +
               row(i, -0.01 + i * kMadeStepS, 2e-3 * made_newtons(i), 1e-3 * made_m_per_s2(i));
  }
  return heading + "\n";
}

inline void expect_made_tap(const FileContents& contents) {
  ASSERT_EQ(contents.recordings.size(), 1U);
  const Recording& tap = contents.recordings[0];
  ASSERT_EQ(tap.channels.size(), 2U);
  ASSERT_EQ(tap.length(), kMadeSamples);
  EXPECT_NEAR(tap.rate_hz, 12500, 1e-6);
  EXPECT_NE(tap.channels[0].quantity, tap.channels[1].quantity);
  for (const Channel& channel : tap.channels) {
    const bool force = channel.quantity == Quantity::force;
    ASSERT_TRUE(channel.calibrated && (force || channel.quantity == Quantity::acceleration));
    for (int i = 0; i < kMadeSamples; ++i) {
      ASSERT_NEAR(channel.samples[i], force ? made_newtons(i) : made_m_per_s2(i), 0.01) << i;
    }
  }
}

inline FileContents expect_made_tap(const std::string& bytes, const ReadOptions& options) {
  if (const std::string refusal = refusal_of(bytes, options); refusal != "(it was read)") {
    ADD_FAILURE() << refusal;
    return {};
  }
  const FileContents contents = read_contents(bytes, "file", options);
  expect_made_tap(contents);
  return contents;
}

struct MatVariable {
  std::string name;
  std::vector<double> real;
  std::vector<double> imag;
  std::string text;
};

inline std::string mat_bytes(std::vector<MatVariable> variables) {
  const Scratch scratch;
  const std::string path = scratch.path("made.mat");
  mat_t* file = Mat_CreateVer(path.c_str(), nullptr, MAT_FT_MAT5);
  for (MatVariable& made : variables) {
    const char* name = made.name.c_str();
    std::array<std::size_t, 2> size{1, made.real.size() + made.text.size()};
    mat_complex_split_t parts{made.real.data(), made.imag.data()};
    matvar_t* variable =
        !made.text.empty()
            ? Mat_VarCreate(name, MAT_C_CHAR, MAT_T_UINT8, 2, size.data(), made.text.data(), 0)
        : made.imag.empty()
            ? Mat_VarCreate(name, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, size.data(), made.real.data(), 0)
            : Mat_VarCreate(name, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, size.data(), &parts,
                            MAT_F_COMPLEX);
    Mat_VarWrite(file, variable, MAT_COMPRESSION_NONE);
    Mat_VarFree(variable);
  }
  Mat_Close(file);
  return contents(path);
}

}  // namespace taplobe::test
