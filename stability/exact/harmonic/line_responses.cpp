#include "stability/exact/harmonic/line_responses.h"

#include <algorithm>
#include <cmath>

#include "base/vector_width.h"
#include "stability/exact/eigenvalues/split.h"

namespace taplobe::exact {
namespace {

using Section = RationalCompliance::Section;

template <std::size_t Entries, typename Doubles>
void sum_sections(const std::vector<Section>& sections, bool proportional,
                  const std::vector<Lanes>& s, Lanes* entries) {
  constexpr std::size_t kWidth = sizeof(Doubles) / sizeof(double);
  for (std::size_t line = 0; line < s.size() * kLanes; line += kWidth) {
    const Split<Doubles> here = part_of<Doubles>(s[line / kLanes], line % kLanes);
    const Split<Doubles> square = here * here;
    std::array<Split<Doubles>, Entries> sums{};
    const auto add = [&sums](const std::array<double, 9>& weights, const Split<Doubles>& value) {
#pragma GCC unroll 9
      for (std::size_t entry = 0; entry < Entries; ++entry) {
        sums[entry].re += weights[entry] * value.re;
        sums[entry].im += weights[entry] * value.im;
      }
    };
    for (const Section& section : sections) {
      const Doubles re = square.re + section.damping * here.re + section.squared;
      const Doubles im = square.im + section.damping * here.im;
      const Doubles scale = 1 / (re * re + im * im);
      const Split<Doubles> inverse{scale * re, -scale * im};
      add(section.constant, inverse);
      if (!proportional) {
        add(section.by_s, here * inverse);
      }
    }
#pragma GCC unroll 9
    for (std::size_t entry = 0; entry < Entries; ++entry) {
      set_part(sums[entry], line % kLanes, entries[entry * s.size() + line / kLanes]);
    }
  }
}

/// From zero to far above the poles, in steps of half the distance to the nearest.
std::vector<double> sample_frequencies(const Plane& plane) {
  constexpr double kTopOverHighest = 100;
  double top = 0;
  for (const PlanePole& pole : plane.poles) {
    top = std::max(top, kTopOverHighest * std::abs(pole.pole_per_s));
  }
  std::vector<double> omegas = {0};
  while (omegas.back() < top || omegas.size() % kLanes != 0) {
    double nearest_squared = top * top;
    for (const PlanePole& pole : plane.poles) {
      nearest_squared =
          std::min(nearest_squared, std::norm(pole.pole_per_s - Complex(0, omegas.back())));
    }
    omegas.push_back(omegas.back() +
                     std::max(std::sqrt(nearest_squared) / 2, 1e-9 * omegas.back()));
  }
  return omegas;
}

}  // namespace

RationalCompliance::RationalCompliance(const Plane& plane) : dimension_(plane.dimension) {
  for (const PlanePole& pole : plane.poles) {
    Section section{.damping = -2 * pole.pole_per_s.real(), .squared = std::norm(pole.pole_per_s)};
    for (std::size_t entry = 0; entry < dimension_ * dimension_; ++entry) {
      const Complex residue = pole.response[entry / dimension_] * pole.force[entry % dimension_];
      section.constant[entry] = -2 * (residue * std::conj(pole.pole_per_s)).real();
      section.by_s[entry] = 2 * residue.real();
      proportional_ = proportional_ && residue.real() == 0;
    }
    sections_.push_back(section);
  }

  const std::vector<double> omegas = sample_frequencies(plane);
  std::vector<Lanes> s(omegas.size() / kLanes);
  for (std::size_t i = 0; i < omegas.size(); ++i) {
    s[i / kLanes].set(i % kLanes, {0, omegas[i]});
  }
  std::vector<Lanes> entries;
  evaluate(s, entries);
  for (std::size_t i = 0; i < omegas.size(); ++i) {
    double square = 0;
    for (std::size_t pack = i / kLanes; pack < entries.size(); pack += s.size()) {
      square += std::norm(entries[pack].at(i % kLanes));
    }
    samples_.push_back({omegas[i], std::sqrt(square)});
  }
}

void RationalCompliance::evaluate(const std::vector<Lanes>& s, std::vector<Lanes>& entries) const {
  entries.resize(dimension_ * dimension_ * s.size());
  with_widest_vectors([&](auto vectors) {
    using Doubles = typename decltype(vectors)::Doubles;
    dimension_ == 2 ? sum_sections<4, Doubles>(sections_, proportional_, s, entries.data())
                    : sum_sections<9, Doubles>(sections_, proportional_, s, entries.data());
  });
}

void LineResponses::find(const Milling& milling, const RationalCompliance& structure,
                         const Lines& lines, double phase_rad, double extra_decay_per_s) {
  const double first = lines.omega_rad_per_s(phase_rad, 0);
  const double spacing = kTwoPi / lines.period_s;
  s.resize(lines.packs);
  for (std::size_t line = 0; line < lines.count(); ++line) {
    s[line / kLanes].set(line % kLanes,
                         {extra_decay_per_s, first + spacing * static_cast<double>(line)});
  }
  structure.evaluate(s, compliance);
  find_factors(milling, lines, phase_rad, factors);
}

}  // namespace taplobe::exact
