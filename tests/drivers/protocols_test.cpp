#include <gmock/gmock.h>

#include <cmath>
#include <numeric>
#include <random>
#include <sstream>

#include "drivers/dataq/messages.h"
#include "drivers/dataq/models.h"
#include "drivers/dataq/slip_guard.h"
#include "drivers/digiducer.h"
#include "drivers/frames/sender_filter.h"
#include "drivers/frames/splitter.h"
#include "drivers/open_device.h"
#include "drivers/stream/rate_check.h"
#include "drivers/stream/sample_queue.h"
#include "drivers/stream/sequencer.h"
#include "tests/support/files.h"

namespace taplobe {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string hex(const std::string& text) {
  std::string bytes;
  std::istringstream stream(text);
  for (unsigned value = 0; stream >> std::hex >> value;) {
    bytes += static_cast<char>(value);
  }
  return bytes;
}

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
  EXPECT_THAT(plan("4108", 2e5, {10, 10}).warnings, ElementsAre(HasSubstr("80000 Hz")));
  EXPECT_THROW(plan("4108", 1e4, {20}), InputError);
  EXPECT_THROW(plan("1120", 1e4, {10, 10, 10, 10, 10}), InputError);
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

/// The packets that come out, a millisecond apart, as "N", "-LOST N" or "restart N".
std::string sequenced(int bits, const std::vector<std::uint64_t>& counters) {
  Sequencer sequencer(bits);
  std::string text;
  double now_s = 0;
  const auto drain = [&] {
    while (const auto next = sequencer.take(now_s)) {
      text += next->restarted ? "restart " : "";
      text += next->lost > 0 ? "-" + std::to_string(next->lost) + " " : "";
      text += std::to_string(next->packet.counter) + " ";
    }
  };
  for (const std::uint64_t counter : counters) {
    sequencer.add({counter}, now_s += 1e-3);
    drain();
  }
  now_s += 1;
  drain();
  return text;
}

std::vector<std::uint64_t> counting(std::vector<std::uint64_t> before, int first, int count) {
  before.resize(before.size() + count);
  std::iota(before.end() - count, before.end(), first);
  return before;
}

TEST(Sequencer, MendsWhatItCanAndCountsTheRest) {
  EXPECT_EQ(sequenced(16, {5, 7, 6, 6, 5, 8}), "5 6 7 8 ");
  EXPECT_EQ(sequenced(16, {5, 8, 9}), "5 -2 8 9 ");
  EXPECT_EQ(sequenced(8, {254, 0, 255, 1}), "254 255 256 257 ");
  EXPECT_EQ(sequenced(32, {0xFFFFFFFF, 1}), "4294967295 -1 4294967297 ");
  EXPECT_THAT(sequenced(32, counting({900, 901}, 0, 20)), HasSubstr("901 restart 0 1 2 "));
  EXPECT_THAT(sequenced(32, counting({0, 1, 5000000}, 2, 100)), testing::EndsWith("100 101 "));
}

/// Blocks of 5 ms that arrive up to 3 ms late, with the host held up now and then for 0.2 s.
RateCheck timed(double true_hz, unsigned seed) {
  RateCheck check(50000);
  std::mt19937 random(seed);
  std::uniform_real_distribution uniform;
  double arrival_s = 0;
  for (int n = 1; n < 6000 && !check.mismatch_hz(); ++n) {
    const double late_s = uniform(random) < 0.005 ? 0.2 : 0.003 * uniform(random);
    arrival_s = std::max(arrival_s + 1e-5, 0.005 * n + late_s);
    check.add(arrival_s, 0.005 * n * true_hz);
  }
  return check;
}

TEST(RateCheck, IsNotFooledByABusyHost) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    const RateCheck right = timed(50005, seed);
    EXPECT_TRUE(right.confirmed() && !right.mismatch_hz()) << seed;
    for (const double wrong_hz : {25000, 48000, 51200, 100000}) {
      const RateCheck wrong = timed(wrong_hz, seed);
      EXPECT_FALSE(wrong.confirmed()) << seed << ' ' << wrong_hz;
      EXPECT_NEAR(wrong.mismatch_hz().value_or(0) / wrong_hz, 1, 0.002) << seed;
    }
  }
}

