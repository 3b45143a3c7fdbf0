#include "workstation/report/plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/direction.h"
#include "workstation/report/plot_scale.h"
#include "workstation/report/svg.h"

namespace taplobe {
namespace {

using svg::kGrid;
using svg::kLineHeight;
using svg::kPaper;
using svg::kText;
using svg::label_at;
using svg::Pixel;
using svg::segment;
using svg::stroke;

constexpr std::array kInks{svg::kPrimary, svg::kSecondary, svg::kGood, svg::kBad, svg::kMuted};
constexpr std::array kPalette{"#2b7fc2", "#e08a00", "#00a07c", "#c9609f", "#d55e00", "#56b4e9",
                              "#8a6fd1", "#9a9a1f", "#a0673c", "#1fa8b0", "#e5657a", "#7d8896"};

constexpr int kFullWidth = 860;
constexpr int kColumnWidth = 560;

struct Pen {
  std::string colour;
  Mark mark;
};

/// A polyline. Of the points that fall in one half pixel of width, it keeps the ends and extremes.
std::string path_through(const std::vector<Pixel>& points) {
  std::string path;
  for (auto first = points.begin(); first != points.end();) {
    const auto end = std::find_if(first, points.end(),
                                  [&](const Pixel& p) { return std::abs(p.x - first->x) > 0.5; });
    const auto [low, high] =
        std::minmax_element(first, end, [](const Pixel& a, const Pixel& b) { return a.y < b.y; });
    auto drawn = points.end();
    for (const auto kept : {first, std::min(low, high), std::max(low, high), end - 1}) {
      if (kept != drawn) {
        path += fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : ' ', kept->x, kept->y);
      }
      drawn = kept;
    }
    first = end;
  }
  return points.size() == 1 ? path + "h0.1" : path;
}

std::string draw_path(const std::string& path, const Pen& pen) {
  if (pen.mark == Mark::area) {
    return fmt::format(R"(<path d="{}" style="fill:{}" fill-opacity="0.18"/>)", path, pen.colour);
  }
  const double width = pen.mark == Mark::line ? 2 : pen.mark == Mark::thin_line ? 1 : 1.5;
  return stroke(path, pen.colour, width, pen.mark == Mark::dashed_line);
}

std::string draw_marker(Pixel at, const Pen& pen, bool crowded) {
  if (pen.mark == Mark::crosses) {
    return stroke(fmt::format("M{:.1f} {:.1f}l8 8m0 -8l-8 8", at.x - 4, at.y - 4), pen.colour, 2);
  }
  if (pen.mark == Mark::diamonds) {
    return fmt::format(R"(<path d="M{:.1f} {:.1f}l7 7 -7 7 -7 -7z" style="fill:{};stroke:{}"/>)",
                       at.x, at.y - 7, pen.colour, kPaper);
  }
  const bool filled = pen.mark == Mark::dots;
  return fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" style="{}:{}" stroke-width="1.8"/>)",
                     at.x, at.y, filled ? (crowded ? 1.5 : 3.5) : 4.5, filled ? "fill" : "stroke",
                     pen.colour);
}

bool is_marker(Mark mark) { return mark >= Mark::dots; }

bool is_round(const Plot& plot) { return plot.shape >= PlotShape::square; }

int full_width(const Plot& plot) { return is_round(plot) ? kColumnWidth : kFullWidth; }

/// Sets short texts beside points, clear of each other where there is room.
class NotePlacer {
 public:
  NotePlacer(Pixel top_left, Pixel bottom_right) : least_(top_left), most_(bottom_right) {}

