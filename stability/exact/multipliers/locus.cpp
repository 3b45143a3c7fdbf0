#include "stability/exact/multipliers/locus.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "base/direction.h"

namespace taplobe::exact {
namespace {

using Complex = std::complex<double>;

constexpr double kTolerance = 2e-4;  // of a gain; the estimate held to it is one order too cautious
constexpr double kIgnored = 0.03;    // smaller gains stand for zero
constexpr double kRelevant = 0.4;
constexpr double kReal = 1e-6;      // relative imaginary part that is rounding, at the two ends
constexpr double kEndInset = 1e-3;  // of an interval: where a curve's side is read, next to an end
constexpr double kFar = std::numeric_limits<double>::infinity();
constexpr std::size_t kChords = 4;  // into which a piece is cut

double magnitude(Complex z) { return std::sqrt(std::norm(z)); }

/// The cubic through four samples of a curve at t = before, 0, 1 and after, or through their
/// reciprocals, which are nearly straight at a resonance.
class Cubic {
 public:
  Cubic(std::array<Complex, 4> z, double before, double after, bool inverted)
      : inverted_(inverted) {
    if (inverted) {
      std::ranges::transform(z, z.begin(), [](Complex value) { return 1.0 / value; });
    }
    start_ = z[1];
    chord_ = z[2] - z[1];
    const Complex left = (chord_ - (z[0] - z[1]) / before) / (1 - before);
    const Complex right = ((z[3] - z[2]) / (after - 1) - chord_) / after;
    twist_ = (right - left) / (after - before);
    bend_ = left - before * twist_;
    // How far the parabolas through three of the samples part, and the cubic sags from its chords.
    error_ = magnitude(right - left) / 4 + magnitude(bend_) / (4 * kChords * kChords);
    if (inverted) {
      error_ /= std::min(std::norm(z[1]), std::norm(z[2]));
    }
  }

  Complex at(double t) const {
    const Complex value = start_ + t * (chord_ + (t - 1) * (bend_ + t * twist_));
    return inverted_ ? 1.0 / value : value;
  }

  double error() const { return error_; }

  /// Where the imaginary part, of opposite signs at `low` and `high`, is zero (false position).
  double root(double low, double high) const {
    double at_low = at(low).imag();
    double at_high = at(high).imag();
    double t = low;
    for (int step = 0; step < 3; ++step) {
      t = low + (high - low) * at_low / (at_low - at_high);
      const double value = at(t).imag();
      const bool like_low = (value > 0) == (at_low > 0);
      (like_low ? low : high) = t;
      (like_low ? at_low : at_high) = value;
    }
    return t;
  }

