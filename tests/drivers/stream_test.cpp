#include <cmath>
#include <numeric>
#include <random>

#include <gmock/gmock.h>

#include "drivers/clock.h"
#include "drivers/stream/rate_check.h"
#include "drivers/stream/sample_queue.h"
#include "drivers/stream/sequencer.h"
#include "drivers/stream/streaming_device.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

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

/// Its first look lasts 2 s, as across Ctrl-Z, and the next 30 find nothing, as while a sound
/// server's late samples are held back. Then it gives one block, and nothing ever again.
class SuspendedConnection : public Connection {
 public:
  const DeviceInfo& info() const override { return info_; }
  std::string trouble() const override { return "It is silent."; }

  void pump(SampleQueue& queue) override {
    if (++looks_ == 1) {
      sleep_until(steady_seconds() + 2, {});
    } else if (looks_ == 32) {
      queue.add(std::vector(20, 0.5));
    } else if (looks_ > 32) {
      sleep_until(steady_seconds() + kPollS, {});
    }
  }

 private:
  DeviceInfo info_{"device", 1000, {{1, 1}}};
  int looks_ = 0;
};

TEST(StreamingDevice, APauseOfThisProgramIsNotTheDevicesSilence) {
  const auto device = open_streaming(
      [](const std::stop_token&) { return std::make_unique<SuspendedConnection>(); }, 1.5, {});
  EXPECT_EQ(device->read({}).value().length(), 20);
  EXPECT_THAT([&] { device->read({}); },
              testing::ThrowsMessage<IoError>(testing::HasSubstr("for 1.5 s. It is silent.")));
}

TEST(SampleQueue, OverflowIsAGapAndMemoryStaysBounded) {
  SampleQueue queue({.rate_hz = 500, .inputs = {{10, 9.8}}}, 30);
  queue.report(Finding::note("kept", "Kept."));
  for (int block = 0; block < 5; ++block) {
    queue.add(std::vector<double>(10, block));
  }
  queue.fail(std::make_exception_ptr(IoError("Gone.")));
  const SampleBlock first = queue.pop({}).value();
  EXPECT_EQ(first.volts[0][0], 3);
  EXPECT_THAT(first.gap_before, HasSubstr("fell behind"));
  EXPECT_THAT(first.findings, ElementsAre(Says("Kept.")));
  EXPECT_EQ(queue.pop({})->gap_before, "");
  EXPECT_THROW(queue.pop({}), IoError);
}

}  // namespace
}  // namespace taplobe