  /// `gap` to the right of `at` or else to its left; failing both, some lines away.
  std::string draw(Pixel at, double gap, const std::string& text, std::string_view colour) {
    constexpr double kRow = 15;
    if (text.empty()) {
      return "";
    }
    const double width = svg::text_width(text);
    std::vector<Place> places;
    for (const int row : {0, 1, -1, 2, -2, 3, -3}) {
      const double y = std::clamp(at.y + row * kRow, least_.y + 12, most_.y - 4);
      const bool fits_right = at.x + gap + width <= most_.x;
      const bool fits_left = at.x - gap - width >= least_.x;
      if (fits_right || !fits_left) {
        places.push_back({std::max(0.0, std::min(at.x + gap, most_.x - width)), y, width, false});
      }
      if (fits_left) {
        places.push_back({at.x - gap - width, y, width, true});
      }
    }
    const auto free = std::ranges::find_if(places, [&](const Place& one) {
      return std::ranges::none_of(taken_, [&](const Place& other) {
        return std::abs(one.y - other.y) < kRow - 2 && one.left < other.left + other.width &&
               other.left < one.left + one.width;
      });
    });
    const Place& place = taken_.emplace_back(free == places.end() ? places.front() : *free);
    return label_at({place.left + (place.leftward ? width : 0), place.y}, text,
                    place.leftward ? "end" : "start", colour);
  }

 private:
  struct Place {
    double left;
    double y;
    double width;
    bool leftward;
  };

  Pixel least_;
  Pixel most_;
  std::vector<Place> taken_;
};

/// Lays a plot out for one width. Its text has the same size at every width.
class Painter {
 public:
  Painter(const Plot& plot, int width)
      : plot_(plot), round_(is_round(plot)), narrow_(width < kColumnWidth), width_(width) {
    std::size_t next = 0;
    for (const Series& series : plot.series) {
      pens_.push_back({series.ink == Ink::palette ? kPalette[next++ % kPalette.size()]
                                                  : kInks.at(static_cast<std::size_t>(series.ink)),
                       series.mark});
    }
    choose_scales();
    lay_out();
  }

