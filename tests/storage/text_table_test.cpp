#include <fmt/core.h>

#include <cmath>

#include "storage/text/cell_format.h"
#include "storage/text/cells.h"
#include "storage/text/csv_writer.h"
#include "storage/text/decode.h"
#include "storage/text/label.h"
#include "storage/text/named_table.h"
#include "tests/storage/file_checks.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

using namespace std::string_literals;
using test::refusal_of;
using test::with_replaced;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(Decode, GivesUtf8WithPlainLineEnds) {
  const std::pair<std::string, std::string> cases[] = {
      {"\xEF\xBB\xBFµm\r\n1\r2\r\r\n\x1A", "µm\n1\n2\n"},
      {"\xFF\xFE\xB5\0m\0\r\0\n\0"s, "µm\n"},
      {"\0a\0,\0b\0\n"s, "a,b\n"},
      {"\xFF\xFE\0\0a\0\0\0"s, "a"},
      {"m/s\xB2 in \xB5m", "m/s² in µm"},
      {"Gr\xF6\xDF"
       "e \xB5m \xB0",
       "Größe µm °"},
      {"\xCA\xB1\xBC\xE4 0 \xA1\xE3", "时间 0 °"},
      {"\xC2\xF0\xE5\xEC\xFF, \xF1", "Время, с"},
      {"µ ² \xB0", "µ ² °"}};
  for (const auto& [bytes, text] : cases) {
    EXPECT_EQ(decode_text(bytes, "file"), text);
    EXPECT_FALSE(is_decoded(bytes));
  }
  EXPECT_EQ(decode_text(test::sample_bytes("decode/utf16.txt"), "file"), "Kraft µ\n1\n");
}

TEST(Decode, TellsLegacyCodePagesApart) {
  const std::pair<std::string, std::string> cases[] = {
      {"\xBC\xD2\xC0\xBD"
       " \xBD\xC9\xC7\xD4",
       "소음 심함"},
      {"\xC3\xA4\xC5\xCD"
       " \xB9\xDF\xBB\xFD"
       ",\xC8\xFB",
       "채터 발생,힘"},
      {"\xC6\xB5\xC2\xCA"
       " (Hz),\xC6\xB5\xC2\xCA"
       " (Hz),\xC6\xB5\xC2\xCA"
       " (Hz),\xC6\xB5\xC2\xCA"
       " (Hz)",
       "频率 (Hz),频率 (Hz),频率 (Hz),频率 (Hz)"},
      {"Phase (\xA1\xE3"
       ")",
       "Phase (°)"},
      {"\x8E\x9E\x8A\xD4"
       ",\x89\xC1\x91\xAC\x93"
       "x",
       "時間,加速度"},
      {"\x82\xD1\x82\xD1\x82\xE8", "びびり"},
      {"\xAE\xC9\xB6\xA1"
       ",\xC0"
       "W\xB2"
       "v,\xAE\xB6\xB0\xCA",
       "時間,頻率,振動"},
      {"Si\xB3"
       "a, pr\xEA"
       "dko\x9C\xE6",
       "Siła, prędkość"},
      {"\xF8"
       "ezn\xE1"
       " s\xED"
       "la, m\xEC\xF8"
       "en\xED",
       "řezná síla, měření"},
      {"Gr\x94\xE1"
       "e \xE6"
       "m/N m/s\xFD",
       "Größe µm/N m/s²"},
      {"Fr\x8E"
       "quence, acc\x8E"
       "l\x8E"
       "ration",
       "Fréquence, accélération"},
      {"tr\xE8"
       "s \xE9"
       "lev\xE9",
       "très élevé"},
      {"S\xFD"
       "cakl\xFD"
       "k, i\xFE"
       "lem",
       "Sıcaklık, işlem"},
  };
  for (const auto& [bytes, text] : cases) {
    EXPECT_EQ(decode_text(bytes, "file"), text);
  }
  Findings notes;
  decode_text(
      "Gr\xF6\xDF"
      "e (\xB5m), m/s\xB2",
      "file", notes);
  EXPECT_TRUE(notes.empty());
  decode_text("\xC1\xA6 (N)", "file", notes);
  EXPECT_THAT(notes, ElementsAre(Says("Korean")));
}

