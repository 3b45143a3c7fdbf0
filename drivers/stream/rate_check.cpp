#include "drivers/stream/rate_check.h"

#include <algorithm>
#include <cmath>

namespace taplobe {
namespace {

constexpr double kBetweenLooksS = 0.2;
constexpr double kBetweenLaterLooksS = 10;
constexpr double kToRefuteS = 2.5;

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

  if (hull_.size() == 1) {
    looked_s_ = time_s;
  }
  if (time_s - looked_s_ >= (confirmed() ? kBetweenLaterLooksS : kBetweenLooksS)) {
    looked_s_ = time_s;
    judge();
  }
}

void RateCheck::judge() {
  const double rate_hz = measured_hz();
  const bool agrees = std::abs(rate_hz / expected_hz_ - 1) <= kTolerance;
  if (!agrees && hull_.back().time_s - hull_.front().time_s >= kToRefuteS) {
    mismatch_hz_ = rate_hz;
  }
  if (confirmed() || mismatch_hz_) {
    restart();
  } else {
    agreements_ = agrees ? agreements_ + 1 : 0;
  }
}

double RateCheck::measured_hz() const {
  const double middle = (hull_.front().scans + hull_.back().scans) / 2;
  const auto after = std::ranges::upper_bound(hull_, middle, {}, &Point::scans);
  const auto before = after - 1;
  return (after->scans - before->scans) / (after->time_s - before->time_s);
}

}  // namespace taplobe
