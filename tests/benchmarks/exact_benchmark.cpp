// The exact lobes beside semi-discretization. Ratios are of processor time summed over all threads,
// so the number of cores, which either method could use, has no part in them.

#include <benchmark/benchmark.h>
#include <sys/resource.h>

#include <Eigen/Eigenvalues>
#include <ctime>
#include <string>
#include <unsupported/Eigen/MatrixFunctions>
#include <vector>

#include "stability/exact/exact.h"
#include "storage/settings/cut_file.h"
#include "storage/settings/model_file.h"
#include "tests/support/files.h"

namespace taplobe {
namespace {

constexpr int kSteps = 40;
constexpr std::size_t kSpeeds = 400;
constexpr std::size_t kDepths = 200;

struct Case {
  explicit Case(const std::string& name)
      : model(read_model(test::source_file("tests/reference/" + name + "/model.toml"))),
        cut(std::get<MillingCut>(
            read_cut(test::source_file("tests/reference/" + name + "/cut.toml")))) {}

  Model model;
  MillingCut cut;
};

std::vector<double> speeds(double low_rpm, double high_rpm, std::size_t count) {
  std::vector<double> rev_per_s;
  for (std::size_t i = 0; i < count; ++i) {
    const double share = static_cast<double>(i) / static_cast<double>(count - 1);
    rev_per_s.push_back(std::lerp(low_rpm, high_rpm, share) / 60);
  }
  return rev_per_s;
}

/// How the steps' matrices are multiplied: in full, as the textbook's program does, or with their
/// rows of ones turned into a shift.
enum class Product { full, shifted };

/// Insperger and Stépán's updated semi-discretization for one mode along the feed. The state is
/// position, velocity and the last kSteps positions.
class SemiDiscretization {
 public:
  SemiDiscretization(const Case& problem, Product product)
      : mode_(problem.model.modes.front()), teeth_(problem.cut.teeth), product_(product) {
    constexpr int kSamples = 20;
    const auto [entry, exit] = engagement(problem.cut);
    for (int sample = 0; sample < kSteps * kSamples * teeth_; ++sample) {
      const double phi = kTwoPi * (sample + 0.5) / (kSteps * kSamples * teeth_);
      if (phi > entry && phi < exit) {
        force_pa_[sample / kSamples % kSteps] +=
            std::sin(phi) *
            (problem.cut.kt_pa * std::cos(phi) + problem.cut.kr_pa * std::sin(phi)) / kSamples;
      }
    }
  }

  double largest_multiplier(double rev_per_s, double depth_m) {
    // Time counts in radians of the mode, which keeps the matrices well scaled.
    const double step = mode_.omega_rad_per_s() / (rev_per_s * teeth_ * kSteps);
    period_.setIdentity(kSize, kSize);
    for (const double force_pa : force_pa_) {
      const double chip = force_pa * depth_m / mode_.stiffness_n_per_m;
      const Eigen::Matrix2d system{{0, 1}, {-1 - chip, -2 * mode_.damping_ratio}};
      const Eigen::Matrix2d own = (system * step).exp();
      const Eigen::Vector2d delayed =
          (own - Eigen::Matrix2d::Identity()) * system.inverse() * Eigen::Vector2d(0, chip / 2);
      advance(own, delayed);
    }
    return solver_.compute(period_, false).eigenvalues().cwiseAbs().maxCoeff();
  }

 private:
  static constexpr int kSize = kSteps + 2;

  void advance(const Eigen::Matrix2d& own, const Eigen::Vector2d& delayed) {
    if (product_ == Product::full) {
      step_.topLeftCorner<2, 2>() = own;
      step_.topRightCorner<2, 2>() << delayed, delayed;
      step_(2, 0) = 1;
      step_.diagonal(-1).tail(kSteps - 1).setOnes();
      next_.noalias() = step_ * period_;
    } else {
      next_.topRows<2>() =
          own * period_.topRows<2>() + delayed * period_.bottomRows<2>().colwise().sum();
      next_.row(2) = period_.row(0);
      next_.bottomRows(kSteps - 1) = period_.middleRows(2, kSteps - 1);
    }
    period_.swap(next_);
  }