 private:
  bool inverted_;
  Complex start_;
  Complex chord_;
  Complex bend_;
  Complex twist_;
  double error_ = 0;
};

Cubic better_cubic(const std::array<Complex, 4>& z, double before, double after) {
  const Cubic direct(z, before, after, false);
  if (std::ranges::find(z, Complex()) != z.end()) {
    return direct;
  }
  const Cubic inverted(z, before, after, true);
  return inverted.error() < direct.error() ? inverted : direct;
}

}  // namespace

Locus::Point Locus::Point::at(Complex place) {
  return {.place = place, .weight = 1 / (kRelevant + magnitude(place))};
}

void Locus::add_sample(double phase_rad, const std::vector<Complex>& gains) {
  Sample sample{.phase_rad = phase_rad};
  sample.points.reserve(gains.size());
  // 2 / (1 - exp(-j phase))
  const Complex to_place(1, regenerative_ && phase_rad > 0 ? -1 / std::tan(phase_rad / 2) : 0);
  for (Complex gain : gains) {
    if (std::norm(gain) < kIgnored * kIgnored) {
      continue;
    }
    const double size = magnitude(gain);
    if ((phase_rad == 0 || phase_rad == kPi) && std::abs(gain.imag()) < kReal * size) {
      gain = gain.real();
    }
    Point& point = sample.points.emplace_back(Point::at(gain * to_place));
    point.gain = gain;
    point.relevant = size > kRelevant && gain.real() > -size / 5;
  }
  const auto place = std::ranges::lower_bound(samples_, phase_rad, {}, &Sample::phase_rad);
  if (place != samples_.end() && place->phase_rad == phase_rad) {
    return;
  }
  const auto index = static_cast<std::size_t>(place - samples_.begin());
  samples_.insert(place, std::move(sample));
  // An interval's cubics use one more sample on each side.
  for (std::size_t k = std::max<std::size_t>(index, 2) - 2; k <= index + 1 && k < samples_.size();
       ++k) {
    samples_[k].traced = samples_[k].traced && samples_[k].pieces.empty() && k + 1 != index;
  }
}

void Locus::trace(std::size_t interval) {
  samples_[interval].pieces.clear();
  samples_[interval].traced = true;

  // Joins the closest two points that are left, again and again, which comes to joining any two
  // that are each other's closest. A curve may also end in zero.
  const Point zero = Point::at(0);
  std::array<std::vector<const Point*>, 2>& left = unjoined_;
  for (std::size_t side = 0; side < 2; ++side) {
    left[side].clear();
    for (const Point& point : samples_[interval + side].points) {
      left[side].push_back(&point);
    }
  }
  const auto closest = [&](const Point* point, std::size_t side) {
    const Point* best = &zero;
    double least = point->relevant ? point->distance(zero) : kFar;
    for (const Point* other : left[side]) {
      const double distance = point->distance(*other);
      if (distance < least && (point->relevant || other->relevant)) {
        least = distance;
        best = other;
      }
    }
    return best;
  };
  for (std::size_t start = 0; start < 2;) {
    const auto open = std::ranges::find_if(left[start], &Point::relevant);
    if (open == left[start].end()) {
      ++start;
      continue;
    }
    std::size_t side = start;
    const Point* point = *open;
    const Point* partner = closest(point, 1 - side);
    while (partner != &zero) {
      const Point* rival = closest(partner, side);
      if (rival == point) {
        break;
      }
      point = std::exchange(partner, rival);
      side = 1 - side;
    }
    std::erase(left[side], point);
    std::erase(left[1 - side], partner);
    trace_piece(interval, side == 0 ? *point : *partner, side == 0 ? *partner : *point);
  }
}

void Locus::trace_piece(std::size_t interval, const Point& from, const Point& to) {
  const double start = samples_[interval].phase_rad;
  const double width = samples_[interval + 1].phase_rad - start;

  // Past either end, the curves go on as their own mirror images.
  const bool first = interval == 0;
  const bool last = interval + 2 == samples_.size();
  const Sample& earlier = samples_[first ? 1 : interval - 1];
  const Sample& later = samples_[last ? interval : interval + 2];
  const double before = first ? -1 : (earlier.phase_rad - start) / width;
  const double after = last ? 2 : (later.phase_rad - start) / width;
  const auto continued = [&](const Sample& sample, double t, bool mirrored) {
    const Complex ahead =
        first && regenerative_ ? to.place : from.place + t * (to.place - from.place);
    const Point expected{.place = mirrored ? std::conj(ahead) : ahead, .weight = 1};
    Complex closest = 0;
    double least = expected.distance(Point::at(0));
    for (const Point& candidate : sample.points) {
      if (const double distance = expected.distance(candidate); distance < least) {
        least = distance;
        closest = candidate.gain;
      }
    }
    return mirrored ? std::conj(closest) : closest;
  };
  const Cubic cubic = better_cubic(
      {continued(earlier, before, first), from.gain, to.gain, continued(later, after, last)},
      before, after);

  const double slack = 2 * cubic.error();
  Piece piece{.settled = cubic.error() <= kTolerance * magnitude(from.gain),
              .focus_rad = start + width / 2,
              .spacing_rad = width / 5};
  const auto add_crossing = [&](double t, double gain, int leaving) {
    const bool at_end = std::abs(leaving) == 1;
    const double phase = at_end ? t * kPi : start + t * width;
    piece.crossings.push_back({phase, gain, at_end ? 0 : slack, leaving});
    if (gain + slack >= piece.top) {
      piece.top = gain + slack;
      piece.focus_rad = phase;
      piece.spacing_rad =
          width * std::clamp(cubic.error() / magnitude(to.gain - from.gain), 0.03, 0.1);
    }
  };

  const bool starts_real = first && from.gain.imag() == 0;
  const bool ends_real = last && to.gain.imag() == 0;
  double t = starts_real ? kEndInset : 0;
  Complex z = starts_real ? cubic.at(t) : from.gain;
  if (starts_real) {
    add_crossing(0, from.gain.real(), z.imag() > 0 ? -1 : 1);
  }
  double touch = std::abs(z.imag()) <= slack ? z.real() + slack : 0;
  for (std::size_t chord = 1; chord <= kChords; ++chord) {
    const double next_t =
        chord == kChords && ends_real ? 1 - kEndInset : static_cast<double>(chord) / kChords;
    const Complex next = next_t == 1 ? to.gain : cubic.at(next_t);
    if ((z.imag() > 0) != (next.imag() > 0)) {
      const double root = cubic.root(t, next_t);
      add_crossing(root, cubic.at(root).real(), z.imag() > 0 ? 2 : -2);
    }
    touch = std::max(touch, std::abs(next.imag()) <= slack ? next.real() + slack : 0);
    t = next_t;
    z = next;
  }
  if (ends_real) {
    add_crossing(1, to.gain.real(), z.imag() > 0 ? 1 : -1);
  }
  piece.top = std::max(piece.top, touch);
  if (piece.top >= 1) {
    samples_[interval].pieces.push_back(std::move(piece));
  }
}

std::vector<double> Locus::next_phases(double ceiling, std::size_t count) {
  floor_ = 1;
  for (std::size_t k = 0; k + 1 < samples_.size(); ++k) {
    if (!samples_[k].traced) {
      trace(k);
    }
    for (const Piece& piece : samples_[k].pieces) {
      for (const Crossing& crossing : piece.crossings) {
        if (crossing.gain < ceiling) {
          floor_ = std::max(floor_, crossing.gain - crossing.error);
        }
      }
    }
  }

  struct Open {
    const Piece* piece;
    double middle_rad;
  };
  std::vector<Open> open;
  for (std::size_t k = 0; k + 1 < samples_.size(); ++k) {
    for (const Piece& piece : samples_[k].pieces) {
      if (is_open(piece)) {
        open.push_back({&piece, (samples_[k].phase_rad + samples_[k + 1].phase_rad) / 2});
      }
    }
  }
  std::ranges::sort(open, std::greater(), [](const Open& entry) { return entry.piece->top; });

  std::vector<double> phases;
  const auto propose = [&](double phase, double room) {
    const auto crowds = [&](double other) { return std::abs(other - phase) < room; };
    if (phases.size() < count && phase > 0 && phase < kPi && std::ranges::none_of(phases, crowds) &&
        std::ranges::none_of(samples_, crowds, &Sample::phase_rad)) {
      phases.push_back(phase);
    }
  };
  // Four samples around a crossing settle it; spare lanes widen the net.
  for (const auto& offsets : {std::array{-0.5, 0.5, -1.5, 1.5}, std::array{-2.5, 2.5, -4.0, 4.0}}) {
    for (const auto& [piece, middle_rad] : open) {
      for (const double offset : offsets) {
        propose(piece->focus_rad + offset * piece->spacing_rad, piece->spacing_rad / 4);
      }
    }
  }
  if (phases.empty() && !open.empty()) {
    phases.push_back(open.front().middle_rad);
  }
  return phases;
}

std::vector<Crossing> Locus::crossings() const {
  std::vector<Crossing> found;
  for (const Sample& sample : samples_) {
    for (const Piece& piece : sample.pieces) {
      std::ranges::copy_if(piece.crossings, std::back_inserter(found),
                           [this](const Crossing& crossing) { return crossing.gain >= floor_; });
    }
  }
  std::ranges::sort(found, std::greater(), &Crossing::gain);
  return found;
}

double Locus::highest_doubt() const {
  double highest = 0;
  for (const Sample& sample : samples_) {
    for (const Piece& piece : sample.pieces) {
      highest = std::max(highest, is_open(piece) ? piece.top : 0);
    }
  }
  return highest;
}

}  // namespace taplobe::exact
