#include "stability/lobes/tail_search.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <ranges>

namespace taplobe {
namespace {

/// Each percentile lies between this many depths from its end and the next.
std::size_t tail_of(std::size_t count) { return count / 20; }

}  // namespace

DepthBand percentiles(std::vector<double> depths_m) {
  std::ranges::sort(depths_m);
  const std::size_t tail = tail_of(depths_m.size());
  const std::size_t top = depths_m.size() - 1 - tail;
  return {(depths_m[tail - 1] + depths_m[tail]) / 2, (depths_m[top] + depths_m[top + 1]) / 2};
}

TailSearch::TailSearch(const std::vector<double>& rough_m, double max_depth_m, Sides sides)
    : sides_(sides),
      ln_max_(std::log(max_depth_m)),
      order_(rough_m.size()),
      exact_m_(rough_m.size()),
      settled_(rough_m.size()) {
  for (const double depth_m : rough_m) {
    ln_rough_.push_back(std::log(depth_m));
  }
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::stable_sort(order_, {}, [&](std::size_t machine) { return ln_rough_[machine]; });
}

TailSearch::Range TailSearch::ratio_range() const {
  // A machine that does not chatter shows only that its ratio is at least so much.
  Range range{kNoChatter, -kNoChatter};
  for (std::size_t i = 0; i < exact_m_.size(); ++i) {
    if (exact_m_[i]) {
      const double ratio = std::min(std::log(*exact_m_[i]), ln_max_) - ln_rough_[i];
      range = {*exact_m_[i] == kNoChatter ? range.least : std::min(range.least, ratio),
               std::max(range.most, ratio)};
    }
  }
  return {std::min(range.least, range.most), range.most};
}

std::vector<double> TailSearch::solved_m() const {
  std::vector<double> depths_m;
  for (const std::optional<double>& depth_m : exact_m_) {
    if (depth_m) {
      depths_m.push_back(*depth_m);
    }
  }
  std::ranges::sort(depths_m);
  return depths_m;
}

std::optional<DepthBand> TailSearch::middle() const {
  const std::size_t tail = tail_of(order_.size());
  const std::vector<double> depths_m = solved_m();
  if (depths_m.empty()) {
    return std::nullopt;
  }
  return DepthBand{depths_m[tail],
                   sides_ == Sides::both ? depths_m[depths_m.size() - 1 - tail] : kNoChatter};
}

std::vector<std::size_t> TailSearch::wanted() const {
  constexpr double kRangesBeyond = 3;
  const std::size_t count = order_.size();
  const std::size_t tail = tail_of(count);
  std::vector<std::size_t> machines;
  const std::optional<DepthBand> tails = middle();
  if (!tails) {
    for (std::size_t i = 0; i <= tail; ++i) {
      machines.insert(machines.end(), {order_[i], order_[count - 1 - i]});
    }
    machines.insert(machines.end(), {order_[count / 3], order_[2 * count / 3]});
    return machines;
  }

  const Range ratios = ratio_range();
  const double beyond = kRangesBeyond * (ratios.most - ratios.least);
  // Some at a time, since each can draw its tail in and spare the rest.
  const auto some = static_cast<std::size_t>(std::ranges::count(settled_, true)) / 2;
  const auto take = [&](const auto& in_order, const auto& could_count) {
    const std::size_t most = machines.size() + some;
    for (const std::size_t i : in_order) {
      if (machines.size() < most && !settled_[i] && could_count(ln_rough_[i]) &&
          std::ranges::count(machines, i) == 0) {
        machines.push_back(i);
      }
    }
  };
  const double ln_low = std::min(std::log(tails->low_m), ln_max_);
  const double ln_high = std::log(tails->high_m);
  take(order_, [&](double rough) { return rough + ratios.least - beyond < ln_low; });
  take(order_ | std::views::reverse,
       [&](double rough) { return rough + ratios.most + beyond > ln_high; });
  return machines;
}

double TailSearch::guess_m(std::size_t machine) const {
  const double most = ratio_range().most;
  return std::exp(ln_rough_[machine] + (std::isfinite(most) ? most : 0));
}

void TailSearch::set(std::size_t machine, double depth_m) {
  exact_m_[machine] = depth_m;
  settled_[machine] = true;
}

void TailSearch::set_in_middle(std::size_t machine) { settled_[machine] = true; }

DepthBand TailSearch::band() const {
  std::vector<double> depths_m = solved_m();
  // The others lie between the tails, and where does not matter.
  depths_m.resize(exact_m_.size(), double{depths_m[depths_m.size() / 2]});
  return percentiles(std::move(depths_m));
}

}  // namespace taplobe
