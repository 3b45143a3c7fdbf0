#include "drivers/stream/rate_check.h"

#include <algorithm>
#include <cmath>

namespace taplobe {
namespace {

constexpr double kToConfirmS = 0.25;
constexpr double kToRefuteS = 2.5;
constexpr double kToRefuteConfirmedS = 10;

}  // namespace

void RateCheck::add(double time_s, double scans) {
  if (!hull_.empty() && scans <= hull_.back().scans) {
    return;
  }
  while (hull_.size() >= 2) {
    const Point& a = hull_[hull_.size() - 2];
    const Point& b = hull_.back();
    if ((b.time_s - a.time_s) * (scans - a.scans) < (time_s - a.time_s) * (b.scans - a.scans)) {
      break;
    }
    hull_.pop_back();
  }
  hull_.push_back({scans, time_s});

  const double span_s = time_s - hull_.front().time_s;
  if (span_s < (confirmed() ? kToRefuteConfirmedS : kToConfirmS)) {
    return;
  }
  const double rate_hz = measured_hz();
  if (std::abs(rate_hz / expected_hz_ - 1) <= kTolerance) {
    agreements_ += confirmed() ? 0 : 1;
    restart();
  } else if (span_s >= kToRefuteS) {
    mismatch_hz_ = rate_hz;
    restart();
  }
}

double RateCheck::measured_hz() const {
  const double middle = (hull_.front().scans + hull_.back().scans) / 2;
  const auto after = std::ranges::upper_bound(hull_, middle, {}, &Point::scans);
  const auto before = after - 1;
  return (after->scans - before->scans) / (after->time_s - before->time_s);
}

}  // namespace taplobe
