#include "stability/exact/harmonic/terms.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace taplobe::exact {
namespace {

constexpr int kMostNodes = 24;

double line_number(const Lines& lines, double phase_rad, std::size_t line) {
  return lines.omega_rad_per_s(phase_rad, line) * lines.period_s / kTwoPi;
}

/// Before it is divided by the sum over the nodes.
double node_share(const Term& node, double line) {
  return node.weight / (line - node.line + kTiny);
}

}  // namespace

std::vector<Term> plain_terms(const Milling& milling) {
  std::vector<Term> terms;
  for (std::size_t tooth = 0; tooth < milling.teeth.period_teeth(); ++tooth) {
    terms.push_back({Term::Kind::regenerative, tooth});
  }
  if (milling.cut.process_damping_n_per_m > 0) {
    terms.push_back({Term::Kind::damper});
  }
  return terms;
}

Lines lines_of(const Milling& milling, double rev_per_s, std::size_t packs, double depth_m,
               double tolerance) {
  Lines lines{rev_per_s, milling.period_s(rev_per_s), packs, plain_terms(milling), depth_m / 2};
  if (milling.teeth.spread_rad_per_m() == 0) {
    return lines;
  }
  // Interpolating exp(j x) at n of Chebyshev's nodes within +-x errs by 2 (x / 2)^n / n!.
  const double last_line = static_cast<double>(lines.count()) / 2 + 1;
  const double phase_rad = last_line * kTwoPi / milling.teeth.period_rad() *
                           milling.teeth.spread_rad_per_m() * lines.middle_m;
  int nodes = 0;
  for (double error = 2; error > tolerance || nodes < phase_rad; error *= phase_rad / (2 * nodes)) {
    if (++nodes > kMostNodes) {
      return {};
    }
  }
  std::erase_if(lines.terms,
                [](const Term& term) { return term.kind == Term::Kind::regenerative; });
  lines.terms.push_back({Term::Kind::present});
  for (std::size_t tooth = 0; tooth < milling.teeth.period_teeth(); ++tooth) {
    for (int node = 0; node < nodes; ++node) {
      const double angle_rad = kPi * (node + 0.5) / nodes;
      lines.terms.push_back({Term::Kind::delayed, tooth, last_line * std::cos(angle_rad),
                             (node % 2 == 0 ? 1 : -1) * std::sin(angle_rad)});
    }
  }
  return lines;
}

void find_factors(const Milling& milling, const Lines& lines, double phase_rad,
                  std::vector<Lanes>& factors) {
  factors.resize(lines.terms.size() * lines.packs);
  std::vector<double> node_sums;
  for (const Term& term : lines.terms) {
    if (term.kind == Term::Kind::delayed && term.tooth == 0) {
      node_sums.resize(lines.count());
      for (std::size_t line = 0; line < lines.count(); ++line) {
        node_sums[line] += node_share(term, line_number(lines, phase_rad, line));
      }
    }
  }

  Lanes* factor = factors.data();
  for (const Term& term : lines.terms) {
    const auto fill = [&](const auto& of_line) {
      for (std::size_t line = 0; line < lines.count(); ++line) {
        factor[line / kLanes].set(line % kLanes, of_line(line));
      }
    };
    const Tooth& tooth = milling.teeth.distinct()[term.tooth];
    // As a share of the period.
    const double delay =
        (tooth.pitch_rad + tooth.spread_rad_per_m * lines.middle_m) / milling.teeth.period_rad();
    const bool whole_period = milling.teeth.even();
    const Complex step = whole_period ? 1 : std::polar(1.0, -kTwoPi * delay);
    Complex delayed = std::polar(
        1.0, whole_period ? -phase_rad : -kTwoPi * delay * line_number(lines, phase_rad, 0));
    const auto next_delayed = [&] { return std::exchange(delayed, delayed * step); };
    switch (term.kind) {
      case Term::Kind::regenerative:
        fill([&](std::size_t) { return 1.0 - next_delayed(); });
        break;
      case Term::Kind::present:
        fill([](std::size_t) { return 1.0; });
        break;
      case Term::Kind::delayed:
        fill([&](std::size_t line) {
          return -node_share(term, line_number(lines, phase_rad, line)) / node_sums[line] *
                 next_delayed();
        });
        break;
      case Term::Kind::damper:
        fill([&](std::size_t line) {
          return Complex(0,
                         milling.damper(lines.rev_per_s) * lines.omega_rad_per_s(phase_rad, line));
        });
        break;
    }
    factor += lines.packs;
  }
}

}  // namespace taplobe::exact
