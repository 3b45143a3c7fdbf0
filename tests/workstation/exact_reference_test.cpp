#include <gtest/gtest.h>

#include "base/text.h"
#include "stability/exact/exact.h"
#include "storage/settings/cut_file.h"
#include "storage/settings/model_file.h"
#include "tests/support/files.h"

namespace taplobe {
namespace {

class ExactReference : public testing::TestWithParam<std::string> {};

TEST_P(ExactReference, MeetsEveryRowWithItsKind) {
  const std::string folder = test::source_file("tests/reference/" + GetParam());
  const Model model = read_model(folder + "/model.toml");
  const auto cut = std::get<MillingCut>(read_cut(folder + "/cut.toml"));
  const std::string table = test::contents(folder + "/limits.csv");
  std::vector<std::vector<std::string_view>> rows;
  std::vector<double> rev_per_s;
  for (const std::string_view line : split(trimmed(table), '\n')) {
    if (!line.starts_with("rpm")) {
      rows.push_back(split(trimmed(line), ','));
      rev_per_s.push_back(std::stod(std::string(rows.back().front())) / 60);
    }
  }
  ASSERT_GT(rows.size(), 40U);

  // In a chart each speed starts from its neighbour's limit; alone it has no such help.
  const ExactLobes lobes = exact_lobes(model, cut, rev_per_s);
  EXPECT_TRUE(lobes.findings.empty());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    SCOPED_TRACE(std::string(rows[i][0]) + " rpm");
    for (const auto& limit : {lobes.limits[i], exact_limit(model, cut, rev_per_s[i]).limit}) {
      ASSERT_EQ(limit.has_value(), !rows[i][1].empty());
      if (limit) {
        const double depth_mm = std::stod(std::string(rows[i][1]));
        EXPECT_NEAR(1e3 * limit->depth_m, depth_mm, 1e-3 * depth_mm);
        EXPECT_EQ(to_string(limit->kind), rows[i][2]);
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Cases, ExactReference,
                         testing::Values("slot", "light", "coupled", "end-mill"));

}  // namespace
}  // namespace taplobe
