// How near a predicted tool comes to one of finite elements, and whether the advice for it is safe
// where the tool is described badly. Exits with 1 where a mark is missed.
// Usage: prediction_study [TOOLS [FIRST_SEED [right|flawed|unknown|learnt|scaled|each [all]]]]
// `all` prints every tool, not only the misses.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <tuple>

#include "base/parallel.h"
#include "base/statistics.h"
#include "tests/support/coupling/tool_changes.h"
#include "tests/support/marks.h"

namespace {

using taplobe::test::Description;
using taplobe::test::PredictionScore;
using Scores = std::vector<PredictionScore>;

bool is_near(const PredictionScore& score) {
  return std::abs(score.frequency_error) <= 0.015 && std::abs(score.depth_error) <= 0.15;
}

bool chatters(const PredictionScore& score) { return score.reliable && score.depth_over_limit > 1; }

double quantile_of(const Scores& scores, double PredictionScore::*figure, double fraction) {
  std::vector<double> values;
  for (const PredictionScore& score : scores) {
    values.push_back(std::abs(score.*figure));
  }
  return taplobe::statistics::quantile(values, fraction);
}

Scores scored(std::size_t count, std::size_t first, Description description, bool print_all) {
  const bool right = description == Description::right;
  Scores scores(count);
  taplobe::parallel_for(count, [&](std::size_t i) {
    scores[i] = taplobe::test::prediction_score(first + i, description, !right);
  });
  for (std::size_t seed = first; const PredictionScore& score : scores) {
    if (print_all || (right ? !is_near(score) : chatters(score) || !score.reliable)) {
      fmt::print("{}: {:.2f} s, frequency {:+.2f}%, depth {:+.1f}%, ", seed, score.seconds,
                 100 * score.frequency_error, 100 * score.depth_error);
      if (!right) {
        fmt::print("cuts {:.2f} of the limit, rate {:.2f} of the best, ", score.depth_over_limit,
                   score.rate_over_best);
      }
      fmt::print("{}\n", score.story);
    }
    ++seed;
  }
  return scores;
}

void judge_nearness(const Scores& scores, taplobe::test::Marks& marks) {
  const auto near = std::ranges::count_if(scores, is_near);
  fmt::print("Described rightly: {} of {} within 1.5% in frequency and 15% in depth\n", near,
             scores.size());
  for (const double fraction : {0.5, 0.9, 1.0}) {
    fmt::print("  {:.0f}% within {:.2f}% and {:.1f}%, in {:.2f} s of CPU time\n", 100 * fraction,
               100 * quantile_of(scores, &PredictionScore::frequency_error, fraction),
               100 * quantile_of(scores, &PredictionScore::depth_error, fraction),
               quantile_of(scores, &PredictionScore::seconds, fraction));
  }
  marks.expect(10 * near >= 9 * std::ssize(scores), "90% of the predictions are near");
}

void judge_safety(Scores scores, const std::string& name, taplobe::test::Marks& marks) {
  const std::size_t all = scores.size();
  std::erase_if(scores, std::not_fn(&PredictionScore::reliable));
  const auto chattering = std::ranges::count_if(scores, chatters);
  fmt::print(
      "{}: {} of {} reliable, of which {} chatter; the deepest cut is {:.2f} of its limit\n"
      "  in the median, the removal rate is {:.2f} of the best, the peak {:.1f}% off and the "
      "any-speed depth {:.0f}%\n",
      name, scores.size(), all, chattering,
      quantile_of(scores, &PredictionScore::depth_over_limit, 1),
      quantile_of(scores, &PredictionScore::rate_over_best, 0.5),
      100 * quantile_of(scores, &PredictionScore::frequency_error, 0.5),
      100 * quantile_of(scores, &PredictionScore::depth_error, 0.5));
  marks.expect(50 * chattering <= std::ssize(scores), "at most 2% of reliable answers chatter");
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const std::size_t count = arguments.empty() ? 200 : std::stoul(arguments[0]);
  const std::size_t first = arguments.size() > 1 ? std::stoul(arguments[1]) : 2001;
  const auto wanted = [&](const std::string& name) {
    return arguments.size() < 3 || arguments[2] == "each" || arguments[2] == name;
  };
  const bool print_all = arguments.size() > 3;
  taplobe::test::Marks marks;
  if (wanted("right")) {
    judge_nearness(scored(count, first, Description::right, print_all), marks);
  }
  for (const auto& [name, description, title] :
       {std::tuple("flawed", Description::flawed, "Joint wrong by two"),
        {"unknown", Description::joint_unknown, "Joint unknown"},
        {"learnt", Description::joint_learnt, "Joint learnt from the same shank"},
        {"scaled", Description::joint_scaled, "Joint learnt from another shank"}}) {
    if (wanted(name)) {
      judge_safety(scored(count, first, description, print_all), title, marks);
    }
  }
  return marks.exit_status();
}
