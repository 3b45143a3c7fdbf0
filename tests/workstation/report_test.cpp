#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "workstation/report/display.h"
#include "workstation/report/document.h"

namespace taplobe {
namespace {

using testing::HasSubstr;
using testing::Not;

TEST(Json, WhatIsNotFiniteBecomesNull) {
  const std::vector values{1.5, std::nan(""), std::numeric_limits<double>::infinity()};
  EXPECT_EQ(Json::object({{"b", values}, {"a", std::optional<int>()}}).dump(),
            R"({"b":[1.5,null,null],"a":null})");
}

TEST(Json, TextThatIsNotUtf8IsStillWritten) {
  EXPECT_THAT(Json::parse(Json("caf\xE9.csv").dump()).text(), testing::EndsWith(".csv"));
}

TEST(Json, DeepNestingIsRefused) {
  EXPECT_THROW(Json::parse(std::string(1000, '[') + std::string(1000, ']')), InputError);
}

TEST(Report, UsersTextStaysTextEverywhere) {
  const std::string name = "<script>\"a\"&\x1b[2J</script>";
  const Plot plot{name, {name}, {name}, {{name, {0, 1}, {0, 1}}}, {{true, 0.5, name}}};
  const Document document{
      name, {Heading{name}, Paragraph{name}, Table{{name}, {{name}}}, Verbatim{name}}, {plot}};
  const std::string html =
      to_html(document, arranged({Finding::stop("a", name, name), Finding::caution("b", name),
                                  Finding::note("c", name)},
                                 false));
  EXPECT_THAT(html, Not(HasSubstr("<script")));
  EXPECT_THAT(html, HasSubstr("&#60;script&#62;"));
  EXPECT_THAT(to_text(document.answer), Not(HasSubstr("\x1b")));
}

TEST(Report, APlotOfAwkwardValuesHoldsOnlyNumbers) {
  const double infinity = std::numeric_limits<double>::infinity();
  for (const std::vector<double>& values : std::vector<std::vector<double>>{
           {}, {0}, {5, 5}, {1, std::nan(""), infinity}, {-1e300, 1e300}}) {
    for (const bool logarithmic : {false, true}) {
      const std::string svg =
          to_svg({.y = {.logarithmic = logarithmic}, .series = {{"", values, values}}});
      EXPECT_THAT(svg, Not(testing::ContainsRegex("[^a-z](nan|inf)[^a-z]"))) << values.size();
      EXPECT_THAT(svg, HasSubstr("</svg>"));
    }
  }
}

TEST(Report, APlotIsLaidOutAnewForAPhone) {
  const Plot plot{.title = "A title that is too long for one line of a small screen",
                  .series = {{"", {10000, 24000}, {0, 1}}}};
  const std::vector<SizedSvg> images = to_svgs(plot);
  EXPECT_EQ(images.front().svg, to_svg(plot));
  EXPECT_THAT(images.front().svg,
              testing::AllOf(HasSubstr(">" + plot.title + "<"), HasSubstr(">12000<")));
  EXPECT_LE(images.back().width_px, 340);
  EXPECT_THAT(images.back().svg,
              testing::AllOf(HasSubstr("small screen<"), HasSubstr(">15000<"),
                             Not(HasSubstr(">" + plot.title)), Not(HasSubstr(">12000<"))));
}

TEST(Display, InchesChangeTheNumberAndTheUnit) {
  EXPECT_EQ(Display().length.text(0.0127), "12.7 mm");
  EXPECT_EQ(Display(UnitSystem::inch).length.text(0.0127), "0.500 in");
}

}  // namespace
}  // namespace taplobe
