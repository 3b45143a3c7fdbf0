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

/// A few trials leave many machines far apart; a long log leaves a small cloud that fewer can fill.
constexpr std::size_t kMachines = 800;
constexpr std::size_t kMachinesForLongLog = 200;
constexpr std::size_t kTapDraws = 400;

/// So many trials place the machine roughly. The rest only refine it, and come in by doubling, so
/// that few of the sampler's moves have to weigh them all (Chopin).
constexpr std::size_t kFirstTrials = 32;

/// Of a material whose force is known from a table alone.
constexpr double kUnmeasured = 0.3;

struct Particle {
  /// Standard normal before any trial: the coefficient, the force's turn, the common shift, each
  /// mode's own shift and damping, then the coefficient and the turn of each other material.
  std::vector<double> z;
  std::size_t tap_draw = 0;  ///< Which error the tap's own fit has.
  double ln_settled = 0;     ///< The likelihood of the trials that are in already,
  double ln_entering = 0;    ///< and of those that are being let in.
};

/// The trials from `first` up to `last` are being let in, and count to this power.
struct Stage {
  std::size_t first = 0;
  std::size_t last = 0;
  double power = 0;
};

Prior prior_of_spread(const Cut& cut, double spread) {
  const double turn = std::holds_alternative<MillingCut>(cut) ? 0.3 : 4 * kDegree;
  return {.ln_coefficient = spread, .force_turn = turn * std::min(1.0, spread / kUnmeasured)};
}

class Sampler {
 public:
  Sampler(const Model& model, const Cut& cut, std::size_t materials, std::size_t count)
      : model_(model),
        prior_(Prior::of(cut)),
        other_prior_(prior_of_spread(cut, kUnmeasured)),
        materials_(materials),
        count_(count),
        tap_draws_(draw_changes(model, kTapDraws)) {}

  Departures machine(const Particle& particle) const {
    const std::vector<double>& z = particle.z;
    Departures all(materials_, {tap_draws_[particle.tap_draw]});
    for (std::size_t m = 0; m < materials_; ++m) {
      Departure& departure = all[m];
      const Prior& prior = m == 0 ? prior_ : other_prior_;
      const std::size_t at = m == 0 ? 0 : 1 + 2 * (model_.modes.size() + m);

      // Long tails, as a wrong sensitivity or material can put the force off by several times.
      const double tail = std::max(0.0, std::abs(z[at]) - 1.7);
      departure.ln_coefficient = prior.ln_coefficient * (z[at] + std::copysign(tail * tail, z[at]));
      departure.force_turn = prior.force_turn * z[at + 1];
      for (std::size_t i = 0; i < model_.modes.size(); ++i) {
        departure.modes[kPerMode * i] += prior.common_shift * z[2] + prior.own_shift * z[3 + 2 * i];
        departure.modes[kPerMode * i + 1] += prior.ln_damping * z[4 + 2 * i];
      }
    }
    return all;
  }

  /// In opposite pairs, so that their mean is the tap itself.
  std::vector<Particle> from_prior() {
    std::normal_distribution<double> normal;
    std::vector<Particle> particles(
        count_, {std::vector<double>(1 + 2 * (model_.modes.size() + materials_))});
    for (std::size_t i = 0; i < count_; ++i) {
      particles[i].tap_draw = i % kTapDraws;
      for (std::size_t j = 0; j < particles[i].z.size(); ++j) {
        particles[i].z[j] = i % 2 == 0 ? normal(random_) : -particles[i - 1].z[j];
      }
    }
    return particles;
  }

  std::vector<Particle> from_posterior(const Evidence& evidence, const Progress& progress) {
    std::vector<std::size_t> ends{evidence.size()};
    while (ends.back() > kFirstTrials) {
      ends.push_back(ends.back() / 2);
    }
    std::vector<Particle> particles = from_prior();
    for (std::size_t first = 0; !ends.empty(); first = ends.back(), ends.pop_back()) {
      let_in({first, ends.back()}, evidence, particles, progress);
    }
    return particles;
  }