  Mode mode_;
  int teeth_;
  Product product_;
  std::array<double, kSteps> force_pa_{};
  Eigen::MatrixXd step_ = Eigen::MatrixXd::Zero(kSize, kSize);
  Eigen::MatrixXd next_ = Eigen::MatrixXd::Zero(kSize, kSize);
  Eigen::MatrixXd period_;
  Eigen::EigenSolver<Eigen::MatrixXd> solver_;
};

double cpu_s() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

/// For all the speeds, from every twentieth. Each climbs its depths only as far as the first that
/// chatters.
double baseline_chart_s(const Case& problem, Product product) {
  constexpr std::size_t kStride = 20;
  SemiDiscretization baseline(problem, product);
  const std::vector<double> rev_per_s = speeds(5000, 25000, kSpeeds);
  const double start_s = cpu_s();
  for (std::size_t i = kStride / 2; i < kSpeeds; i += kStride) {
    for (std::size_t j = 1; j <= kDepths; ++j) {
      const double depth_m = problem.cut.max_depth_m * static_cast<double>(j) / kDepths;
      if (baseline.largest_multiplier(rev_per_s[i], depth_m) >= 1) {
        break;
      }
    }
  }
  return (cpu_s() - start_s) * kStride;
}

/// The baseline's limit over the exact one, less one, at the lowest speed.
double baseline_error(const Case& problem, Product product) {
  constexpr double kRevPerS = 5000.0 / 60;
  constexpr double kStep = 1.002;
  SemiDiscretization baseline(problem, product);
  const double exact_m = exact_limit(problem.model, problem.cut, kRevPerS).limit.value().depth_m;
  double ratio = 0.9;
  while (baseline.largest_multiplier(kRevPerS, ratio * exact_m) < 1) {
    ratio *= kStep;
  }
  return ratio - 1;
}

void against_baseline(benchmark::State& state, const std::string& name) {
  const Case problem(name);
  const std::vector<double> rev_per_s = speeds(5000, 25000, kSpeeds);
  benchmark::DoNotOptimize(exact_lobes(problem.model, problem.cut, rev_per_s));
  const double start_s = cpu_s();
  for ([[maybe_unused]] const auto round : state) {
    benchmark::DoNotOptimize(exact_lobes(problem.model, problem.cut, rev_per_s));
  }
  const double exact_s = (cpu_s() - start_s) / static_cast<double>(state.iterations());
  const double faster_s = std::min(baseline_chart_s(problem, Product::full),
                                   baseline_chart_s(problem, Product::shifted));
  state.counters["baseline_s"] = faster_s;
  state.counters["ratio"] = faster_s / exact_s;
  state.counters["baseline_error_percent"] = 100 * baseline_error(problem, Product::shifted);
}

void time_chart(benchmark::State& state, const Case& problem,
                const std::vector<double>& rev_per_s) {
  for ([[maybe_unused]] const auto round : state) {
    benchmark::DoNotOptimize(exact_lobes(problem.model, problem.cut, rev_per_s));
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  state.counters["peak_mb_so_far"] = static_cast<double>(usage.ru_maxrss) / 1024;
}

void end_mill(benchmark::State& state) {
  time_chart(state, Case("end-mill"), speeds(4000, 24000, state.range(0)));
  state.SetComplexityN(state.range(0));
}

void end_mill_with_sensitivities(benchmark::State& state) {
  const Case problem("end-mill");
  for ([[maybe_unused]] const auto round : state) {
    benchmark::DoNotOptimize(
        exact_onsets(problem.model, problem.cut, speeds(4000, 24000, kSpeeds)));
  }
}

void end_mill_shaped(benchmark::State& state, const std::vector<double>& helix_deg,
                     const std::vector<double>& pitch_deg) {
  Case problem("end-mill");
  for (const double angle : helix_deg) {
    problem.cut.helix_rad.push_back(angle * kDegree);
  }
  for (const double angle : pitch_deg) {
    problem.cut.pitch_rad.push_back(angle * kDegree);
  }
  time_chart(state, problem, speeds(4000, 24000, kSpeeds));
}

void end_mill_slow_and_damped(benchmark::State& state) {
  Case problem("end-mill");
  problem.cut.process_damping_n_per_m = 3e4;
  time_chart(state, problem, speeds(400, 4000, kSpeeds));
}

void on_all_cores(benchmark::internal::Benchmark* entry) {
  entry->Unit(benchmark::kMillisecond)->MeasureProcessCPUTime()->UseRealTime();
}

BENCHMARK_CAPTURE(against_baseline, slot, "slot")->Apply(on_all_cores)->Iterations(20);
BENCHMARK_CAPTURE(against_baseline, light, "light")->Apply(on_all_cores)->Iterations(80);
BENCHMARK(end_mill)->Apply(on_all_cores)->Arg(200)->Arg(400)->Arg(1600)->Complexity(benchmark::oN);
BENCHMARK(end_mill_with_sensitivities)->Apply(on_all_cores);
BENCHMARK_CAPTURE(end_mill_shaped, helix, {35}, {})->Apply(on_all_cores);
BENCHMARK_CAPTURE(end_mill_shaped, uneven_pitch, {35}, {85, 95, 85, 95})->Apply(on_all_cores);
BENCHMARK_CAPTURE(end_mill_shaped, alternating_helix, {33, 37, 33, 37}, {})->Apply(on_all_cores);
BENCHMARK(end_mill_slow_and_damped)->Apply(on_all_cores);

}  // namespace
}  // namespace taplobe

BENCHMARK_MAIN();