TEST(CellFormat, ANumberIsReadAsItIsShown) {
  const std::tuple<const char*, double, const char*> cases[] = {
      {"yyyy\\-mm\\-dd;@", 45720, "2025-03-04"},
      {"[$-F800]dddd, mmmm dd", 45720.4, "2025-03-04"},
      {"d/m/yy h:mm", 45720.75, "2025-03-04 18:00:00"},
      {"hh:mm:ss.000", 0.5 + 0.0001 / 86400, "12:00:00.0001"},
      {"ss.000", 0.25 / 86400, "0.25 s"},
      {"[h]:mm", 1.5, "129600 s"},
      {"0.0%", 0.98, "98 %"},
      {"0\"%\"", 98, "98 %"},
      {"0.00\\ \"mm\"", 1.234, "1.2340 mm"},
      {"#,##0.0,", 1500, "1.5"},
      {"0.0,\"k\"", 1500, "1500"},
      {"[Red]0.00E+00", 2.5, "2.5"},
      {"General", 2.5, "2.5"}};
  for (const auto& [code, stored, shown] : cases) {
    EXPECT_EQ(CellFormat(code).shown(stored, false), shown) << code;
  }
  EXPECT_EQ(CellFormat::built_in(14).shown(44258, true), "2025-03-04");
}

TEST(NamedTable, GroupedDigitsAreSettledOrRefused) {
  const auto speed = [](const char* text, Plausible plausible = {}) {
    const NamedSheets sheets = NamedTable::of_every_sheet(text, "cuts", {"rpm"});
    return 60 * sheets.tables.at(0).quantity(0, 0, dimension::kSpindleSpeed, plausible).value();
  };
  EXPECT_DOUBLE_EQ(speed("rpm;ap\n12.000;3\n", {.least = 1}), 12000);
  EXPECT_DOUBLE_EQ(speed("rpm;ap\n12.000 rpm;3,5 mm\n"), 12000);
  EXPECT_DOUBLE_EQ(speed("rpm,ap\n12 000,3\n"), 12000);
  EXPECT_DOUBLE_EQ(speed("rpm,ap\n\"12,000\",3.5\n"), 12000);
  EXPECT_DOUBLE_EQ(speed("rpm,ap\n120.500,3\n"), 120.5);
  EXPECT_THROW(speed("rpm;ap\n12.000;3\n"), InputError);
}

TEST(Cells, NumbersAreReadAsPeopleWriteThem) {
  for (const char* cell : {"1234.5", "+1234,5", "1,234.5", "1.234,5", "1\u00A0234,5", "1'234.5",
                           "1.2345D+003", "1,2345e3"}) {
    EXPECT_EQ(cell_number(cell, '.'), 1234.5) << cell;
    EXPECT_EQ(cell_number(cell, ','), 1234.5) << cell;
  }
  EXPECT_EQ(cell_number("1,234", '.'), 1234);
  EXPECT_EQ(cell_number("1,234", ','), 1.234);
  EXPECT_EQ(cell_number("−2", '.'), -2);
  for (const char* cell : {"NaN", "#DIV/0!", "-1.#IND", "n/a"}) {
    EXPECT_TRUE(std::isnan(cell_number(cell, '.').value_or(0))) << cell;
  }
  for (const char* cell : {"1,2,3", "12 mm", "5-", "(5)", "1.2.2024", "1 234", "0,", "e5"}) {
    EXPECT_EQ(cell_number(cell, '.'), std::nullopt) << cell;
  }
}

