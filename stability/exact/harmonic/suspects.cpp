#include "stability/exact/harmonic/suspects.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/direction.h"
#include "stability/cut/limit.h"

namespace taplobe::exact {
namespace {

constexpr std::size_t kStepsInCell = 4;
/// Of a cell's height. Neighbours disagree a little on where a curve passes from one to the other.
constexpr double kOverlap = 0.12;
/// A curve that meets the axis at a smaller sine than this may not meet it in truth.
constexpr double kSteep = 0.3;

/// Where a short piece of a curve is nearest the axis.
struct Approach {
  Suspect place;
  std::size_t step = 0;
  std::size_t rung = 0;
  double sine = 0;  ///< Of its angle with the axis where it crosses it, else zero.
  std::size_t stretch = 0;
};

/// As a share of the cell's height, from its shallow side.
std::complex<double> zero_at(const Cell& cell, double part) {
  // Where no line counts the determinant is 1 at every depth, and its zeros come in from afar.
  constexpr double kInset = 0.05;
  part = std::clamp(part, cell.from.shallow == cell.from.deep ? kInset : 0,
                    cell.to.shallow == cell.to.deep ? 1 - kInset : 1);
  const auto between = [&](std::complex<double> Cell::Side::*depth) {
    return cell.from.*depth +
           part * (cell.to.*depth - cell.from.*depth - 4 * (1 - part) * cell.sag.*depth);
  };
  const auto shallow = between(&Cell::Side::shallow);
  const auto rise = between(&Cell::Side::deep) - shallow;
  return -shallow * std::conj(rise) / (std::norm(rise) + 1e-60);
}

std::optional<Approach> approach_of(const Cell& cell, std::size_t step, std::complex<double> from,
                                    std::complex<double> to, double margin) {
  const std::complex<double> move = to - from;
  const double across = move.real() == 0 ? 1e-60 : move.real();
  const auto [enters, leaves] =
      std::minmax({(-kOverlap - from.real()) / across, (1 + kOverlap - from.real()) / across});
  if (enters > 1 || leaves < 0) {
    return std::nullopt;
  }
  const double on_axis = move.imag() == 0 ? 0 : -from.imag() / move.imag();
  const double part = std::clamp(on_axis, std::max(enters, 0.0), std::min(leaves, 1.0));
  const std::complex<double> nearest = from + part * move;
  const double height_m = cell.deep_m - cell.shallow_m;
  const double depth_m = cell.shallow_m + height_m * nearest.real();
  const bool crosses = part == on_axis && move.imag() != 0;
  const double miss = crosses ? 0 : height_m * nearest.imag() / depth_m;
  if (!(depth_m > 0 && std::abs(miss) < margin)) {
    return std::nullopt;
  }
  const double phase_rad = std::lerp(cell.from.phase_rad, cell.to.phase_rad,
                                     (static_cast<double>(step) + part) / kStepsInCell);
  return Approach{{.depth_m = depth_m, .phase_rad = phase_rad, .miss = miss},
                  cell.interval * kStepsInCell + step,
                  cell.rung,
                  crosses ? std::abs(move.imag()) / std::sqrt(std::norm(move)) : 0};
}

/// Gives approaches that touch one another the same `stretch`.
void join_stretches(std::vector<Approach>& approaches) {
  for (std::size_t i = 0; i < approaches.size(); ++i) {
    Approach& one = approaches[i];
    one.stretch = i;
    for (Approach& other : std::span(approaches).first(i)) {
      const auto near = [](std::size_t a, std::size_t b) { return a <= b + 1 && b <= a + 1; };
      if (other.stretch != one.stretch && near(one.step, other.step) &&
          near(one.rung, other.rung)) {
        const std::size_t joined = one.stretch;
        for (Approach& member : std::span(approaches).first(i + 1)) {
          member.stretch = member.stretch == joined ? other.stretch : member.stretch;
        }
      }
    }
  }
  std::ranges::sort(approaches, {},
                    [](const Approach& one) { return std::pair(one.stretch, one.place.depth_m); });
}

/// The stretch's approaches come shallowest first.
void add_stretch(std::span<const Approach> stretch, double margin, std::vector<Suspect>& suspects) {
  const double least_m = stretch.front().place.depth_m * (1 - margin);
  double first_crossing_m = kNoChatter;
  for (const Approach& approach : stretch) {
    if (approach.sine > 0) {
      const double depth_m = approach.place.depth_m;
      Suspect& suspect = suspects.emplace_back(approach.place);
      suspect.least_m = std::max(least_m, depth_m * (1 - margin / approach.sine));
      suspect.most_m = approach.sine > kSteep ? depth_m * (1 + margin / approach.sine) : kNoChatter;
      first_crossing_m = std::min(first_crossing_m, depth_m);
    }
  }
  // A curve that runs along the axis may cross it anywhere, so it is followed from its start.
  if (first_crossing_m * (1 - 3 * margin) > least_m) {
    Suspect& suspect = suspects.emplace_back(stretch.front().place);
    suspect.least_m = least_m;
    suspect.most_m = kNoChatter;
  }
}

}  // namespace

std::vector<Suspect> suspects_in(std::span<const Cell> cells, double margin) {
  std::vector<Approach> approaches;
  for (const Cell& cell : cells) {
    std::complex<double> from = zero_at(cell, 0);
    for (std::size_t step = 0; step < kStepsInCell; ++step) {
      const std::complex<double> to = zero_at(cell, static_cast<double>(step + 1) / kStepsInCell);
      if (const std::optional<Approach> approach = approach_of(cell, step, from, to, margin)) {
        approaches.push_back(*approach);
      }
      from = to;
    }
  }
  join_stretches(approaches);

  std::vector<Suspect> suspects;
  for (auto first = approaches.begin(); first != approaches.end();) {
    const auto end = std::find_if(first, approaches.end(), [&](const Approach& one) {
      return one.stretch != first->stretch;
    });
    add_stretch({first, end}, margin, suspects);
    first = end;
  }
  return suspects;
}

}  // namespace taplobe::exact