TEST(SampleQueue, OverflowIsAGapAndMemoryStaysBounded) {
  SampleQueue queue({.rate_hz = 500, .inputs = {{10, 9.8}}}, 30);
  queue.warn("Kept.");
  for (int block = 0; block < 5; ++block) {
    queue.add(std::vector<double>(10, block));
  }
  queue.fail(std::make_exception_ptr(IoError("Gone.")));
  const SampleBlock first = queue.pop({}).value();
  EXPECT_EQ(first.volts[0][0], 3);
  EXPECT_THAT(first.gap_before, HasSubstr("fell behind"));
  EXPECT_THAT(first.warnings, ElementsAre("Kept."));
  EXPECT_EQ(queue.pop({})->gap_before, "");
  EXPECT_THROW(queue.pop({}), IoError);
}

TEST(Digiducer, DecodesTheCalibrationInAName) {
  const auto accelerometer = digiducer_from_name("Mic (333D01 10544543667971972140623)").value();
  EXPECT_TRUE(accelerometer.acceleration);
  EXPECT_EQ(accelerometer.serial, "054454");
  EXPECT_EQ(accelerometer.date, "2014-06-23");
  EXPECT_NEAR(accelerometer.full_scale[0] / 9.80665, 23.32, 0.005);
  EXPECT_NEAR(accelerometer.full_scale[1] / 9.80665, 11.89, 0.005);

  const auto full_scale = [](const char* name) { return digiducer_from_name(name)->full_scale[0]; };
  EXPECT_NEAR(full_scale("485B39 200159807943590799265210723") * 400000 / 0x1p23, 0.50355, 5e-6);
  EXPECT_EQ(full_scale("hw:485B39 200288708050190807212250,0"), 0x1p23 / 805019);
  EXPECT_DOUBLE_EQ(full_scale("485B39 300000104000000410000240115"), 0x1p23 / 8e6);
  EXPECT_FALSE(digiducer_from_name("TMS 333D"));
  for (const char* bad : {"485B39 4001598079435907992", "485B39 2001598079435907",
                          "333D01 10544540000071972140623"}) {
    EXPECT_THROW(digiducer_from_name(bad), InputError) << bad;
  }
  EXPECT_EQ(digiducer_from_cal1("333D01  054454    10544543667971972140623   ").full_scale,
            accelerometer.full_scale);
}

TEST(Links, ReadBackAsWritten) {
  for (const char* text : {"serial:///dev/ttyACM0", "udp://127.0.0.1:5005", "udp://logger"}) {
    EXPECT_EQ(to_string(parse_link(text)), text);
  }
  for (const char* text : {"/dev/ttyACM0", "serial://", "udp://:1", "udp://a:0", "udp://a:65536",
                           "udp://a:1x", "tcp://a:1"}) {
    EXPECT_THROW(parse_link(text), InputError) << text;
  }
}

TEST(UsbDevices, AreFoundByTheirVendorAndALoggerInTheWrongModeIsExplained) {
  namespace fs = std::filesystem;
  const test::Scratch root;
  for (const char* folder : {"sys/class/tty/ttyACM0", "sys/class/tty/ttyS0", "dev/serial/by-id",
                             "sys/bus/usb/devices/1-1/port", "sys/bus/usb/devices/1-2"}) {
    fs::create_directories(root.path(folder));
  }
  root.write("sys/bus/usb/devices/1-1/idVendor", "0683\n");
  root.write("sys/bus/usb/devices/1-1/product", "DI-4108\n");
  root.write("sys/bus/usb/devices/1-2/idVendor", "0683\n");
  fs::create_symlink(root.path("sys/bus/usb/devices/1-1/port"),
                     root.path("sys/class/tty/ttyACM0/device"));
  fs::create_symlink("../../ttyACM0", root.path("dev/serial/by-id/usb-DATAQ"));
  const std::vector<AttachedDevice> devices = list_usb_devices(root.path());
  ASSERT_EQ(devices.size(), 2);
  EXPECT_EQ(devices[0].driver, "dataq");
  EXPECT_EQ(devices[0].name, "DI-4108");
  EXPECT_EQ(devices[0].link, "serial:///dev/serial/by-id/usb-DATAQ");
  EXPECT_THAT(devices[1].note, HasSubstr("button"));
}

}  // namespace
}  // namespace taplobe
