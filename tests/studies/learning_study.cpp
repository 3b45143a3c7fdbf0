// Lets seeded simulated shops learn from six proposed trial cuts each.
// Usage: learning_study [SHOPS [FIRST_SEED]]

#include <fmt/core.h>

#include <cmath>
#include <string>

#include "tests/support/marks.h"
#include "tests/support/shop_studies.h"

int main(int argc, char** argv) {
  const int shops = argc > 1 ? std::stoi(argv[1]) : 40;
  std::uint64_t seed = argc > 2 ? std::stoull(argv[2]) : 101;
  int before = 0;
  int after = 0;
  int in_band = 0;
  int stable = 0;
  for (int done = 0; done < shops; ++done) {
    const taplobe::test::TaughtShop shop = taplobe::test::teach_random_shop(seed++, 6);
    before += std::abs(shop.error_before) <= 0.1 ? 1 : 0;
    after += std::abs(shop.error_after) <= 0.1 ? 1 : 0;
    in_band += shop.band_holds_truth ? 1 : 0;
    stable += shop.recommendation_stable ? 1 : 0;
    fmt::print("{}\n", shop.story);
    std::fflush(stdout);
  }
  fmt::print("Limit within 10% of the truth: {} of {} shops ({} before the cuts)\n", after, shops,
             before);
  fmt::print("Truth within the 90% band: {}; recommended cut stable: {}\n", in_band, stable);

  taplobe::test::Marks marks;
  marks.expect(10 * after >= 9 * shops, "the limit within 10% in nine shops of ten");
  marks.expect(100 * in_band >= 85 * shops, "the band holds 85% or more");
  marks.expect(stable == shops, "every recommended cut is stable");
  return marks.exit_status();
}
