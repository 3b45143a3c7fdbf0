#include "stability/trials/belief.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "base/parallel.h"
#include "base/statistics.h"
#include "stability/cut/cut_properties.h"
#include "stability/cut/limit.h"

namespace taplobe::trials {
namespace {

constexpr std::size_t kMachines = 800;
constexpr std::size_t kTapDraws = 400;

/// The likelihood of the trial cuts, by limits from tables about one machine.
class Evidence {
 public:
  Evidence(const Model& model, const Cut& cut, std::span<const TrialCut> trials,
           const Departure& centre, double reach, const Progress& progress)
      : edges_(edge_count(cut)), milling_(std::holds_alternative<MillingCut>(cut)) {
    std::map<double, std::map<double, std::vector<const TrialCut*>>> by_radial_depth;
    for (const TrialCut& trial : trials) {
      by_radial_depth[milling_ ? trial.radial_depth_m.value_or(0) : 0][trial.rev_per_s].push_back(
          &trial);
    }
    for (auto& [radial_depth_m, by_speed] : by_radial_depth) {
      std::vector<double> speeds;
      double deepest_m = 0;
      for (const auto& [speed, cuts] : by_speed) {
        speeds.push_back(speed);
        deepest_m = std::max(deepest_m, std::ranges::max(cuts, {}, &TrialCut::depth_m)->depth_m);
      }
      // A limit several times deeper than any trial can still be wrong by that much.
      const Cut searched = with_max_depth(cut_of(*by_speed.begin()->second.front(), cut),
                                          std::max(max_depth_m(cut), 4 * deepest_m));
      groups_.push_back({LimitTable(model, searched, centre), std::move(by_speed)});
      groups_.back().table.cover(speeds, reach, progress);
    }
  }

  double ln_likelihood(const Departure& machine) const {
    const LimitTable::Offset offset = groups_.front().table.offset_of(machine);
    double sum = 0;
    for (const Group& group : groups_) {
      for (const auto& [speed, cuts] : group.by_speed) {
        const LimitTable::Guess limit = group.table.limit(offset, speed);
        for (const TrialCut* trial : cuts) {
          const double chance = chatter_chance(std::log(trial->depth_m) - limit.ln_depth);
          sum += std::log(trial->chatter ? chance * fit_of_frequency(*trial, limit) : 1 - chance);
        }
      }
    }
    return sum;
  }

 private:
  struct Group {
    LimitTable table;
    std::map<double, std::vector<const TrialCut*>> by_speed;
  };

  /// Heavy-tailed, since the frequency may be a sideband, or that of a mode that nobody tapped.
  double fit_of_frequency(const TrialCut& trial, const LimitTable::Guess& limit) const {
    constexpr double kStray = 0.004;
    constexpr double kSideband = 0.3;
    if (!trial.chatter_hz) {
      return 1;
    }
    const auto fit = [&](double off_hz) {
      const double z = off_hz / (kFrequencyScatter * *trial.chatter_hz);
      const double root = 1 + z * z / 5;  // Student's t with five degrees of freedom
      return 1 / (root * root * root);
    };
    const double sideband_hz =
        family_distance_hz(*trial.chatter_hz, limit.chatter_hz, edges_ * trial.rev_per_s);
    return kStray + std::max(fit(*trial.chatter_hz - limit.chatter_hz),
                             milling_ ? kSideband * fit(sideband_hz) : 0);
  }

  int edges_;
  bool milling_;
  std::vector<Group> groups_;
};

struct Particle {
  /// Standard normal before any trial: the coefficient, the force's turn, the common shift, then
  /// each mode's own shift and damping.
  std::vector<double> z;
  std::size_t tap_draw = 0;  ///< Which error the tap's own fit has.
  double ln_likelihood = 0;
};

class Sampler {
 public:
  Sampler(const Model& model, const Prior& prior)
      : model_(model), prior_(prior), tap_draws_(draw_changes(model, kTapDraws)) {}

