#include "base/finding.h"

#include <gtest/gtest.h>

#include "tests/support/findings.h"

namespace taplobe {
namespace {

TEST(Findings, OfOneCauseMergeIntoOneWithOneMendWorstFirst) {
  const Finding faint = Finding::caution("noise", "it is noisy.", "Hit harder.");
  const Findings causes = merged(
      {Finding::note("sign_reversed", "Turned over."), faint.about("x"), faint.about("y"),
       faint.about("x"), Finding::stop("noise", "noise rules.", "Fix the cable.").about("z")});
  ASSERT_THAT(causes, testing::ElementsAre(Is(Severity::stop, "noise"),
                                           Is(Severity::note, "sign_reversed")));
  EXPECT_EQ(causes[0].sentence(), "z: noise rules. x and y: it is noisy. Fix the cable.");
  EXPECT_EQ(merged(causes), causes);
}

TEST(Findings, AliasingComesBeforeTheStopsThatFollowFromIt) {
  EXPECT_THAT(merged({Finding::stop("poor_fit", "Poor."), Finding::stop("aliasing", "Folded.")}),
              testing::ElementsAre(Is(Severity::stop, "aliasing"), Is(Severity::stop, "poor_fit")));
}

}  // namespace
}  // namespace taplobe
