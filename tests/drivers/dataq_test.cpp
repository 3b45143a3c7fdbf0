#include <cmath>
#include <random>

#include <gmock/gmock.h>

#include "drivers/dataq/messages.h"
#include "drivers/dataq/models.h"
#include "drivers/dataq/slip_guard.h"
#include "tests/drivers/hex.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// The bytes are from the packet capture that DATAQ publishes with its 4208Ethernet example.
TEST(DataqMessages, MatchTheMakersCapture) {
  using namespace dataq;
  constexpr std::uint32_t kGroup = 0x06681444;
  const std::string connect =
      hex("26 59 41 31 44 14 68 06 0A 00 00 00 D2 04 00 00 01 00 00 00 00 00 00 00 "
          "31 39 32 2E 31 36 38 2E 30 2E 36 35");
  EXPECT_EQ(encode(Command{kGroup, Verb::connect, {1234, 1, 0}, "192.168.0.65"}), connect);
  EXPECT_EQ(decode_command(connect).value().arguments[0], 1234);
  EXPECT_EQ(encode(Command{kGroup, Verb::sync_stop, {1, 2, 3}, "stop"}),
            hex("26 59 41 31 44 14 68 06 06 00 00 00 01 00 00 00 02 00 00 00 03 00 00 00 "
                "73 74 6F 70"));

  const std::string connected =
      hex("18 28 71 21 44 14 68 06 00 00 00 00 0B 00 00 00 63 6F 6E 6E 65 63 74 65 64 0D 00");
  EXPECT_EQ(encode(Reply{kGroup, "connected"}), connected);
  EXPECT_EQ(decode_reply(connected).value().text, "connected");
  EXPECT_EQ(encode(Reply{0, "disconnected"}), hex("18 28 71 21 00 00 00 00 00 00 00 00 0E 00 00 00 "
                                                  "64 69 73 63 6F 6E 6E 65 63 74 65 64 0D 00"));

  const std::string fourth =
      hex("35 21 14 14 44 14 68 06 00 00 00 00 18 00 00 00 08 00 00 00 "
          "07 00 16 EE 60 13 08 00 CE EC FD 07 0C 00 0D 00");
  const Data data = decode_data(fourth).value();
  EXPECT_EQ(data.group, kGroup);
  EXPECT_EQ(data.count, 24);
  EXPECT_THAT(data.words, ElementsAre(7, -4586, 4960, 8, -4914, 2045, 12, 13));
  EXPECT_EQ(encode(data), fourth);
  EXPECT_FALSE(decode_reply(fourth));
  for (std::size_t length = 0; length < fourth.size(); ++length) {
    EXPECT_FALSE(decode_data(fourth.substr(0, length)));
  }
  EXPECT_THAT(words_of(hex("00 69 6E 66 6F 20 31 20 34 31 30 38 0D 00")),
              ElementsAre("info", "1", "4108"));
}

TEST(DataqMessages, AnAnnouncementsDescriptionMayHoldSpaces) {
  const auto unit = dataq::decode_announcement(
      "192.0.2.10 02:00:00:00:00:01 140 4108 0 0 5 b 1 2 12345678 7 0 2");
  EXPECT_EQ(unit.value().host, "192.0.2.10");
  EXPECT_EQ(unit->model, "4108");
  EXPECT_EQ(unit->description, "b 1 2");
  EXPECT_EQ(unit->serial, "12345678");
  EXPECT_TRUE(unit->claimed);
  EXPECT_TRUE(dataq::decode_announcement("192.0.2.10 02:00:00:00:00:01 140 4208"));
  EXPECT_FALSE(dataq::decode_announcement("hello from something else on this port"));
}

dataq::ScanPlan plan(const char* model, double rate_hz, std::vector<std::optional<double>> ranges) {
  return plan_scan(*dataq::find_model(model), {.rate_hz = rate_hz, .range_volts = ranges});
}

TEST(DataqPlan, GivesTheDocumentedCommandsAndRates) {
  EXPECT_THAT(plan("4108", 50000, {10, 5}).commands,
              ElementsAre("slist 0 0", "slist 1 257", "filter * 1", "dec 1", "deca 1", "srate 1200",
                          "ps 5"));
  EXPECT_EQ(plan("4208", 50000, {10, 4.5}).commands[1], "slist 1 1025");
  EXPECT_EQ(plan("1120", 50000, {std::nullopt}).commands[0], "slist 0 768");
  EXPECT_NEAR(plan("2108", 51200, {10, 10}).rate_hz, 51194.54, 0.005);
  EXPECT_THAT(plan("1100", 500, {10}).commands,
              ElementsAre("slist 0 0", "deca 2", "srate 60000", "ps 0"));
}

TEST(DataqPlan, NeverAsksForMoreThanTheUnitCanDo) {
  EXPECT_EQ(plan("4108", 2e5, {10, 10}).rate_hz, 80000);
  EXPECT_EQ(plan("4108", 2e5, {10, 10, 10}).rate_hz, 40000);
  EXPECT_EQ(plan("4108", 2e5, {10, 10, 10, 10, 10}).rate_hz, 20000);
  EXPECT_EQ(plan("1100", 2e5, {10, 10}).rate_hz, 30000);
  EXPECT_THAT(plan("4108", 2e5, {10, 10}).findings,
              ElementsAre(Says("top rate, 80000 Hz"), Says("at most 40000 Hz")));
  EXPECT_THROW(plan("4718B", 1e4, {10}), InputError);
  EXPECT_THROW(plan("4108", 1e4, {20}), InputError);
  EXPECT_THROW(plan("1120", 1e4, {10, 10, 10, 10, 10}), InputError);
}