  Departure machine(const Particle& particle) const {
    const std::vector<double>& z = particle.z;

    // Long tails, as a wrong sensitivity or material can put the force off by several times.
    const double tailed =
        z[0] + std::copysign(std::pow(std::max(0.0, std::abs(z[0]) - 1.7), 2), z[0]);
    Departure departure{tap_draws_[particle.tap_draw], prior_.ln_coefficient * tailed,
                        prior_.force_turn * z[1]};
    for (std::size_t i = 0; i < model_.modes.size(); ++i) {
      departure.modes[kPerMode * i] += prior_.common_shift * z[2] + prior_.own_shift * z[3 + 2 * i];
      departure.modes[kPerMode * i + 1] += prior_.ln_damping * z[4 + 2 * i];
    }
    return departure;
  }

  /// In opposite pairs, so that their mean is the tap itself.
  std::vector<Particle> from_prior() {
    std::normal_distribution<double> normal;
    std::vector<Particle> particles(kMachines, {std::vector<double>(3 + 2 * model_.modes.size())});
    for (std::size_t i = 0; i < kMachines; ++i) {
      particles[i].tap_draw = i % kTapDraws;
      for (std::size_t j = 0; j < particles[i].z.size(); ++j) {
        particles[i].z[j] = i % 2 == 0 ? normal(random_) : -particles[i - 1].z[j];
      }
    }
    return particles;
  }

  /// Lets the likelihood in by powers, each as large as keeps half the particles useful.
  std::vector<Particle> from_posterior(const Evidence& evidence, const Progress& progress) {
    constexpr int kMostStages = 40;
    std::vector<Particle> particles = from_prior();
    for (Particle& particle : particles) {
      particle.ln_likelihood = evidence.ln_likelihood(machine(particle));
    }
    double power = 0;
    for (int stage = 1; power < 1; ++stage) {
      progress.advance("Weighing the cuts", power);
      double step = 1 - power;
      while (stage < kMostStages && useful_share(weights(particles, step)) < 0.5) {
        step *= 0.8;
      }
      const std::vector<Particle> parents = resampled(particles, weights(particles, step));
      power = step == 1 - power ? 1 : power + step;
      const std::uint64_t seed = random_();
      parallel_for(kMachines, [&](std::size_t i) {
        progress.check();
        particles[i] = moved(parents[i], parents, evidence, power, seed + i);
      });
    }
    return particles;
  }

 private:
  static std::vector<double> weights(const std::vector<Particle>& particles, double power) {
    const double best =
        std::ranges::max_element(particles, {}, &Particle::ln_likelihood)->ln_likelihood;
    std::vector<double> all;
    for (const Particle& particle : particles) {
      all.push_back(std::exp(power * (particle.ln_likelihood - best)));
    }
    return all;
  }

  static double useful_share(const std::vector<double>& weights) {
    const double sum = std::reduce(weights.begin(), weights.end());
    return sum * sum /
           (kMachines * std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0));
  }

  static std::vector<Particle> resampled(const std::vector<Particle>& particles,
                                         const std::vector<double>& weights) {
    const double share = std::reduce(weights.begin(), weights.end()) / kMachines;
    std::vector<Particle> chosen;
    double owed = share / 2;
    for (std::size_t i = 0; i < particles.size(); ++i) {
      for (owed += weights[i]; owed >= share; owed -= share) {
        chosen.push_back(particles[i]);
      }
    }
    chosen.resize(kMachines, chosen.back());
    return chosen;
  }

  /// Metropolis steps of two kinds. One goes along the difference of two other particles, which
  /// follows the ridges that the cuts make. The other redraws a part of the particle from the
  /// prior.
  Particle moved(Particle particle, const std::vector<Particle>& others, const Evidence& evidence,
                 double power, std::uint64_t seed) const {
    constexpr int kSteps = 16;
    std::mt19937_64 random(seed);
    std::normal_distribution<double> normal;
    std::uniform_real_distribution<double> uniform;
    for (int step = 0; step < kSteps; ++step) {
      Particle tried = particle;
      double ln_prior_gain = 0;
      const double size = std::pow(0.1, uniform(random));
      const Particle& first = others[random() % kMachines];
      const Particle& second = others[random() % kMachines];
      for (std::size_t j = 0; j < tried.z.size(); ++j) {
        double& z = tried.z[j];
        if (step % 2 == 0) {
          z += size * (first.z[j] - second.z[j]);
          ln_prior_gain += (particle.z[j] * particle.z[j] - z * z) / 2;
        } else if (uniform(random) < 0.4) {
          z = std::sqrt(1 - size * size) * z + size * normal(random);
        }
      }
      tried.tap_draw = step % 4 == 1 ? random() % kTapDraws : tried.tap_draw;
      tried.ln_likelihood = evidence.ln_likelihood(machine(tried));
      if (std::log(uniform(random)) <
          ln_prior_gain + power * (tried.ln_likelihood - particle.ln_likelihood)) {
        particle = std::move(tried);
      }
    }
    return particle;
  }

