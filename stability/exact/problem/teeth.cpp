#include "stability/exact/problem/teeth.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/direction.h"
#include "base/error.h"

namespace taplobe::exact {
namespace {

constexpr double kSameRad = 1e-9;

void check(const MillingCut& cut) {
  if (cut.teeth < 1 || !(cut.diameter_m > 0) || !(cut.radial_depth_m > 0) || !(cut.kt_pa > 0) ||
      !(cut.max_depth_m > 0)) {
    throw InputError(
        "A milling cut needs teeth, a diameter, a radial depth, kt and a maximum depth, all above "
        "zero.");
  }
  const auto teeth = static_cast<std::size_t>(cut.teeth);
  if (cut.helix_rad.size() > 1 && cut.helix_rad.size() != teeth) {
    throw InputError("Give one helix angle for all teeth, or one for each tooth.");
  }
  if (!cut.pitch_rad.empty() &&
      (cut.pitch_rad.size() != teeth || !(std::ranges::min(cut.pitch_rad) > 0))) {
    throw InputError("Give one pitch angle above zero for each tooth, or none for even pitch.");
  }
}

bool repeats_after(const std::vector<Tooth>& teeth, std::size_t count) {
  for (std::size_t j = 0; j < teeth.size(); ++j) {
    const Tooth& other = teeth[(j + count) % teeth.size()];
    if (std::abs(teeth[j].pitch_rad - other.pitch_rad) > kSameRad ||
        std::abs(teeth[j].twist_rad_per_m - other.twist_rad_per_m) > kSameRad) {
      return false;
    }
  }
  return true;
}

}  // namespace

Teeth::Teeth(const MillingCut& cut) {
  check(cut);
  for (const EdgePiece& piece : edge_pieces(cut, cut.max_depth_m)) {
    widest_arc_rad_ =
        std::max(widest_arc_rad_, piece.engagement.exit_rad - piece.engagement.entry_rad);
  }
  teeth_.resize(static_cast<std::size_t>(cut.teeth));
  const std::size_t count = teeth_.size();
  double turn = 0;
  for (std::size_t j = 0; j < count; ++j) {
    const double helix = cut.helix_rad.empty() ? 0 : cut.helix_rad[j % cut.helix_rad.size()];
    teeth_[j].twist_rad_per_m = 2 * std::tan(helix) / cut.diameter_m;
    teeth_[j].pitch_rad = cut.pitch_rad.empty() ? 1 : cut.pitch_rad[j];
    turn += teeth_[j].pitch_rad;
  }
  for (std::size_t j = 0; j < count; ++j) {
    Tooth& tooth = teeth_[j];
    const Tooth& before = teeth_[(j + count - 1) % count];
    tooth.pitch_rad *= kTwoPi / turn;
    tooth.offset_rad = j == 0 ? 0 : before.offset_rad + tooth.pitch_rad;
    tooth.spread_rad_per_m = tooth.twist_rad_per_m - before.twist_rad_per_m;
  }
  while (count % period_teeth_ != 0 || !repeats_after(teeth_, period_teeth_)) {
    ++period_teeth_;
  }
  period_rad_ = kTwoPi * static_cast<double>(period_teeth_) / cut.teeth;
}

double Teeth::twist_rad_per_m() const {
  double twist = 0;
  for (const Tooth& tooth : teeth_) {
    twist = std::max(twist, std::abs(tooth.twist_rad_per_m));
  }
  return twist;
}

double Teeth::spread_rad_per_m() const {
  double spread = 0;
  for (const Tooth& tooth : teeth_) {
    spread = std::max(spread, std::abs(tooth.spread_rad_per_m));
  }
  return spread;
}

double Teeth::meeting_height_m() const {
  double height = std::numeric_limits<double>::infinity();
  for (const Tooth& tooth : teeth_) {
    if (tooth.spread_rad_per_m < 0) {
      height = std::min(height, tooth.pitch_rad / -tooth.spread_rad_per_m);
    }
  }
  return height;
}

double Teeth::most_cutting(double depth_m) const {
  const double arc = widest_arc_rad_ - kSameRad;
  std::size_t most = 1;
  for (std::size_t first = 0; first < period_teeth_; ++first) {
    double at_tip = 0;
    double at_top = 0;
    for (std::size_t more = 1; more < teeth_.size(); ++more) {
      const Tooth& tooth = teeth_[(first + more) % teeth_.size()];
      at_tip += tooth.pitch_rad;
      at_top += tooth.pitch_rad + tooth.spread_rad_per_m * depth_m;
      if (std::min(at_tip, at_top) < arc) {
        most = std::max(most, more + 1);
      }
    }
  }
  return static_cast<double>(most);
}

double Teeth::mean_cutting() const {
  return widest_arc_rad_ * static_cast<double>(teeth_.size()) / kTwoPi;
}

std::vector<double> Teeth::breakpoints(std::span<const EdgePiece> edge) const {
  const double start =
      edge.front().engagement.entry_rad + teeth_.front().twist_rad_per_m * edge.front().from_m;
  std::vector<double> angles;
  angles.reserve(4 * period_teeth_ * edge.size() + 1);
  for (const Tooth& tooth : distinct()) {
    for (const EdgePiece& piece : edge) {
      for (const double side : {piece.engagement.entry_rad, piece.engagement.exit_rad}) {
        for (const double height : {piece.from_m, piece.to_m}) {
          const double angle = side + tooth.offset_rad + tooth.twist_rad_per_m * height - start;
          angles.push_back(start + angle - period_rad_ * std::floor(angle / period_rad_));
        }
      }
    }
  }
  angles.push_back(start + period_rad_);
  std::ranges::sort(angles);
  const auto same = [](double a, double b) { return b - a < kSameRad; };
  angles.erase(std::unique(angles.begin(), angles.end(), same), angles.end());
  angles.back() = start + period_rad_;
  return angles;
}

void Teeth::find_contacts(double angle_rad, std::span<const EdgePiece> edge,
                          std::vector<Contact>& contacts) const {
  contacts.clear();
  for (const EdgePiece& piece : edge) {
    const double arc = piece.engagement.exit_rad - piece.engagement.entry_rad;
    for (const Tooth& tooth : teeth_) {
      // Angles here count from the entry.
      const double tip = angle_rad - tooth.offset_rad - piece.engagement.entry_rad;
      const auto [low, high] = std::minmax(
          {tip - tooth.twist_rad_per_m * piece.from_m, tip - tooth.twist_rad_per_m * piece.to_m});
      for (double turn = std::ceil((low - arc) / kTwoPi); kTwoPi * turn < high; ++turn) {
        if (high - low < kSameRad) {
          contacts.push_back({&tooth, &piece, piece.from_m, piece.to_m});
          continue;
        }
        const double one = (tip - std::max(low, kTwoPi * turn)) / tooth.twist_rad_per_m;
        const double other = (tip - std::min(high, kTwoPi * turn + arc)) / tooth.twist_rad_per_m;
        contacts.push_back({&tooth, &piece, std::min(one, other), std::max(one, other)});
      }
    }
  }
}

}  // namespace taplobe::exact