 private:
  /// Lets the likelihood in by powers, each as large as keeps half the particles useful.
  void let_in(Stage stage, const Evidence& evidence, std::vector<Particle>& particles,
              const Progress& progress) {
    constexpr int kMostStages = 40;
    parallel_for(count_, [&](std::size_t i) {
      progress.check();
      particles[i].ln_settled += particles[i].ln_entering;
      particles[i].ln_entering =
          evidence.ln_likelihood(machine(particles[i]), stage.first, stage.last);
    });
    for (int count = 1; stage.power < 1; ++count) {
      progress.advance("Weighing the cuts",
                       std::lerp(static_cast<double>(stage.first), static_cast<double>(stage.last),
                                 stage.power) /
                           static_cast<double>(evidence.size()));
      double step = 1 - stage.power;
      while (count < kMostStages && useful_share(weights(particles, step)) < 0.5) {
        step *= 0.8;
      }
      const std::vector<Particle> parents = resampled(particles, weights(particles, step));
      stage.power = step == 1 - stage.power ? 1 : stage.power + step;
      const std::uint64_t seed = random_();
      parallel_for(count_, [&](std::size_t i) {
        progress.check();
        particles[i] = moved(parents[i], parents, evidence, stage, seed + i);
      });
    }
  }

  static std::vector<double> weights(const std::vector<Particle>& particles, double power) {
    const double best =
        std::ranges::max_element(particles, {}, &Particle::ln_entering)->ln_entering;
    std::vector<double> all;
    for (const Particle& particle : particles) {
      all.push_back(std::exp(power * (particle.ln_entering - best)));
    }
    return all;
  }

  static double useful_share(const std::vector<double>& weights) {
    const double sum = std::reduce(weights.begin(), weights.end());
    return sum * sum /
           (static_cast<double>(weights.size()) *
            std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0));
  }

  static std::vector<Particle> resampled(const std::vector<Particle>& particles,
                                         const std::vector<double>& weights) {
    const double share =
        std::reduce(weights.begin(), weights.end()) / static_cast<double>(particles.size());
    std::vector<Particle> chosen;
    double owed = share / 2;
    for (std::size_t i = 0; i < particles.size(); ++i) {
      for (owed += weights[i]; owed >= share; owed -= share) {
        chosen.push_back(particles[i]);
      }
    }
    chosen.resize(particles.size(), chosen.back());
    return chosen;
  }

  /// Metropolis steps of two kinds. One goes along the difference of two other particles, which
  /// follows the ridges that the cuts make. The other redraws a part of the particle from the
  /// prior.
  Particle moved(Particle particle, const std::vector<Particle>& others, const Evidence& evidence,
                 const Stage& stage, std::uint64_t seed) const {
    const int steps = stage.first < kFirstTrials ? 16 : 6;  // Later on, they have not far to go.
    std::mt19937_64 random(seed);
    std::normal_distribution<double> normal;
    std::uniform_real_distribution<double> uniform;
    for (int step = 0; step < steps; ++step) {
      Particle tried = particle;
      double ln_prior_gain = 0;
      const double size = std::pow(0.1, uniform(random));
      const Particle& first = others[random() % count_];
      const Particle& second = others[random() % count_];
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
      const Departures drawn = machine(tried);
      tried.ln_settled = evidence.ln_likelihood(drawn, 0, stage.first);
      tried.ln_entering = evidence.ln_likelihood(drawn, stage.first, stage.last);
      if (std::log(uniform(random)) <
          ln_prior_gain + tried.ln_settled - particle.ln_settled +
              stage.power * (tried.ln_entering - particle.ln_entering)) {
        particle = std::move(tried);
      }
    }
    return particle;
  }

  const Model& model_;
  Prior prior_;
  Prior other_prior_;
  std::size_t materials_;
  std::size_t count_;
  std::vector<ModeChanges> tap_draws_;
  std::mt19937_64 random_{1};
};