  const Model& model_;
  Prior prior_;
  std::vector<ModeChanges> tap_draws_;
  std::mt19937_64 random_{1};
};

Departure mean_of(std::span<const Departure> machines) {
  const auto count = static_cast<double>(machines.size());
  Departure mean{ModeChanges(machines.front().modes.size())};
  for (const Departure& machine : machines) {
    for (std::size_t i = 0; i < mean.modes.size(); ++i) {
      mean.modes[i] += machine.modes[i] / count;
    }
    mean.ln_coefficient += machine.ln_coefficient / count;
    mean.force_turn += machine.force_turn / count;
  }
  return mean;
}

Departure typical(std::vector<Departure> machines, const std::vector<Particle>& particles,
                  const Evidence& evidence) {
  std::vector<double> fits;
  std::ranges::transform(particles, std::back_inserter(fits), &Particle::ln_likelihood);
  const double poor = statistics::quantile(fits, 0.25);
  const Departure best =
      machines[static_cast<std::size_t>(std::ranges::max_element(fits) - fits.begin())];
  std::ranges::sort(machines, {}, [&](const Departure& machine) {
    double distance = std::pow((machine.ln_coefficient - best.ln_coefficient) / 10, 2);
    for (std::size_t i = 0; i < best.modes.size(); i += kPerMode) {
      distance += std::pow(machine.modes[i] - best.modes[i], 2);
    }
    return distance;
  });
  for (std::size_t count = machines.size(); count > 1; count /= 2) {
    if (Departure mean = mean_of(std::span(machines).first(count));
        evidence.ln_likelihood(mean) >= poor) {
      return mean;
    }
  }
  return best;
}

}  // namespace

Prior Prior::of(const Cut& cut) {
  constexpr double kUnmeasured = 0.3;
  const bool typical = coefficient_origin(cut) == CoefficientOrigin::typical;
  const double stated = coefficient_spread(cut);
  const double spread = typical || stated == 0 ? std::max(stated, kUnmeasured) : stated;
  const double turn = std::holds_alternative<MillingCut>(cut) ? 0.3 : 4 * kDegree;
  return {.ln_coefficient = spread, .force_turn = turn * std::min(1.0, spread / kUnmeasured)};
}

double chatter_chance(double ln_over_limit) {
  constexpr double kWronglyStable = 0.02;
  constexpr double kWronglyChatter = 0.002;
  constexpr double kSoftness = 0.015;
  const double fade = 1 / (1 + std::abs(ln_over_limit) / 0.3);
  const double chance = 1 / (1 + std::exp(std::min(50.0, -ln_over_limit / kSoftness)));
  return chance * (1 - fade * kWronglyStable) + (1 - chance) * fade * kWronglyChatter;
}

Belief::Belief(const Model& model, const Cut& cut, std::span<const TrialCut> trials,
               const Progress& progress)
    : estimate_{ModeChanges(kPerMode * model.modes.size())} {
  Sampler sampler(model, Prior::of(cut));
  const auto keep = [&](const std::vector<Particle>& particles) {
    machines_.clear();
    for (const Particle& particle : particles) {
      machines_.push_back(sampler.machine(particle));
    }
  };
  if (trials.empty()) {
    keep(sampler.from_prior());
    return;
  }
  // The tables are best near their centre, so they are made again about the first estimate.
  for (const double reach : {0.08, 0.06}) {
    const Evidence evidence(model, cut, trials, estimate_, reach, progress);
    const std::vector<Particle> particles = sampler.from_posterior(evidence, progress);
    keep(particles);
    estimate_ = typical(machines_, particles, evidence);
  }
}

}  // namespace taplobe::trials
