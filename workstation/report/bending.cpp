#include "workstation/report/bending.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "workstation/report/svg.h"

namespace taplobe {
namespace {

class BendingPainter {
 public:
  explicit BendingPainter(const Bending& bending)
      : bending_(bending),
        title_(svg::title_lines(bending.title, kEdge, svg::kPhoneWidth)),
        top_(title_.bottom + svg::kLineHeight),
        length_m_(bending.curve.back().height_m) {
    double radius_m = 0;
    for (const BendingPart& part : bending.parts) {
      for (const AtHeight& radius : part.radii_m) {
        radius_m = std::max(radius_m, radius.value);
      }
    }
    px_per_m_ = std::min(longest() / length_m_, kMostRadius / radius_m);
    block_radius_ = std::max(px_per_m_ * radius_m + 8, 30.0);
    for (const std::vector<AtHeight>* points : {&bending.curve, &bending.tapped}) {
      for (const AtHeight& point : *points) {
        greatest_ = std::max(greatest_, std::abs(point.value));
      }
    }
    swing_ = greatest_ > 0 ? std::copysign(kMostSwing / greatest_, bending.curve.front().value) : 0;
  }

  std::string image() const {
    std::string at_rest;
    std::string bent;
    std::string shares;
    std::string name = bending_.title + ".";
    for (std::size_t i = 0; const BendingPart& part : bending_.parts) {
      at_rest += outline(part, 0);
      const std::string path = outline(part, swing_);
      bent += fmt::format(
          R"(<path d="{0}" style="fill:{1};stroke:{1}" fill-opacity="{2}" stroke-width="1.5"/>)",
          path, colour_of(part), part.weak ? 0.6 : 0.25);
      shares += draw_share(part, i++);
      name += fmt::format(" {} {:.0f}%.", part.name, 100 * part.share);
    }
    std::string taps;
    for (const AtHeight& tap : bending_.tapped) {
      const svg::Pixel at = place(tap.height_m, swing_ * tap.value);
      taps += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="4" style="fill:{};stroke:{}"/>)",
                          at.x, at.y, svg::kText, svg::kPaper);
    }
    return svg::image(
        svg::kPhoneWidth, top_ + (bending_.lying ? 2 * kAxis + 44 : kBlock + longest() + 10), name,
        title_.markup + svg::label_at({kEdge, title_.bottom + 4}, bending_.remark, "start") +
            fmt::format(R"(<path d="{}" style="stroke:{}" stroke-dasharray="2 3"/>)", at_rest,
                        svg::kMuted) +
            bent + shares + taps);
  }

 private:
  static constexpr double kEdge = 6;
  static constexpr double kBlock = 40;  ///< The length of what holds the assembly.
  static constexpr double kMostRadius = 42;
  static constexpr double kMostSwing = 32;
  static constexpr double kAxis = kMostRadius + 8 + kMostSwing;

  static const char* colour_of(const BendingPart& part) {
    return part.weak ? svg::kBad : svg::kMuted;
  }

  double longest() const { return bending_.lying ? svg::kPhoneWidth - kBlock - 2 * kEdge : 220; }

  /// `aside` is in pixels from the axis at rest: to the right, or down if it lies.
  svg::Pixel place(double height_m, double aside) const {
    const double from_end = kBlock + px_per_m_ * (length_m_ - height_m);
    return bending_.lying ? svg::Pixel{svg::kPhoneWidth - kEdge - from_end, top_ + kAxis + aside}
                          : svg::Pixel{kEdge + kAxis + aside, top_ + from_end};
  }

  /// Past the root it runs straight on, so that what holds the assembly is seen to rock.
  double deflection(double height_m) const {
    const std::vector<AtHeight>& curve = bending_.curve;
    const auto above = std::ranges::lower_bound(curve.begin() + 1, curve.end() - 1, height_m, {},
                                                &AtHeight::height_m);
    const AtHeight& below = *(above - 1);
    const double value =
        std::lerp(below.value, above->value,
                  (height_m - below.height_m) / (above->height_m - below.height_m));
    return std::clamp(value, -greatest_, greatest_);
  }