Departures mean_of(std::span<const Departures> machines) {
  const auto count = static_cast<double>(machines.size());
  Departures means(machines.front().size(), {ModeChanges(machines.front().front().modes.size())});
  for (const Departures& machine : machines) {
    for (std::size_t m = 0; m < means.size(); ++m) {
      for (std::size_t i = 0; i < means[m].modes.size(); ++i) {
        means[m].modes[i] += machine[m].modes[i] / count;
      }
      means[m].ln_coefficient += machine[m].ln_coefficient / count;
      means[m].force_turn += machine[m].force_turn / count;
    }
  }
  return means;
}

Departures typical(const Sampler& sampler, const std::vector<Particle>& particles,
                   const Evidence& evidence) {
  std::vector<Departures> machines;
  std::vector<double> fits;
  for (const Particle& particle : particles) {
    machines.push_back(sampler.machine(particle));
    fits.push_back(particle.ln_settled + particle.ln_entering);
  }
  const double poor = statistics::quantile(fits, 0.25);
  Departures best =
      machines[static_cast<std::size_t>(std::ranges::max_element(fits) - fits.begin())];
  std::ranges::sort(machines, {}, [&](const Departures& machine) {
    double distance = std::pow((machine[0].ln_coefficient - best[0].ln_coefficient) / 10, 2);
    for (std::size_t i = 0; i < best[0].modes.size(); i += kPerMode) {
      distance += std::pow(machine[0].modes[i] - best[0].modes[i], 2);
    }
    return distance;
  });
  for (std::size_t count = machines.size(); count > 1; count /= 2) {
    if (Departures mean = mean_of(std::span(machines).first(count));
        evidence.ln_likelihood(mean, 0, evidence.size()) >= poor) {
      return mean;
    }
  }
  return best;
}

}  // namespace

Prior Prior::of(const Cut& cut) {
  const bool typical = coefficient_origin(cut) == CoefficientOrigin::typical;
  const double stated = coefficient_spread(cut);
  return prior_of_spread(cut, typical || stated == 0 ? std::max(stated, kUnmeasured) : stated);
}

Belief::Belief(const Model& model, const Cut& cut, std::span<const TrialCut> trials,
               const Progress& progress) {
  // A log runs through its speeds in order, and its first trials must stand for them all.
  std::vector<std::size_t> order(trials.size());
  std::iota(order.begin(), order.end(), 0);
  std::mt19937_64 random(1);
  for (std::size_t i = order.size(); order.size() > kFirstTrials && i > 1; --i) {
    std::swap(order[i - 1], order[random() % i]);
  }
  const std::vector<std::size_t> materials = material_numbers(trials, cut);
  estimates_.assign(trials.empty() ? 1 : 1 + std::ranges::max(materials),
                    {ModeChanges(kPerMode * model.modes.size())});
  Sampler sampler(model, cut, estimates_.size(),
                  trials.size() > 2 * kFirstTrials ? kMachinesForLongLog : kMachines);
  std::vector<Particle> particles;
  if (trials.empty()) {
    particles = sampler.from_prior();
  } else {
    // The tables are best near their centre, so they are made again about the first estimate.
    for (const auto& [reach, count] : {std::pair(0.08, std::min(2 * kFirstTrials, order.size())),
                                       std::pair(0.06, order.size())}) {
      const Evidence evidence(model, cut, trials, std::span(order).first(count), estimates_, reach,
                              progress);
      particles = sampler.from_posterior(evidence, progress);
      estimates_ = typical(sampler, particles, evidence);
    }
  }
  if (std::ranges::count(materials, 0) == 0) {
    estimates_.front() = {estimates_.front().modes};  // All that the draws would add is noise.
  }
  for (const Particle& particle : particles) {
    machines_.push_back(sampler.machine(particle).front());
  }
}

}  // namespace taplobe::trials
