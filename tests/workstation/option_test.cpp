#include "workstation/options/option.h"

#include <set>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "stability/lobes/speeds.h"
#include "storage/settings/cut_file.h"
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

TEST(Options, APointThatCouldPartThousandsIsNotGuessed) {
  const auto typed = [](const char* text) {
    return Arguments(std::map<std::string, std::vector<std::string>>{{"--x", {text}}});
  };
  const auto is_refused =
      testing::ThrowsMessage<InputError>(testing::HasSubstr("Write 12500 or 12.5000"));
  EXPECT_THAT([&] { typed("12.500").quantity("--x", dimension::kSpindleSpeed); }, is_refused);
  for (const char* speeds : {"12.500rpm", "5:12.500", "9000, 12.500"}) {
    EXPECT_THAT([&] { parse_speeds(speeds); }, is_refused) << speeds;
  }
  EXPECT_THROW(parse_speeds("12,500"), InputError);
  EXPECT_DOUBLE_EQ(parse_speeds("150.000").listed_rev_per_s.at(0), 2.5);  // As a script writes it.
  EXPECT_EQ(parse_speeds("80,120").listed_rev_per_s.size(), 2U);
  for (const char* limit : {"12.500", "'12.500 rpm'"}) {
    const std::string cut =
        fmt::format("operation = 'turning'\nks = '2 GPa'\nmax_rpm = {}\n", limit);
    EXPECT_THAT([&] { parse_cut(cut, "cut.toml"); }, is_refused) << limit;
  }

  for (const auto& [text, hz] : {std::pair("12.5000", 12.5),
                                 {"12.500", 12.5},
                                 {"0.125", 0.125},
                                 {"850.125", 850.125},
                                 {"1.250kHz", 1250},
                                 {"1.250e3", 1250}}) {
    EXPECT_EQ(typed(text).quantity("--x", dimension::kFrequency), hz);
  }
  EXPECT_DOUBLE_EQ(typed("1.250in").required_positive("--x", dimension::kLength), 0.03175);
  EXPECT_EQ(requested(R"({"band_hz": [12.125, 1e3]})").band("--band")->low_hz, 12.125);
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