TEST(Labels, UnitsAreFoundInEveryCustomaryPlace) {
  const std::array<const char*, 3> cases[] = {{"force (N)", "force", "N"},
                                              {"Force [lbf]:", "Force", "lbf"},
                                              {"t / ms", "t", "ms"},
                                              {"Force in N", "Force", "N"},
                                              {"Force, kN", "Force", "kN"},
                                              {"real_m_per_n", "real", "m/n"},
                                              {"acc_mps2", "acc", "m/s2"},
                                              {"a (m/s²)", "a", "m/s²"},
                                              {"H ((m/s2)/N)", "H", "(m/s2)/N"},
                                              {"力（N）", "力", "N"},
                                              {"Hz", "", "Hz"},
                                              {"depth_in", "depth", "in"},
                                              {"Channel A", "Channel A", ""}};
  for (const auto& [heading, name, unit] : cases) {
    EXPECT_EQ(split_label(heading).name, name) << heading;
    EXPECT_EQ(split_label(heading).unit, unit) << heading;
  }
}

TEST(CsvWriter, TextCannotBecomeAFormula) {
  CsvWriter csv;
  csv.text("=1+1")
      .text(" @cmd")
      .text("a;-2")
      .text("say \"hi\"")
      .number(-0.1)
      .number({})
      .number(1.0 / 3, 3)
      .end_row();
  EXPECT_EQ(csv.take(), "'=1+1,' @cmd,\"a;'-2\",\"say \"\"hi\"\"\",-0.1,,0.333\n");
  EXPECT_EQ(without_formula_guard("'=1+1"), "=1+1");
  EXPECT_EQ(without_formula_guard("'tis"), "'tis");
}

TEST(NamedTable, ReadsAEuropeanSpreadsheetWithATitleAndUnits) {
  const NamedTable table(test::sample_bytes("named/cuts.csv"), "cuts.csv",
                         {"rpm", "depth", "verdict"});
  ASSERT_EQ(table.rows(), 2U);
  EXPECT_DOUBLE_EQ(table.quantity(0, 0, dimension::kSpindleSpeed).value(), 200);
  EXPECT_DOUBLE_EQ(
      table.quantity(0, table.column({"ap", "depth"}).value(), dimension::kLength).value(), 1.5e-3);
  EXPECT_DOUBLE_EQ(table.quantity(1, 1, dimension::kLength).value(), kInch / 8);
  EXPECT_EQ(table.text(0, 2), "stable; \"quiet\"\nall along");
  EXPECT_THAT(table.place(1, 0), HasSubstr("cuts.csv, line 7"));
}

TEST(NamedTable, ReadsAWorkbookAndRefusesADoubtfulComma) {
  const NamedTable book(test::sample_bytes("xlsx/cuts.xlsx"), "cuts.xlsx", {"rpm", "depth"});
  EXPECT_DOUBLE_EQ(book.quantity(0, 1, dimension::kLength).value(), kInch / 8);
  EXPECT_DOUBLE_EQ(book.quantity(1, 1, dimension::kLength).value(), 2e-3);
  const NamedTable doubtful("rpm;depth_mm\n9000;1,500\n", "cuts.csv", {"rpm", "depth"});
  EXPECT_THROW(doubtful.quantity(0, 1, dimension::kLength), InputError);
}

const std::string kTapRows = "0,0.5,-1.25\n0.001,1500.5,2\n0.002,0,3.5\n0.003,-2,0\n";
const std::string kTapHeading = "time (s),force (N),acceleration (m/s2)\n";

