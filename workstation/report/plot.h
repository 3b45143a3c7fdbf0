#pragma once

#include <optional>
#include <string>
#include <vector>

namespace taplobe {

/// What a series means. The renderer picks colours and dashes that stay apart in print and without
/// colour vision.
enum class Ink { primary, secondary, good, bad, muted, palette };

enum class Mark {
  line,
  thin_line,
  dashed_line,
  area,  ///< Filled between `y_low` (or the axis) and `y`.
  dots,
  circles,
  crosses,
  diamonds
};

/// Points in display units. A value that is not finite breaks a line.
struct Series {
  std::string label;  ///< Empty: not in the legend.
  std::vector<double> x;
  std::vector<double> y;
  Mark mark = Mark::line;
  Ink ink = Ink::palette;          ///< `palette`: the next unused colour.
  std::vector<double> y_low;       ///< For an area; with markers, the foot of an error bar.
  std::vector<double> y_high;      ///< With markers, the head of an error bar.
  std::vector<std::string> notes;  ///< With markers, a short text beside each.
};

struct PlotAxis {
  std::string label;  ///< With its unit: "Depth (mm)".
  std::optional<double> min;
  std::optional<double> max;
  bool logarithmic = false;
};

/// A labelled straight line across the plot.
struct Rule {
  bool vertical = true;
  double at = 0;
  std::string label;
  Ink ink = Ink::muted;
};

/// Shades over the whole of both axes, whose ends must be given: row 0 lowest, values 0 to 1.
struct Heatmap {
  std::size_t columns = 0;
  std::vector<float> values;
};

enum class PlotShape {
  wide,
  strip,   ///< As wide, half as high.
  square,  ///< Equal scales on both axes.
  polar    ///< x in degrees from +x toward +y, y the radius.
};

struct Plot {
  std::string title;
  PlotAxis x;
  PlotAxis y;
  std::vector<Series> series;
  std::vector<Rule> rules;
  std::optional<Heatmap> heatmap;
  PlotShape shape = PlotShape::wide;
  std::string caption;  ///< How to read it, in a sentence or two.
};

/// A complete SVG image. Dense lines are thinned without losing their peaks.
std::string to_svg(const Plot& plot);

struct SizedSvg {
  int width_px = 0;
  std::string svg;
};

/// That image, and then the plot laid out anew for ever less room, down to a phone's. An image that
/// is only shrunk loses its text.
std::vector<SizedSvg> to_svgs(const Plot& plot);

}  // namespace taplobe
