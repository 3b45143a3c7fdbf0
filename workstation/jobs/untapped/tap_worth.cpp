#include "workstation/jobs/untapped/tap_worth.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>
#include <tuple>

namespace taplobe {

std::vector<TapWorth> tap_worths(const std::vector<TapCandidate>& candidates) {
  std::map<std::pair<std::string, std::string>, std::vector<std::size_t>> by_joint;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (!candidates[i].unknown_joint.empty()) {
      by_joint[{candidates[i].machine, candidates[i].unknown_joint}].push_back(i);
    }
  }
  std::vector<std::size_t> taught(candidates.size());
  for (const auto& [joint, tools] : by_joint) {
    // One that rings past the spindle's band has a stop, and would teach little.
    taught[std::ranges::max(tools, {}, [&](std::size_t i) {
      return std::pair(!candidates[i].stopped, candidates[i].gain);
    })] = tools.size() - 1;
  }
  std::vector<std::size_t> order(candidates.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) {
    return std::tuple(taught[i], candidates[i].stopped, candidates[i].gain);
  });
  constexpr double kLeastShownGain = 1.05;  // Less is rounded to 1.
  std::vector<TapWorth> worths(candidates.size());
  std::map<std::string, int> ranked;
  for (const std::size_t i : order) {
    const TapCandidate& tool = candidates[i];
    std::string reason =
        tool.stopped                                ? "It gets no depth without a tap."
        : tool.gain && *tool.gain < kLeastShownGain ? "A tap is expected to gain little."
        : tool.gain
            ? fmt::format("A tap is expected to let it remove {:.2g} times as much.", *tool.gain)
            : "A tap would allow deeper cuts.";
    if (taught[i] > 0) {
      reason += fmt::format(" It also teaches its holder's joint to {} other tool{}.", taught[i],
                            taught[i] == 1 ? "" : "s");
    }
    worths[i] = {++ranked[tool.machine], std::move(reason)};
  }
  return worths;
}

}  // namespace taplobe
