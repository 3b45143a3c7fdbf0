#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stability/listening/listen.h"
#include "tests/support/judged_cuts.h"

namespace taplobe::test {

void VerdictTally::judge(const KnownCut& cut) {
  const HeardCut heard =
      listen_to_cut(cut.recording, {.rev_per_s = cut.stated_rev_per_s, .teeth = cut.teeth});
  const bool verdict_right = heard.verdict == (cut.chatter_hz ? Verdict::chatter
                                               : cut.idle     ? Verdict::idle
                                                              : Verdict::stable);
  ++cuts;
  right += verdict_right ? 1 : 0;
  missed += cut.chatter_hz && !heard.chatter ? 1 : 0;
  false_alarms += !cut.chatter_hz && heard.chatter ? 1 : 0;
  inconclusive += heard.conclusive() ? 0 : 1;
  misleading += !verdict_right && heard.conclusive() && heard.verdict != Verdict::idle ? 1 : 0;
  speeds_off +=
      std::abs(heard.rev_per_s.value_or(cut.rev_per_s) / cut.rev_per_s - 1) > 0.005 ? 1 : 0;
  if (cut.chatter_hz && heard.chatter) {
    const auto near = [&](double hz) { return std::abs(hz / *cut.chatter_hz - 1) < 0.005; };
    ++chatter_heard;
    frequencies_right += near(heard.chatter->frequency_hz) ? 1 : 0;
    families_right +=
        std::ranges::any_of(heard.chatter->family, near, &SpectralLine::frequency_hz) ? 1 : 0;
  }
  if (!verdict_right) {
    errors += fmt::format("{}; heard {}{}, severity {:.2f}\n", cut.story, to_string(heard.verdict),
                          heard.conclusive() ? "" : " (not conclusive)", heard.severity);
  }
}

}  // namespace taplobe::test
