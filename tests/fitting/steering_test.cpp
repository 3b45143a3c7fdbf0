#include <algorithm>

#include <gmock/gmock.h>

#include "tests/fitting/fit_checks.h"

namespace taplobe {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(FitSteering, GivesTheCountThatIsAskedFor) {
  const std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX});
  for (const int count : {1, 2, 3, 5, 9}) {
    EXPECT_EQ(std::ssize(seen_modes(fit_modes(frfs, {.mode_count = count}))), count);
  }
  const Fit one = fit_modes(frfs, {.mode_count = 1});
  EXPECT_NEAR(seen_modes(one)[0].frequency_hz, 1050, 10);
  EXPECT_EQ(one.model.trust, Trust::poor);
}

TEST(FitSteering, RemovesAndAddsAModeOfAnEarlierFit) {
  const std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX});
  const Fit fewer = fit_modes(frfs, {.removed = {{1880}}});
  ASSERT_EQ(seen_modes(fewer).size(), 2U);
  EXPECT_NE(fewer.model.trust, Trust::good);
  expect_modes(fit_modes(frfs, {.start = fewer.model.modes, .added = {{1850}}}), three_modes());
}

TEST(FitSteering, EditsOnlyTheDirectionThatIsNamed) {
  const Model truth{
      {{900, 0.03, 1e7}, {1500, 0.03, 2e7}, {905, 0.03, 1e7, kAxisY}, {1400, 0.03, 2e7, kAxisY}}};
  const std::vector<Mode> modes =
      seen_modes(fit_modes(frfs_of(truth, {kAlongX, kAlongY}), {.removed = {{900, kAxisY}}}));
  EXPECT_EQ(std::ranges::count(modes, kAxisX, &Mode::direction), 2);
  EXPECT_EQ(std::ranges::count(modes, kAxisY, &Mode::direction), 1);
}

TEST(FitSteering, HoldsAPinnedMode) {
  const Fit fit = fit_modes(frfs_of(three_modes(), {kAlongX}), {.pinned = {{{621}, 0.031}}});
  const Mode pinned = seen_modes(fit).at(0);
  EXPECT_DOUBLE_EQ(pinned.frequency_hz, 621);
  EXPECT_DOUBLE_EQ(pinned.damping_ratio, 0.031);
  EXPECT_EQ(pinned.sigma->frequency_hz, 0);
  EXPECT_NEAR(pinned.stiffness_n_per_m, 2e7, 1e6);
}

TEST(FitSteering, RefusesWhatCannotBeDone) {
  const std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX});
  for (const auto& [options, cause] : std::vector<std::pair<FitOptions, std::string>>{
           {{.band = Band{5000, 6000}}, "fewer than 8"},
           {{.mode_count = 41}, "1 to 40"},
           {{.added = {{9000}}}, "fitted band"},
           {{.added = {{900, kAxisY}}}, "along y"},
           {{.removed = {{1400}}}, "no mode near"},
           {{.pinned = {{{620}, 3.0}}}, "damping ratio of 3"}}) {
    const FitOptions& asked = options;
    EXPECT_THAT([&] { fit_modes(frfs, asked); }, ThrowsMessage<InputError>(HasSubstr(cause)));
  }
  std::stop_source stopped;
  stopped.request_stop();
  EXPECT_THROW(fit_modes(frfs, {}, {.stop = stopped.get_token()}), Cancelled);
}

}  // namespace
}  // namespace taplobe
