#include "drivers/audio/loss_watch.h"

#include <gmock/gmock.h>

#include <random>

namespace taplobe {
namespace {

struct Watched {
  int gaps = 0;
  int unmarked_jumps = 0;
  double last_sample = -1;
};

/// 20 s of numbered samples at 1 kHz in chunks of 10 ms, with jitter and a clock that is off. From
/// 5 s on they are held up for `hold_s`, and `lost_s` of them, from the end of that, never come.
Watched watch_stream(unsigned seed, double hold_s, double lost_s, double capacity_s) {
  std::mt19937 random(seed);
  const double clock = 1 + std::uniform_real_distribution(-1e-3, 1e-3)(random);
  LossWatch watch(1, 1000, capacity_s);
  Watched seen;
  bool marked = false;
  double now_s = 0;
  for (int first = 0; first < 20000; first += 10) {
    const double due_s = first / 1000.0;
    SoundChunk chunk;
    for (int n = first; n < first + 10; ++n) {
      if (const double before_end_s = 5 + hold_s - n / 1000.0;
          before_end_s <= 0 || before_end_s > lost_s) {
        chunk.samples.push_back(n);
      }
    }
    const double sent_s = due_s >= 5 ? std::max(due_s, 5 + hold_s) : due_s;
    now_s =
        std::max(now_s + 1e-3, clock * sent_s + std::exponential_distribution(1 / 0.008)(random));
    const SoundChunk passed = watch.pass(chunk, now_s);
    seen.gaps += passed.gap_before.empty() ? 0 : 1;
    marked = marked || !passed.gap_before.empty();
    for (const double sample : passed.samples) {
      seen.unmarked_jumps += !marked && sample != seen.last_sample + 1 ? 1 : 0;
      seen.last_sample = sample;
      marked = false;
    }
  }
  return seen;
}

TEST(LossWatch, MarksEveryLossAndNoMereDelay) {
  struct Case {
    double hold_s;
    double lost_s;
    double capacity_s;
  };
  for (const auto& [hold_s, lost_s, capacity_s] : std::vector<Case>{{0, 0, 10},
                                                                    {0.3, 0, 10},
                                                                    {8, 0, 10},
                                                                    {0, 0.03, 10},
                                                                    {0, 2.5, 10},
                                                                    {4, 0.04, 10},
                                                                    {8, 2.5, 5.5},
                                                                    {5.6, 0.002, 5.5}}) {
    for (unsigned seed = 0; seed < 20; ++seed) {
      SCOPED_TRACE(testing::Message() << hold_s << ' ' << lost_s << ' ' << seed);
      const Watched seen = watch_stream(seed, hold_s, lost_s, capacity_s);
      EXPECT_EQ(seen.gaps, lost_s > 0 ? 1 : 0);
      EXPECT_EQ(seen.unmarked_jumps, 0);
      EXPECT_GT(seen.last_sample, 19800);
    }
  }
}

}  // namespace
}  // namespace taplobe