TEST(TextTable, EveryDialectGivesTheSameRecording) {
  const std::string tap = kTapHeading + kTapRows;
  const std::string semicolons = with_replaced(tap, ",", ";");
  const std::string clocked =
      "When,F (N),a (m/s2)\n"
      "2024-03-17 23:59:59.998,0.5,-1.25\n"
      "2024-03-17 23:59:59.999,1500.5,2\n"
      "2024-03-18 00:00:00.000,0,3.5\n"
      "2024-03-18 00:00:00.001,-2,0\n";
  const std::string dialects[] = {
      tap,
      semicolons,
      with_replaced(semicolons, ".", ","),
      with_replaced(tap, ",", "\t"),
      with_replaced(tap, ",", " "),
      with_replaced(tap, ",", "   "),
      with_replaced(tap, ",", " | "),
      with_replaced(tap, ",", ", "),
      with_replaced(tap, "\n", ",\r\n"),
      with_replaced(tap, "\n", "\n\n"),
      with_replaced(tap, "\n", ",ok\n"),
      "sep=;\n" + semicolons + ";;\n;;\n",
      with_replaced(with_replaced(semicolons, ".", ","), "1500", "1.500"),
      with_replaced(tap, "1500.5", "\"1,500.5\""),
      "Tap of 3 March,,\nTool,12,mm\n\n" + tap + "Total,1499,4.25\n",
      "# " + kTapHeading + with_replaced(kTapRows, ",", " "),
      "TIME,FORCE,ACCELERATION\n[S],[N],[M/S2]\n" + kTapRows,
      "t_s,Kraft_N,acc_m_per_s2\n" + kTapRows,
      "s,N,m/s^2\n" + kTapRows,
      "Units:,N,m/s2\nInterval,1 ms\nDate,today\nPlace,here\nt,ch1,ch2\n" + kTapRows,
      ",t (s),F (N),a (m/s2)\n0,0,0.5,-1.25\n1,0.001,1500.5,2\n2,0.002,0,3.5\n3,0.003,-2,0",
      "Sample rate: 1 kHz\nF (N),a (m/s2)\n0.5,-1.25\n1500.5,2\n0,3.5\n-2,0\n",
      clocked,
      "t,F,a\n0 ms,0.5 N,-1.25 m/s2\n1 ms,1500.5 N,2 m/s2\n2 ms,0,3.5 m/s2\n3ms,-0.002 kN,0\n",
      tap + "0.004,1"};
  for (const std::string& text : dialects) {
    SCOPED_TRACE(text);
    ASSERT_EQ(refusal_of(text), "(it was read)");
    const Recording recording = read_contents(text, "tap").recordings.at(0);
    ASSERT_EQ(recording.channels.size(), 2U);
    EXPECT_EQ(recording.rate_hz, 1000);
    EXPECT_THAT(recording.channels[0].samples, ElementsAre(0.5, 1500.5, 0, -2));
    EXPECT_THAT(recording.channels[1].samples, ElementsAre(-1.25, 2, 3.5, 0));
    EXPECT_TRUE(recording.channels[0].quantity == Quantity::force &&
                recording.channels[0].calibrated);
    EXPECT_TRUE(recording.channels[1].quantity == Quantity::acceleration &&
                recording.channels[1].calibrated);
  }
}

TEST(TextTable, OneColumnWithDecimalCommasIsNotTwo) {
  const Recording recording =
      read_contents("0,042\n-0,5\n1,25\n", "cut", {.rate_hz = 100}).recordings.at(0);
  ASSERT_EQ(recording.channels.size(), 1U);
  EXPECT_THAT(recording.channels[0].samples, ElementsAre(0.042, -0.5, 1.25));
  EXPECT_FALSE(recording.channels[0].calibrated);
}

