#include "storage/settings/toml_table.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "base/error.h"

namespace taplobe {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

TomlTable parsed(std::string_view text) { return TomlTable::parse(text, "cut.toml"); }

TEST(TomlTable, AnUnknownKeyIsNamedWithItsLineAndItsNearest) {
  EXPECT_THAT(
      [] {
        parsed("teeth = 2\ndiamter = \"12 mm\"\n").allow_keys({"teeth", "diameter"});
      },
      ThrowsMessage<InputError>(AllOf(HasSubstr("cut.toml, line 2"), HasSubstr("diameter"))));
}

TEST(TomlTable, ALengthWithoutItsUnitIsNotGuessed) {
  EXPECT_THAT([] { parsed("diameter = 12").quantity("diameter", dimension::kLength); },
              ThrowsMessage<InputError>(AllOf(HasSubstr("line 1"), HasSubstr("unit"))));
}

TEST(TomlTable, AFileSavedOnWindowsReadsTheSame) {
  const std::string text = "# Fraise \xB5\r\ndiameter = \"12 mm\"\r\n";
  std::string wide = "\xFF\xFE";
  for (const char letter : text) {
    wide += {letter, '\0'};
  }
  for (const std::string& bytes : {text, wide, "\xEF\xBB\xBF" + text.substr(12)}) {
    EXPECT_DOUBLE_EQ(*parsed(bytes).quantity("diameter", dimension::kLength), 0.012);
  }
}

TEST(TomlTable, PastedNoBreakSpacesAreSpaces) {
  EXPECT_EQ(parsed("teeth\u00A0=\u00A04").integer("teeth"), 4);
}

TEST(TomlTable, DeepNestingIsRefused) {
  EXPECT_THROW(parsed("a = " + std::string(100000, '[')), InputError);
  std::string dotted = "a";
  for (int i = 0; i < 100000; ++i) {
    dotted += ".a";
  }
  EXPECT_THROW(parsed(dotted + " = 1"), InputError);
}

TEST(TomlTable, AnyTextComesBackFromItsQuotedForm) {
  const std::string text = "a \"b\" \\ \n\t\x01 Zoë";
  EXPECT_EQ(parsed("note = " + toml_string(text)).text("note"), text);
}

}  // namespace
}  // namespace taplobe