  std::string image() const {
    std::string data = plot_.heatmap ? draw_heatmap(*plot_.heatmap) : "";
    NotePlacer placer({left_, top_}, {narrow_ ? width_ : right_, bottom_});
    const std::string rules = draw_rules(placer);
    std::string notes;
    for (std::size_t i = 0; i < pens_.size(); ++i) {
      if (is_marker(pens_[i].mark)) {
        notes += draw_markers(plot_.series[i], pens_[i], placer);
      } else {
        data += draw_lines(plot_.series[i], pens_[i]);
      }
    }
    // A nested image clips without an id, which could clash with another plot's on the same page.
    const std::string clipped = fmt::format(
        R"(<svg x="{0}" y="{1}" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}" overflow="hidden">{4}</svg>)",
        left_, top_ - 1, right_ - left_, bottom_ - top_ + 2, data);
    const bool polar = plot_.shape == PlotShape::polar;
    std::string foot;
    double y = bottom_ + (polar ? 22 : 20);
    for (const std::string& line :
         svg::lines_within(polar ? plot_.y.label + " against " + plot_.x.label : plot_.x.label,
                           2 * width_ - left_ - right_)) {
      y += kLineHeight;
      foot += label_at({(left_ + right_) / 2, y}, line, "middle");
    }
    return svg::image(
        width_, y + 8, plot_.title,
        head_ + (polar ? draw_polar_axes() : draw_axes()) + foot + clipped + rules + notes);
  }

 private:
  void lay_out() {
    const bool polar = plot_.shape == PlotShape::polar;
    double widest_tick = 0;
    for (const Tick& tick : y_ticks()) {
      widest_tick = std::max(widest_tick, svg::text_width(tick.label));
    }
    left_ = !narrow_ ? 68 : polar ? 38 : std::clamp(widest_tick + 14, 32.0, 90.0);
    right_ = width_ - (polar || (round_ && !narrow_) ? left_ : narrow_ ? 16 : 24);
    const double margin = narrow_ ? 2 : left_;
    const svg::TitleLines title = svg::title_lines(plot_.title, margin, width_);
    top_ = title.bottom;
    head_ = title.markup + draw_legend(margin);
    // A phone has no room for it at the side.
    if (narrow_ && !polar && !plot_.y.label.empty()) {
      for (const std::string& line : svg::lines_within(plot_.y.label, width_ - margin)) {
        head_ += label_at({margin, top_ + 8}, line, "start");
        top_ += kLineHeight;
      }
      top_ += 2;
    }
    top_ += polar ? 20 : 0;
    const double height = plot_.shape == PlotShape::strip ? 140 : narrow_ ? 240 : 320;
    bottom_ = top_ + (round_ ? right_ - left_ : height);
    x_.start_px = left_;
    x_.end_px = right_;
    y_.start_px = polar ? 0 : bottom_;
    y_.end_px = polar ? (right_ - left_) / 2 : top_;
  }

  std::vector<Tick> y_ticks() const { return y_.ticks(plot_.shape == PlotShape::strip ? 4 : 6); }

  /// As many as leave a gap between their labels.
  std::vector<Tick> x_ticks() const {
    const auto touch = [&](const Tick& one, const Tick& next) {
      return x_.pixel(next.value) - x_.pixel(one.value) <
             svg::text_width(one.label + next.label) / 2 + 12;
    };
    for (int wanted = round_ ? 6 : 9;; --wanted) {
      std::vector<Tick> ticks = x_.ticks(wanted);
      if (wanted == 2 || std::ranges::adjacent_find(ticks, touch) == ticks.end()) {
        return ticks;
      }
    }
  }

  void choose_scales() {
    std::vector<double> xs;
    std::vector<double> ys;
    for (const Series& series : plot_.series) {
      xs.insert(xs.end(), series.x.begin(), series.x.end());
    }
    const bool only_markers = std::ranges::all_of(pens_, is_marker, &Pen::mark);
    x_ = scale_for(plot_.x, xs, round_ || only_markers ? 0.05 : 0);
    for (const Series& series : plot_.series) {
      for (const std::vector<double>* values : {&series.y, &series.y_low, &series.y_high}) {
        for (std::size_t i = 0; i < std::min(values->size(), series.x.size()); ++i) {
          if (round_ || x_.holds(series.x[i])) {
            ys.push_back((*values)[i]);
          }
        }
      }
    }
    PlotAxis y_axis = plot_.y;
    if (plot_.shape == PlotShape::polar && !y_axis.logarithmic) {
      y_axis.min = 0;
    }
    y_ = scale_for(y_axis, ys, 0.06);
    if (plot_.shape == PlotShape::square) {
      const double half = std::max(x_.max - x_.min, y_.max - y_.min) / 2;
      for (Scale* scale : {&x_, &y_}) {
        const double middle = (scale->min + scale->max) / 2;
        *scale = {middle - half, middle + half};
      }
    }
  }

  Pixel around_centre(double degrees, double radius_px) const {
    return {(left_ + right_) / 2 + radius_px * std::cos(degrees * kDegree),
            (top_ + bottom_) / 2 - radius_px * std::sin(degrees * kDegree)};
  }

  std::optional<Pixel> place(double x, double y) const {
    constexpr double kFarOutside = 1e5;
    const Pixel at = plot_.shape == PlotShape::polar
                         ? around_centre(x, std::clamp(y_.pixel(y), 0.0, y_.end_px))
                         : Pixel{x_.pixel(x), y_.pixel(y)};
    if (!std::isfinite(y) || !std::isfinite(at.x + at.y)) {
      return std::nullopt;
    }
    return Pixel{std::clamp(at.x, -kFarOutside, kFarOutside),
                 std::clamp(at.y, -kFarOutside, kFarOutside)};
  }

  std::string draw_legend(double margin) {
    constexpr double kSample = 28;
    std::string legend;
    double x = margin;
    for (std::size_t i = 0; i < pens_.size(); ++i) {
      const std::string& label = plot_.series[i].label;
      if (label.empty()) {
        continue;
      }
      const double room = kSample + svg::text_width(label);
      if (x > margin && x + room + 8 > width_) {
        x = margin;
        top_ += kLineHeight;
      }
      const double y = top_ + 6;
      const std::string sample = pens_[i].mark == Mark::area
                                     ? fmt::format("M{:.1f} {}h22v12h-22z", x, y - 6)
                                     : segment({x, y}, {x + 22, y});
      legend += is_marker(pens_[i].mark) ? draw_marker({x + 14, y}, pens_[i], false)
                                         : draw_path(sample, pens_[i]);
      top_ -= kLineHeight;
      for (const std::string& line : svg::lines_within(label, width_ - margin - kSample)) {
        top_ += kLineHeight;
        legend += label_at({x + kSample, top_ + 10}, line, "start");
      }
      x += room + 14;
    }
    top_ += legend.empty() ? 0 : kLineHeight + 4;
    return legend;
  }

  std::string draw_axes() const {
    std::string grid;
    std::string labels;
    for (const Tick& tick : x_ticks()) {
      const double x = x_.pixel(tick.value);
      grid += segment({x, top_}, {x, bottom_ + 4});
      labels += label_at({std::min(x, width_ - 3 - svg::text_width(tick.label) / 2), bottom_ + 18},
                         tick.label, "middle");
    }
    for (const Tick& tick : y_ticks()) {
      const double y = y_.pixel(tick.value);
      grid += segment({left_ - 4, y}, {right_, y});
      labels += label_at({left_ - 8, y + 4}, tick.label, "end");
    }
    if (!narrow_) {
      labels += label_at({-(top_ + bottom_) / 2, 14}, plot_.y.label, "middle", kText,
                         R"x( transform="rotate(-90)")x");
    }
    std::string frame = fmt::format("M{:.1f} {}V{:.1f}H{}", left_, top_, bottom_, right_);
    if (y_.min < 0 && y_.max > 0) {
      frame += segment({left_, y_.pixel(0)}, {right_, y_.pixel(0)});
    }
    return stroke(grid, kGrid, 1) + stroke(frame, kInks.back(), 1) + labels;
  }

  std::string draw_polar_axes() const {
    const Pixel centre = around_centre(0, 0);
    std::string grid;
    std::string labels;
    for (int degrees = 0; degrees < 360; degrees += 30) {
      grid += stroke(segment(centre, around_centre(degrees, y_.end_px)), kGrid, 1);
      const Pixel at = around_centre(degrees, y_.end_px + (degrees % 180 == 90 ? 12 : 18));
      labels += label_at({at.x, at.y + 4}, fmt::format("{}°", degrees), "middle");
    }
    std::vector<Tick> rings = y_.ticks(narrow_ ? 3 : 4);
    rings.push_back({y_.max, ""});
    for (const Tick& ring : rings) {
      const double radius = std::max(0.0, y_.pixel(ring.value));
      grid += fmt::format(R"(<circle cx="{}" cy="{}" r="{:.1f}" style="stroke:{}"/>)", centre.x,
                          centre.y, radius, ring.label.empty() ? kInks.back() : kGrid);
      labels += label_at({centre.x + radius - 3, centre.y + 14}, ring.label, "end", kInks.back());
    }
    return grid + labels;
  }

  std::string draw_lines(const Series& series, const Pen& pen) const {
    const std::size_t count = std::min(series.x.size(), series.y.size());
    const double floor = y_.holds(0) ? 0 : y_.min;
    std::string path;
    std::vector<Pixel> upper;
    std::vector<Pixel> lower;
    for (std::size_t i = 0; i <= count; ++i) {
      const auto top = i < count ? place(series.x[i], series.y[i]) : std::nullopt;
      const auto foot =
          top ? place(series.x[i], i < series.y_low.size() ? series.y_low[i] : floor) : top;
      if (top && (foot || pen.mark != Mark::area)) {
        upper.push_back(*top);
        lower.push_back(foot.value_or(*top));
        continue;
      }
      if (pen.mark == Mark::area) {
        upper.insert(upper.end(), lower.rbegin(), lower.rend());
      }
      path += path_through(upper);
      upper.clear();
      lower.clear();
    }
    return path.empty() ? "" : draw_path(path, pen);
  }

  std::string draw_markers(const Series& series, const Pen& pen, NotePlacer& placer) const {
    constexpr std::size_t kCrowd = 60;
    std::string markers;
    for (std::size_t i = 0; i < std::min(series.x.size(), series.y.size()); ++i) {
      const std::optional<Pixel> at = place(series.x[i], series.y[i]);
      if (!at || at->x < left_ - 1 || at->x > right_ + 1 || at->y < top_ - 1 ||
          at->y > bottom_ + 1) {
        continue;
      }
      if (i < series.y_low.size() && i < series.y_high.size()) {
        const auto foot = place(series.x[i], std::max(series.y_low[i], y_.min));
        const auto head = place(series.x[i], std::min(series.y_high[i], y_.max));
        markers += foot && head ? stroke(segment(*foot, *head), pen.colour, 1.2) : "";
      }
      markers += draw_marker(*at, pen, series.x.size() > kCrowd);
      if (i < series.notes.size()) {
        markers += placer.draw({at->x, at->y - 7}, 9, series.notes[i], kText);
      }
    }
    return markers;
  }

  std::string draw_rules(NotePlacer& placer) const {
    std::string rules;
    for (const Rule& rule : plot_.rules) {
      if (plot_.shape == PlotShape::polar || !(rule.vertical ? x_ : y_).holds(rule.at)) {
        continue;
      }
      const char* colour = kInks.at(static_cast<std::size_t>(rule.ink) % kInks.size());
      const double at = (rule.vertical ? x_ : y_).pixel(rule.at);
      rules += stroke(
          rule.vertical ? segment({at, top_}, {at, bottom_}) : segment({left_, at}, {right_, at}),
          colour, 1, true);
      rules += placer.draw(
          rule.vertical ? Pixel{at, top_ + 13} : Pixel{left_, at > bottom_ - 18 ? at - 5 : at + 14},
          5, rule.label, rule.ink == Ink::muted ? kText : colour);
    }
    return rules;
  }

  /// One path for each of a few shades, made of runs of equal cells.
  std::string draw_heatmap(const Heatmap& map) const {
    constexpr int kShades = 12;
    if (map.columns == 0 || map.values.size() < map.columns) {
      return "";
    }
    const std::size_t rows = map.values.size() / map.columns;
    const auto shade = [&](std::size_t row, std::size_t column) {
      const float value = map.values[row * map.columns + column];
      return value > 0 ? std::lround(std::min(value, 1.0F) * kShades) : 0;
    };
    std::array<std::string, kShades + 1> paths;
    for (std::size_t row = 0; row < rows; ++row) {
      for (std::size_t first = 0, end = 0; first < map.columns; first = end) {
        while (end < map.columns && shade(row, end) == shade(row, first)) {
          ++end;
        }
        paths.at(shade(row, first)) += fmt::format("M{} {}h{}", first, row, end - first);
      }
    }
    const double height = (bottom_ - top_) / static_cast<double>(rows);
    std::string shades = fmt::format(
        R"x(<g transform="translate({} {}) scale({} {})" shape-rendering="crispEdges" style="stroke:{}">)x",
        left_, bottom_ - height / 2, (right_ - left_) / static_cast<double>(map.columns), -height,
        kInks.front());
    for (int level = 1; level <= kShades; ++level) {
      shades += fmt::format(R"(<path d="{}" stroke-opacity="{:.2f}"/>)", paths.at(level),
                            std::pow(static_cast<double>(level) / kShades, 1.5));
    }
    return shades + "</g>";
  }

  const Plot& plot_;
  bool round_;
  bool narrow_;
  double width_;
  std::vector<Pen> pens_;
  std::string head_;  ///< All that stands above the axes.
  double left_ = 0;
  double top_ = 0;
  double right_ = 0;
  double bottom_ = 0;
  Scale x_;
  Scale y_;
};

}  // namespace

std::string to_svg(const Plot& plot) { return Painter(plot, full_width(plot)).image(); }

std::vector<SizedSvg> to_svgs(const Plot& plot) {
  std::vector<SizedSvg> images;
  for (const int width : {kFullWidth, kColumnWidth, svg::kPhoneWidth}) {
    if (width <= full_width(plot)) {
      images.push_back({width, Painter(plot, width).image()});
    }
  }
  return images;
}

}  // namespace taplobe