  std::vector<AtHeight> radii_of(const BendingPart& part) const {
    const double block_m = block_radius_ / px_per_m_;
    return part.radii_m.empty() ? std::vector<AtHeight>{{length_m_, block_m},
                                                        {length_m_ + kBlock / px_per_m_, block_m}}
                                : part.radii_m;
  }

  /// Up one side and down the other, in steps short enough to follow the curve.
  std::string outline(const BendingPart& part, double swing) const {
    constexpr double kStep = 6;
    const std::vector<AtHeight> radii = radii_of(part);
    std::string up;
    std::string down;
    for (std::size_t i = 0; i + 1 < radii.size(); ++i) {
      const auto [from, to] = std::pair(radii[i], radii[i + 1]);
      const int steps = 1 + static_cast<int>(px_per_m_ * (to.height_m - from.height_m) / kStep);
      for (int step = 0; step <= steps; ++step) {
        const double along = static_cast<double>(step) / steps;
        const double height_m = std::lerp(from.height_m, to.height_m, along);
        const double radius = px_per_m_ * std::lerp(from.value, to.value, along);
        const svg::Pixel one = place(height_m, swing * deflection(height_m) + radius);
        const svg::Pixel other = place(height_m, swing * deflection(height_m) - radius);
        up += fmt::format("{:.1f} {:.1f} ", one.x, one.y);
        down.insert(0, fmt::format("{:.1f} {:.1f} ", other.x, other.y));
      }
    }
    return "M" + up + down + "z";
  }

  /// Its name over a bar, in the parts' own order, and a line that leads to the part.
  std::string draw_share(const BendingPart& part, std::size_t index) const {
    constexpr double kFigureWidth = 42;
    const double count = static_cast<double>(bending_.parts.size());
    const double order = static_cast<double>(index) / count;
    const double left = bending_.lying ? kEdge + order * svg::kPhoneWidth : 2 * kAxis + 26;
    const double y = top_ + (bending_.lying ? 2 * kAxis + 16 : 20 + (1 - order - 1 / count) * 300);
    const double bar =
        (bending_.lying ? svg::kPhoneWidth / count - 12 : svg::kPhoneWidth - left) - kFigureWidth;
    const std::vector<AtHeight> radii = radii_of(part);
    const double middle_m = (radii.front().height_m + radii.back().height_m) / 2;
    const auto above = std::ranges::lower_bound(radii, middle_m, {}, &AtHeight::height_m);
    const double radius_m = std::min(above->value, (above - 1)->value);
    const char* colour = part.weak ? svg::kBad : svg::kText;
    const char* font = part.weak ? R"( font-size="14" font-weight="700")" : R"( font-size="14")";
    return svg::stroke(
               svg::segment(
                   place(middle_m, swing_ * deflection(middle_m) + px_per_m_ * radius_m),
                   bending_.lying ? svg::Pixel{left + 24, y - 15} : svg::Pixel{left - 5, y - 5}),
               colour_of(part), 1) +
           svg::label_at({left, y}, part.name, "start", colour, font) +
           svg::stroke(svg::segment({left, y + 14}, {left + bar, y + 14}), svg::kGrid, 12) +
           svg::stroke(svg::segment({left, y + 14}, {left + bar * part.share, y + 14}),
                       colour_of(part), 12) +
           svg::label_at({left + bar + 4, y + 19}, fmt::format("{:.0f}%", 100 * part.share),
                         "start", colour, font);
  }

  const Bending& bending_;
  svg::TitleLines title_;
  double top_;
  double length_m_;
  double px_per_m_ = 0;
  double block_radius_ = 0;
  double greatest_ = 0;
  double swing_ = 0;  ///< Pixels for each unit of deflection.
};

}  // namespace

std::string to_svg(const Bending& bending) { return BendingPainter(bending).image(); }

}  // namespace taplobe
