#include <algorithm>
#include <cmath>
#include <random>

#include <gmock/gmock.h>

#include "drivers/dataq/messages.h"
#include "drivers/frames/sender_filter.h"
#include "drivers/frames/splitter.h"
#include "tests/drivers/hex.h"

namespace taplobe {
namespace {

using testing::ElementsAre;

TEST(Checksums, GiveTheCatalogueValues) {
  const std::vector<std::uint32_t> expected{0xF4, 0x29B1, 0x31C3, 0x4B37, 0xCBF43926, 0xDD, 0x31};
  for (std::size_t i = 0; i < checksum_names().size(); ++i) {
    EXPECT_EQ(checksum_of("123456789", static_cast<Checksum>(i)), expected.at(i)) << i;
  }
}

TEST(FrameFormat, ReadsBytesLaidOutByHand) {
  const FrameFormat plain{.channels = 2, .counter = wire_type("uint32le")};
  const Frame frame = decode_frame(hex("01 02 00 00 00 40 00 80 FF FF 00 00"), plain).value();
  EXPECT_EQ(frame.counter, 513);
  EXPECT_THAT(frame.volts, ElementsAre(5, -10, -10.0 / 32768, 0));
  EXPECT_FALSE(decode_frame(hex("01 02 00 00 00 40 00 80 FF FF"), plain));

  const FrameFormat wrapped{.channels = 1,
                            .sample = wire_type("uint16be"),
                            .full_scale_volts = 1.65,
                            .bits = 12,
                            .sync = hex("A5"),
                            .counter = wire_type("uint8"),
                            .counter_offset = 2,
                            .header_bytes = 4,
                            .checksum = Checksum::sum8,
                            .checksum_from = 1,
                            .trailer_bytes = 1};
  EXPECT_THAT(decode_frame(hex("A5 01 07 02 0C 00 16 0A"), wrapped).value().volts,
              ElementsAre(0.825));
  EXPECT_FALSE(decode_frame(hex("A5 01 07 02 0C 01 16 0A"), wrapped));
  EXPECT_EQ(read_number(hex("9D F9 FB"), wire_type("int24le")), -263779);
  EXPECT_EQ(read_number(hex("BF C0 00 00"), wire_type("float32be")), -1.5);
  EXPECT_FALSE(decode_frame(hex("00 00 C0 7F"), {.channels = 1, .sample = wire_type("float32le")}));
}

TEST(FrameFormat, ReadsLinesAsFirmwarePrintsThem) {
  const FrameFormat format{.channels = 2, .text = true};
  for (const char* line :
       {"1.5,-2", "1.5 -2", "\t+1.5;\t-2e0;", "force:1.5,acc: -2", "a=1.5 b=-2"}) {
    EXPECT_THAT(decode_frame(line, format).value().volts, ElementsAre(1.5, -2)) << line;
  }
  for (const char* line : {"1.5", "1,2,3", "1.5,nan", "booting v1.2", "1.5,2x", ""}) {
    EXPECT_FALSE(decode_frame(line, format)) << line;
  }
  const FrameFormat nmea{
      .channels = 1, .text = true, .sync = "$", .checksum = Checksum::xor8, .checksum_from = 1};
  EXPECT_TRUE(decode_frame("$12*03", nmea));
  EXPECT_FALSE(decode_frame("$13*03", nmea));
}

TEST(FrameFormat, EverySampleTypeComesBackWithinHalfACount) {
  for (const std::string& name : wire_type_names()) {
    const FrameFormat format{.channels = 3, .sample = wire_type(name)};
    const Frame sent{0, {-10, 0.123, 7.7}};
    const double step = format.sample.bytes < 4 ? format.volts_per_count() : 1e-6;
    EXPECT_THAT(decode_frame(encode_frame(sent, format), format).value().volts,
                testing::Pointwise(testing::DoubleNear(step / 2), sent.volts))
        << name;
  }
}

TEST(FrameSplitter, NeverPassesAFrameThatLostAByte) {
  const WireType counter = wire_type("uint16le");
  const std::vector<FrameFormat> formats{
      {.channels = 2, .sync = hex("A5 5A"), .scans = 4},
      {.channels = 2, .counter = counter, .scans = 4},
      {.channels = 2, .scans = 4, .checksum = Checksum::crc16_modbus},
      {.channels = 2,
       .sync = hex("FF"),
       .counter = counter,
       .scans = 1,
       .checksum = Checksum::xor8},
      {.channels = 2, .text = true, .sync = "$", .checksum = Checksum::crc8}};
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const FrameFormat& format = formats[trial % formats.size()];
    std::vector<std::vector<double>> sent;
    std::string bytes;
    for (std::uint64_t n = 0; n < 100; ++n) {
      Frame frame{n, std::vector<double>(2 * format.scans.value_or(1))};
      std::ranges::generate(frame.volts,
                            [&] { return std::normal_distribution(0.0, 0.05)(random); });
      const std::string encoded = encode_frame(frame, format);
      bytes += encoded;
      sent.push_back(
          decode_frame(encoded.substr(0, encoded.size() - (format.text ? 2 : 0)), format)->volts);
    }
    bytes.erase(bytes.size() / 2 + random() % 50, 1).erase(0, random() % 20);

    FrameSplitter splitter(format);
    auto next = sent.begin();
    int passed = 0;
    for (std::size_t at = 0; at < bytes.size(); at += 37) {
      splitter.add(bytes.substr(at, 37));
      while (const auto found = splitter.take()) {
        const auto place = std::find(next, sent.end(), found->frame.volts);
        ASSERT_NE(place, sent.end()) << trial;
        EXPECT_TRUE(passed++ == 0 || place == next || found->after_damage) << trial;
        next = place + 1;
      }
    }
    EXPECT_GE(passed, 92) << trial;
  }
}

TEST(Decoders, TakeDamagedInputCalmly) {
  const FrameFormat line{.channels = 2, .text = true, .sync = "$", .counter = wire_type("uint8")};
  const FrameFormat binary{.channels = 2, .sample = wire_type("float32le"), .header_bytes = 3};
  const std::vector<std::string> sound{"$7,a:1.5e1,b: -2", encode_frame({0, {1, 2, 3, 4}}, binary),
                                       encode(dataq::Reply{1, "info 1"}),
                                       encode(dataq::Data{1, 2, {3, 4, 5}}),
                                       "192.0.2.10 02:00:00:00:00:01 140 4108 0 0 1 b 1 7 0 2"};
  std::mt19937 random(1);
  for (int trial = 0; trial < 20000; ++trial) {
    std::string bytes = sound[trial % sound.size()];
    bytes[random() % bytes.size()] = static_cast<char>(random());
    bytes.erase(random() % bytes.size(), random() % 3);
    for (const FrameFormat* format : {&line, &binary}) {
      const Frame frame = decode_frame(bytes, *format).value_or(Frame());
      ASSERT_EQ(frame.volts.size() % 2, 0);
      ASSERT_TRUE(std::isfinite(std::accumulate(frame.volts.begin(), frame.volts.end(), 0.0)));
    }
    ASSERT_LE(2 * dataq::decode_data(bytes).value_or(dataq::Data()).words.size(), bytes.size());
    ASSERT_LE(dataq::decode_reply(bytes).value_or(dataq::Reply()).text.size(), bytes.size());
    const auto unit = dataq::decode_announcement(bytes).value_or(dataq::Announcement());
    ASSERT_EQ(unit.description, dataq::shown(unit.description));
  }
}

TEST(SenderFilter, AStrangerWhoSpeaksFirstIsNotTakenForTheDevice) {
  SenderFilter filter({.channels = 1, .counter = wire_type("uint32le")}, "");
  const UdpLink device{"127.0.0.1", 1000};
  const UdpLink stranger{"127.0.0.1", 2000};
  for (int i = 0; i < 50; ++i) {
    EXPECT_THAT(filter.pass(stranger, {{77, {1}}}), testing::IsEmpty());
  }
  std::size_t passed = 0;
  for (std::uint64_t n = 0; n < 6; ++n) {
    passed += filter.pass(device, {{n, {0}}}).size();
  }
  EXPECT_EQ(passed, 6);
  EXPECT_TRUE(filter.is_stranger(stranger));
  filter.forget_port();
  EXPECT_FALSE(filter.is_stranger(stranger));
  EXPECT_TRUE(filter.is_stranger({"127.0.0.2", 1000}));
}

TEST(SenderFilter, ADeviceMayUseANewPortEachTime) {
  SenderFilter filter({.channels = 1, .counter = wire_type("uint32le")}, "");
  std::size_t passed = 0;
  for (std::uint16_t n = 1; n <= 40; ++n) {
    ASSERT_FALSE(filter.is_stranger({"127.0.0.1", n}));
    passed += filter.pass({"127.0.0.1", n}, {{n, {0}}}).size();
  }
  EXPECT_EQ(passed, 40);
}

}  // namespace
}  // namespace taplobe
