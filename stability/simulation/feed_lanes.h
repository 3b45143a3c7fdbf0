#pragma once

#include <cstddef>

namespace taplobe::simulation {

/// Seen from the feed, a cut is the same whichever way the feed points. So this many directions are
/// followed in step, one in each lane of a vector.
inline constexpr std::size_t kFeedLanes = 8;

/// A number for each direction of feed, in single precision.
struct alignas(kFeedLanes * sizeof(float)) FeedLanes {
  using Values = float __attribute__((vector_size(kFeedLanes * sizeof(float))));

  Values values{};

  FeedLanes() = default;
  /// The sum becomes one broadcast, where GCC would fill a list of eight lane by lane.
  // NOLINTNEXTLINE(google-explicit-constructor): a plain number stands for itself in every lane.
  [[gnu::always_inline]] FeedLanes(float all) : values(Values{} + all) {}
  [[gnu::always_inline]] explicit FeedLanes(const Values& each) : values(each) {}

  double operator[](std::size_t lane) const { return values[lane]; }

  [[gnu::always_inline]] friend FeedLanes operator+(const FeedLanes& a, const FeedLanes& b) {
    return FeedLanes(a.values + b.values);
  }
  [[gnu::always_inline]] friend FeedLanes operator-(const FeedLanes& a, const FeedLanes& b) {
    return FeedLanes(a.values - b.values);
  }
  [[gnu::always_inline]] friend FeedLanes operator*(const FeedLanes& a, const FeedLanes& b) {
    return FeedLanes(a.values * b.values);
  }
  [[gnu::always_inline]] friend FeedLanes operator/(const FeedLanes& a, const FeedLanes& b) {
    return FeedLanes(a.values / b.values);
  }
  [[gnu::always_inline]] friend FeedLanes greater(const FeedLanes& a, const FeedLanes& b) {
    return FeedLanes(a.values > b.values ? a.values : b.values);
  }
  [[gnu::always_inline]] friend FeedLanes lesser(const FeedLanes& a, const FeedLanes& b) {
    return FeedLanes(a.values < b.values ? a.values : b.values);
  }
};

inline double greater(double a, double b) { return a > b ? a : b; }
inline double lesser(double a, double b) { return a < b ? a : b; }

}  // namespace taplobe::simulation
