#include "workstation/options/option.h"

#include <set>

#include <gmock/gmock.h>

#include "workstation/cli/commands.h"

namespace taplobe {
namespace {

Arguments requested(std::string_view json) {
  return Arguments::of_request(
      Json::parse(json),
      {Option{"--depth", "D"}.with_number_key("depth_mm", "mm"),
       Option{"--band", "LO:HI"}.with_number_key("band_hz", "Hz"),
       Option{"--removed"}.with_key("removed"),
       Option{"FILTER", "", "", false, true}.with_key("filters"), Option{"--rig", "FILE"}});
}

TEST(Options, ARequestGivesWhatTheSameFlagsWould) {
  const Arguments given = requested(
      R"({"depth_mm": 2.5e-7, "band_hz": [20, 1e3], "removed": true, "filters": ["a", "b"]})");
  EXPECT_DOUBLE_EQ(given.required_positive("--depth", dimension::kLength), 2.5e-10);
  EXPECT_EQ(given.band("--band")->high_hz, 1000);
  EXPECT_TRUE(given.has("--removed"));
  EXPECT_THAT(given.texts("FILTER"), testing::ElementsAre("a", "b"));

  const Arguments query = requested(R"({"depth_mm": "3", "removed": "false", "band_hz": null})");
  EXPECT_DOUBLE_EQ(query.required_positive("--depth", dimension::kLength), 3e-3);
  EXPECT_FALSE(query.has("--removed") || query.has("--band"));
}

TEST(Options, ARequestSetsNoOptionThatHasNoKey) {
  EXPECT_FALSE(requested(R"({"rig": "a.toml", "--rig": "a.toml", "": "a.toml"})").has("--rig"));
}

TEST(Options, ARequestsMistakeIsNamedByItsKey) {
  for (const auto& [json, message] :
       std::vector<std::pair<std::string, std::string>>{{"{}", "needs depth_mm"},
                                                        {R"({"depth_mm": -1})", "depth_mm: "},
                                                        {R"({"depth_mm": "3 in"})", "depth_mm: "},
                                                        {R"({"band_hz": [20]})", "band_hz: "},
                                                        {R"({"filters": [3]})", "filters: "}}) {
    const std::string& request = json;
    EXPECT_THAT([&] { requested(request).required_positive("--depth", dimension::kLength); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(message)));
  }
}

TEST(Options, NoCommandGivesAKeyToAPathOrToTwoOptions) {
  for (const Command& command : all_commands()) {
    std::set<std::string> keys;
    for (const Option& option : command.options) {
      if (!option.key.empty()) {
        EXPECT_TRUE(keys.insert(option.key).second) << command.name << " " << option.key;
        EXPECT_THAT(option.value_name, testing::Not(testing::AnyOf("FILE", "DIR", "RIG")));
      }
    }
  }
}

}  // namespace
}  // namespace taplobe