TEST(TextTable, RefusalsNameThePlaceAndTheMend) {
  const std::string tap = kTapHeading + kTapRows;
  const std::pair<std::string, const char*> cases[] = {
      {"", "empty"},
      {kTapHeading, "no rows of numbers"},
      {kTapRows, "--columns WHAT:UNIT,WHAT:UNIT,WHAT:UNIT,"},
      {"time,force,acceleration\n" + kTapRows, "time column has no unit"},
      {"100,1e-7,-1e-8\n101,2e-7,-2e-8\n102,1e-7,-3e-8\n",
       "--columns WHAT:UNIT,WHAT:UNIT,WHAT:UNIT,"},
      {"0.5\n0.25\n0.75\n", "--rate"},
      {with_replaced(tap, "1500.5", "15OO"), "line 3, column 2"},
      {with_replaced(tap, "1500.5", ""), "line 3"},
      {with_replaced(tap, "1500.5", "1,500.5"), "line 3"},
      {with_replaced(tap, "0.002", "oops"), "line 4"},
      {"f (Hz),mag (m/N),phase\n1,1,0\n2,1,0\n", "deg or rad"},
      {"f (Hz),re (V/N),im\n1,1,0\n2,1,0\n", "--rig"},
      {"f (Hz),re (m/N),im\n1,1,0\n2,1,0\n1,3,0\n", "appears twice"},
      {"operation = \"milling\"\n", "--cut"},
      {"\xD0\xCF\x11\xE0", "xlsx"},
      {"\1\2\3\4\5\6", "binary"},
      {std::string(2'000'000, '1'), "limit"},
      {with_replaced(std::string(2000, 'x'), "x", "1,") + "\n", "limit of 1024 columns"}};
  for (const auto& [text, words] : cases) {
    EXPECT_THAT(refusal_of(text), HasSubstr(words)) << text.substr(0, 200);
  }
  EXPECT_THAT(refusal_of(kTapRows, {.columns = "time:s,force:N"}),
              HasSubstr("names 2, but there are 3"));
  EXPECT_THAT(refusal_of(kTapRows, {.columns = "time:s,force:mm,skip"}), HasSubstr("N, kN, lbf"));
  EXPECT_THAT(refusal_of(tap, {.functions = "3"}), HasSubstr("no function 3"));
}

TEST(TextTable, AFirstRowThatIsLeftOutIsNamed) {
  EXPECT_THAT(read_contents(kTapHeading + "about 0,1,2\n" + kTapRows, "tap").findings,
              ElementsAre(Says("line 2")));
  EXPECT_THAT(refusal_of(kTapHeading + "0 ticks,1,2\n1 ticks,3,1\n2 ticks,1,5\n"),
              HasSubstr("not a plain number"));
}

TEST(TextTable, AUnitIsNeverGuessed) {
  const Recording recording =
      read_contents("time (s),force,acceleration (V)\n" + kTapRows, "tap").recordings.at(0);
  EXPECT_FALSE(recording.channels[0].calibrated || recording.channels[1].calibrated);
  EXPECT_EQ(read_contents("time (s),force (g),a (g)\n" + kTapRows, "tap")
                .recordings.at(0)
                .channels[0]
                .quantity,
            Quantity::unknown);
}

Recording read_times(const char* format, double rate_hz, double start_s, int lost_at = -1) {
  std::string text = "t (s),a (g)\n";
  for (int i = 0; i < 3000; ++i) {
    text += i == lost_at ? "" : fmt::format(fmt::runtime(format), start_s + i / rate_hz) + ",0.5\n";
  }
  return read_contents(text, "times").recordings.at(0);
}

TEST(TextTable, RoundedTimesGiveTheTrueRateAndALostSampleAGap) {
  EXPECT_EQ(read_times("{:.6e}", 51200, 0).rate_hz, 51200);
  EXPECT_EQ(read_times("{:.6f}", 48000, -0.01).rate_hz, 48000);
  EXPECT_EQ(read_times("{:.4f}", 8000, 0).rate_hz, 8000);
  EXPECT_EQ(read_times("{:.6f}", 25600, 1.7e9).rate_hz, 25600);
  EXPECT_NEAR(read_times("{:.7g}", 51200, 99.97).rate_hz, 51200, 100);
  EXPECT_TRUE(read_times("{:.7g}", 51200, 99.97).gaps.empty());
  const Recording lossy = read_times("{:.6e}", 25600, 0, 1200);
  EXPECT_EQ(lossy.rate_hz, 25600);
  ASSERT_EQ(lossy.gaps.size(), 1U);
  EXPECT_EQ(lossy.gaps[0].sample, 1200U);
}

}  // namespace
}  // namespace taplobe
