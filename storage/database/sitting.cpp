#include "storage/database/sitting.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "storage/database/history.h"
#include "storage/database/supply.h"

namespace taplobe {
namespace {

bool in_one_sitting(const StoredTest& one, const StoredTest& other) {
  return std::abs(days_between(one.info.date, other.info.date)) <= 1;
}

bool share_a_direction(const StoredTest& one, const StoredTest& other) {
  const std::vector<Supply> own = supplies_of(one);
  return std::ranges::any_of(supplies_of(other),
                             [&](const Supply& supply) { return supplied(own, supply); });
}

/// Whether the driving point at this test's pickup was tapped before it, and again since, which
/// begins a sitting anew. `tests` are in the order of their dates.
bool is_left_behind(std::span<const StoredTest* const> tests, std::size_t index) {
  const std::optional<TapHeights> own = tapped_heights(*tests[index]);
  const auto taps_at_pickup = [&](const StoredTest* other) {
    return tapped_heights(*other) == TapHeights{own->pickup_m, own->pickup_m} &&
           share_a_direction(*other, *tests[index]);
  };
  return own && own->blow_m != own->pickup_m &&
         std::ranges::any_of(tests.first(index), taps_at_pickup) &&
         std::ranges::any_of(tests.subspan(index), taps_at_pickup);
}

}  // namespace

std::optional<TapHeights> tapped_heights(const StoredTest& test) {
  if (!test.finished) {
    return test.info.settings.heights;
  }
  std::optional<TapHeights> heights;
  for (const Measurement& measurement : test.measurements) {
    for (const Frf& frf : measurement.frfs) {
      if (frf.body != Body::tool || heights.value_or(frf.heights) != frf.heights) {
        return std::nullopt;
      }
      heights = frf.heights;
    }
  }
  return heights;
}

bool is_further_blow(const StoredTest& test, const std::vector<StoredTest>& tests) {
  constexpr double kLeastRiseM = 0.00999;
  const std::optional<TapHeights> heights = tapped_heights(test);
  if (!heights || test.model || heights->blow_m - heights->pickup_m < kLeastRiseM) {
    return false;
  }
  std::vector<Supply> lower;
  for (const StoredTest& other : tests) {
    if (!in_one_sitting(test, other)) {
      continue;
    }
    for (const Measurement& measurement : other.measurements) {
      for (const Frf& frf : measurement.frfs) {
        if (std::abs(frf.heights.pickup_m - heights->pickup_m) < 1e-6 &&
            frf.heights.blow_m < heights->blow_m) {
          lower.push_back({frf.axes, frf.body});
        }
      }
    }
  }
  const std::vector<Supply> own =
      test.finished ? supplies_of(test)
                    : std::vector<Supply>{{test.info.settings.axes.value_or(Axes{})}};
  return std::ranges::all_of(own, [&](const Supply& supply) { return supplied(lower, supply); });
}

std::vector<std::string> taps_at_each_height(const CurrentState& state) {
  std::vector<const StoredTest*> tests;
  for (const StoredTest& test : state.history) {
    if (test.finished) {
      tests.push_back(&test);
    }
  }
  std::ranges::stable_sort(tests, {}, [](const StoredTest* test) { return moment_of(*test); });
  std::vector<std::string> ids;
  std::vector<const Frf*> newer;
  for (std::size_t i = tests.size(); i-- > 0;) {
    const StoredTest& test = *tests[i];
    std::vector<const Frf*> own;
    for (const Measurement& measurement : test.measurements) {
      for (const Frf& frf : measurement.frfs) {
        own.push_back(&frf);
      }
    }
    const auto goes_with = [&](const StoredTest* other) {
      return std::ranges::count(state.tests, other->id) > 0 &&
             (other == &test ||
              (!test.model && in_one_sitting(test, *other) && share_a_direction(test, *other)));
    };
    const auto repeats = [](const Frf* one, const Frf* other) {
      return one->axes == other->axes && one->body == other->body && one->heights == other->heights;
    };
    if (std::ranges::any_of(tests, goes_with) && !is_left_behind(tests, i) &&
        std::ranges::find_first_of(own, newer, repeats) == own.end()) {
      ids.push_back(test.id);
      newer.insert(newer.end(), own.begin(), own.end());
    }
  }
  return ids;
}

}  // namespace taplobe
