#include "workstation/report/plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/direction.h"
#include "workstation/report/markup.h"
#include "workstation/report/plot_scale.h"

namespace taplobe {
namespace {

// A page that embeds the image may set these CSS variables; the fallbacks suit paper.
constexpr const char* kPaper = "var(--plot-paper,#fff)";
constexpr const char* kText = "var(--plot-text,#1c2530)";
constexpr const char* kGrid = "var(--plot-grid,#e3e7ec)";
constexpr std::array kInks{"var(--plot-primary,#14609e)", "var(--plot-secondary,#d98200)",
                           "var(--plot-good,#00866b)", "var(--plot-bad,#c43c0a)",
                           "var(--plot-muted,#7d8896)"};
constexpr std::array kPalette{"#2b7fc2", "#e08a00", "#00a07c", "#c9609f", "#d55e00", "#56b4e9",
                              "#8a6fd1", "#9a9a1f", "#a0673c", "#1fa8b0", "#e5657a", "#7d8896"};

constexpr double kLeft = 68;
constexpr double kLetterWidth = 6.9;
constexpr double kLineHeight = 18;

struct Point {
  double x;
  double y;
};

struct Pen {
  std::string colour;
  Mark mark;
};

std::string label_at(Point at, std::string_view text, std::string_view anchor,
                     std::string_view colour = kText, std::string_view more = "") {
  return fmt::format(
      R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" style="fill:{};stroke:{};stroke-width:3;paint-order:stroke"{}>{}</text>)",
      at.x, at.y, anchor, colour, kPaper, more, escaped(text));
}

std::string stroke(std::string_view path, std::string_view colour, double width,
                   bool dashed = false) {
  return fmt::format(R"(<path d="{}" style="stroke:{}" stroke-width="{}"{}/>)", path, colour, width,
                     dashed ? R"( stroke-dasharray="6 4")" : "");
}

std::string segment(Point from, Point to) {
  return fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}", from.x, from.y, to.x, to.y);
}

/// A polyline. Of the points that fall in one half pixel of width, it keeps the ends and extremes.
std::string path_through(const std::vector<Point>& points) {
  std::string path;
  for (auto first = points.begin(); first != points.end();) {
    const auto end = std::find_if(first, points.end(),
                                  [&](const Point& p) { return std::abs(p.x - first->x) > 0.5; });
    const auto [low, high] =
        std::minmax_element(first, end, [](const Point& a, const Point& b) { return a.y < b.y; });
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

std::string draw_marker(Point at, const Pen& pen, bool crowded) {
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

class Painter {
 public:
  explicit Painter(const Plot& plot) : plot_(plot), round_(plot.shape >= PlotShape::square) {
    std::size_t next = 0;
    for (const Series& series : plot.series) {
      pens_.push_back({series.ink == Ink::palette ? kPalette[next++ % kPalette.size()]
                                                  : kInks.at(static_cast<std::size_t>(series.ink)),
                       series.mark});
    }
    width_ = round_ ? 560 : 860;
    top_ = plot.title.empty() ? 10 : 32;
    legend_ = draw_legend();
    top_ += plot.shape == PlotShape::polar ? 20 : 0;
    right_ = width_ - (round_ ? kLeft : 24);
    bottom_ = top_ + (round_ ? right_ - kLeft : plot.shape == PlotShape::strip ? 140 : 320);
    choose_scales();
  }

  std::string svg() const {
    std::string data = plot_.heatmap ? draw_heatmap(*plot_.heatmap) : "";
    std::string notes;
    for (std::size_t i = 0; i < pens_.size(); ++i) {
      if (is_marker(pens_[i].mark)) {
        notes += draw_markers(plot_.series[i], pens_[i]);
      } else {
        data += draw_lines(plot_.series[i], pens_[i]);
      }
    }
    // A nested image clips without an id, which could clash with another plot's on the same page.
    const std::string clipped = fmt::format(
        R"(<svg x="{0}" y="{1}" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}" overflow="hidden">{4}</svg>)",
        kLeft, top_ - 1, right_ - kLeft, bottom_ - top_ + 2, data);
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" role="img" aria-label="{2}" )"
        R"(font-family="system-ui,'Segoe UI',Roboto,'DejaVu Sans',sans-serif" font-size="12" fill="none" stroke-linejoin="round">)"
        R"(<rect width="{0}" height="{1}" style="fill:{3}"/>{4}{5}{6}{7}{8}{9}</svg>)",
        width_, bottom_ + 46, escaped(plot_.title), kPaper,
        label_at({kLeft, 19}, plot_.title, "start", kText, R"( font-size="14" font-weight="600")"),
        legend_, plot_.shape == PlotShape::polar ? draw_polar_axes() : draw_axes(), clipped,
        draw_rules(), notes);
  }

 private:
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
    x_.start_px = kLeft;
    x_.end_px = right_;
    y_.start_px = plot_.shape == PlotShape::polar ? 0 : bottom_;
    y_.end_px = plot_.shape == PlotShape::polar ? (right_ - kLeft) / 2 : top_;
  }

  Point around_centre(double degrees, double radius_px) const {
    return {(kLeft + right_) / 2 + radius_px * std::cos(degrees * kDegree),
            (top_ + bottom_) / 2 - radius_px * std::sin(degrees * kDegree)};
  }

  std::optional<Point> place(double x, double y) const {
    constexpr double kFarOutside = 1e5;
    const Point at = plot_.shape == PlotShape::polar
                         ? around_centre(x, std::clamp(y_.pixel(y), 0.0, y_.end_px))
                         : Point{x_.pixel(x), y_.pixel(y)};
    if (!std::isfinite(y) || !std::isfinite(at.x + at.y)) {
      return std::nullopt;
    }
    return Point{std::clamp(at.x, -kFarOutside, kFarOutside),
                 std::clamp(at.y, -kFarOutside, kFarOutside)};
  }

  std::string draw_legend() {
    std::string legend;
    double x = kLeft;
    for (std::size_t i = 0; i < pens_.size(); ++i) {
      const std::string& label = plot_.series[i].label;
      if (label.empty()) {
        continue;
      }
      const double room = 42 + kLetterWidth * static_cast<double>(character_count(label));
      if (x > kLeft && x + room > width_) {
        x = kLeft;
        top_ += kLineHeight;
      }
      const double y = top_ + 6;
      const std::string sample = pens_[i].mark == Mark::area
                                     ? fmt::format("M{:.1f} {}h22v12h-22z", x, y - 6)
                                     : segment({x, y}, {x + 22, y});
      legend += is_marker(pens_[i].mark) ? draw_marker({x + 14, y}, pens_[i], false)
                                         : draw_path(sample, pens_[i]);
      legend += label_at({x + 28, y + 4}, label, "start");
      x += room;
    }
    top_ += legend.empty() ? 0 : kLineHeight + 4;
    return legend;
  }

  std::string draw_axes() const {
    std::string grid;
    std::string labels;
    for (const Tick& tick : x_.ticks(round_ ? 6 : 9)) {
      const double x = x_.pixel(tick.value);
      grid += segment({x, top_}, {x, bottom_ + 4});
      labels += label_at({x, bottom_ + 18}, tick.label, "middle");
    }
    for (const Tick& tick : y_.ticks(plot_.shape == PlotShape::strip ? 4 : 6)) {
      const double y = y_.pixel(tick.value);
      grid += segment({kLeft - 4, y}, {right_, y});
      labels += label_at({kLeft - 8, y + 4}, tick.label, "end");
    }
    std::string frame = fmt::format("M{} {}V{}H{}", kLeft, top_, bottom_, right_);
    if (y_.min < 0 && y_.max > 0) {
      frame += segment({kLeft, y_.pixel(0)}, {right_, y_.pixel(0)});
    }
    return stroke(grid, kGrid, 1) + stroke(frame, kInks.back(), 1) + labels +
           label_at({(kLeft + right_) / 2, bottom_ + 38}, plot_.x.label, "middle") +
           label_at({-(top_ + bottom_) / 2, 14}, plot_.y.label, "middle", kText,
                    R"x( transform="rotate(-90)")x");
  }

  std::string draw_polar_axes() const {
    const Point centre = around_centre(0, 0);
    std::string grid;
    std::string labels;
    for (int degrees = 0; degrees < 360; degrees += 30) {
      grid += stroke(segment(centre, around_centre(degrees, y_.end_px)), kGrid, 1);
      const Point at = around_centre(degrees, y_.end_px + (degrees % 180 == 90 ? 12 : 18));
      labels += label_at({at.x, at.y + 4}, fmt::format("{}°", degrees), "middle");
    }
    std::vector<Tick> rings = y_.ticks(4);
    rings.push_back({y_.max, ""});
    for (const Tick& ring : rings) {
      const double radius = std::max(0.0, y_.pixel(ring.value));
      grid += fmt::format(R"(<circle cx="{}" cy="{}" r="{:.1f}" style="stroke:{}"/>)", centre.x,
                          centre.y, radius, ring.label.empty() ? kInks.back() : kGrid);
      labels += label_at({centre.x + radius - 3, centre.y + 14}, ring.label, "end", kInks.back());
    }
    return grid + labels +
           label_at({centre.x, bottom_ + 40}, plot_.y.label + " against " + plot_.x.label,
                    "middle");
  }

  std::string draw_lines(const Series& series, const Pen& pen) const {
    const std::size_t count = std::min(series.x.size(), series.y.size());
    const double floor = y_.holds(0) ? 0 : y_.min;
    std::string path;
    std::vector<Point> upper;
    std::vector<Point> lower;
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

  std::string draw_markers(const Series& series, const Pen& pen) const {
    constexpr std::size_t kCrowd = 60;
    std::string markers;
    for (std::size_t i = 0; i < std::min(series.x.size(), series.y.size()); ++i) {
      const std::optional<Point> at = place(series.x[i], series.y[i]);
      if (!at || at->x < kLeft - 1 || at->x > right_ + 1 || at->y < top_ - 1 ||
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
        const bool leftward = at->x > right_ - 120;
        markers += label_at({at->x + (leftward ? -9 : 9), std::max(at->y - 7, top_ + 12)},
                            series.notes[i], leftward ? "end" : "start");
      }
    }
    return markers;
  }

  std::string draw_rules() const {
    std::string rules;
    int labelled = 0;
    for (const Rule& rule : plot_.rules) {
      if (plot_.shape == PlotShape::polar || !(rule.vertical ? x_ : y_).holds(rule.at)) {
        continue;
      }
      const char* colour = kInks.at(static_cast<std::size_t>(rule.ink) % kInks.size());
      const double at = (rule.vertical ? x_ : y_).pixel(rule.at);
      rules += stroke(
          rule.vertical ? segment({at, top_}, {at, bottom_}) : segment({kLeft, at}, {right_, at}),
          colour, 1, true);
      if (!rule.vertical) {
        rules += label_at({kLeft + 6, at > bottom_ - 18 ? at - 5 : at + 14}, rule.label, "start",
                          colour);
      } else if (!rule.label.empty()) {
        const bool leftward = at > right_ - 140;
        rules += label_at({at + (leftward ? -4 : 4), top_ + 13 + 15 * (labelled++ % 3)}, rule.label,
                          leftward ? "end" : "start", colour);
      }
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
        kLeft, bottom_ - height / 2, (right_ - kLeft) / static_cast<double>(map.columns), -height,
        kInks.front());
    for (int level = 1; level <= kShades; ++level) {
      shades += fmt::format(R"(<path d="{}" stroke-opacity="{:.2f}"/>)", paths.at(level),
                            std::pow(static_cast<double>(level) / kShades, 1.5));
    }
    return shades + "</g>";
  }

  const Plot& plot_;
  bool round_;
  std::vector<Pen> pens_;
  std::string legend_;
  double width_ = 0;
  double top_ = 0;
  double right_ = 0;
  double bottom_ = 0;
  Scale x_;
  Scale y_;
};

}  // namespace

std::string to_svg(const Plot& plot) { return Painter(plot).svg(); }

}  // namespace taplobe