TEST(DataqPlan, FiltersWhereverTheClockAllows) {
  EXPECT_THAT(plan("4108", 20000, {10, 10}).commands,
              testing::IsSupersetOf({"filter * 1", "dec 4", "deca 1", "srate 750"}));
  EXPECT_THAT(plan("1100", 500, {10}).findings, ElementsAre(Says("filters nothing")));
  for (const char* model : {"1120", "2108", "4108", "4208", "4718"}) {
    for (const std::size_t inputs : {1, 2, 3, 4}) {
      const double top_hz = 160000.0 / (inputs == 3 ? 4 : inputs);
      for (double rate_hz = 100; rate_hz < top_hz; rate_hz *= 1.07) {
        const dataq::ScanPlan scan =
            plan(model, rate_hz, std::vector<std::optional<double>>(inputs));
        const double conversions_hz = scan.rate_hz * scan.filtered_samples;
        EXPECT_NEAR(scan.rate_hz / rate_hz, 1, 0.5 / 375);
        EXPECT_LE(conversions_hz, top_hz * (1 + 1e-12));
        EXPECT_LE(scan.filtered_samples, 512);
        EXPECT_GE(2 * scan.filtered_samples, std::min(512.0, std::floor(top_hz / rate_hz)));
        EXPECT_EQ(scan.filtered_samples > 1, 2 * rate_hz <= top_hz);
        EXPECT_EQ(has_code(scan.findings, "no_alias_filter"), 2 * rate_hz > top_hz);
      }
    }
  }
}

TEST(DataqModels, AreKnownWithOrWithoutTheirLetter) {
  EXPECT_EQ(dataq::find_model("4718")->number, "4718B");
  EXPECT_EQ(dataq::find_model("4718B")->number, "4718B");
  EXPECT_EQ(dataq::find_model("2108P"), nullptr);  // Another instrument than the 2108.
}

TEST(DataqPlan, TurnsWordsIntoVolts) {
  const auto volts = [](const char* model, const char* bytes, std::size_t position) {
    return plan(model, 1e4, {10, 5}).volts(read_number(hex(bytes), dataq::kWord), position);
  };
  EXPECT_EQ(volts("4108", "00 40", 0), 5);
  EXPECT_NEAR(volts("4108", "FF 7F", 1), 4.99985, 5e-6);
  EXPECT_EQ(volts("4108", "00 80", 1), -5);
  EXPECT_NEAR(volts("4108", "16 EE", 0), -1.39954, 5e-6);
  EXPECT_NEAR(volts("1100", "13 20", 0), 2.50488, 5e-6);
}

/// Two inputs of noise, with a loud ring-down that clips from scan 8000 on.
std::string dataq_stream(unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution noise(0.0, 3.0);
  std::string bytes;
  for (int n = -8000; n < 24000; ++n) {
    const double ring = n < 0 ? 0 : 2e5 * std::exp(-n / 400.0) * std::sin(0.4 * n);
    append_number(bytes, std::round(noise(random)), dataq::kWord);
    append_number(bytes, std::round(std::clamp(ring + noise(random), -32768.0, 32767.0)),
                  dataq::kWord);
  }
  return bytes;
}

TEST(SlipGuard, PassesNothingFromAfterALoss) {
  for (unsigned seed = 0; seed < 24; ++seed) {
    const std::string sent = dataq_stream(seed);
    const std::size_t lost = seed % 4;
    const std::size_t place = 12000 + 1777 * seed;
    dataq::SlipGuard guard(2, 50000);
    std::string passed;
    for (std::size_t at = 0; at < sent.size() && !guard.slipped(); at += 1024) {
      std::string block = sent.substr(at, 1024);
      if (place / 1024 == at / 1024) {
        block.erase(place % 1024, lost);
      }
      guard.add(block, at / 2e5);
      passed += guard.take();
    }
    EXPECT_EQ(guard.slipped(), lost > 0) << seed;
    EXPECT_TRUE(sent.starts_with(passed)) << seed;
    EXPECT_GT(passed.size() + 4096, lost > 0 ? place : sent.size()) << seed;
  }
}

TEST(SlipGuard, FindsALostByteInReadsOfAnySize) {
  std::mt19937 random(1);
  for (const bool loses : {false, true}) {
    const std::string sent = dataq_stream(1);
    const std::string arrived = std::string(sent).erase(20001, loses ? 1 : 0);
    dataq::SlipGuard guard(2, 50000);
    std::string passed;
    for (std::size_t at = 0; at < arrived.size() && !guard.slipped();) {
      const std::size_t size = 1 + random() % 700;
      guard.add(arrived.substr(at, size), at / 2e5);
      passed += guard.take();
      at += size;
    }
    EXPECT_EQ(guard.slipped(), loses);
    EXPECT_TRUE(sent.starts_with(passed));
  }
}

}  // namespace
}  // namespace taplobe
