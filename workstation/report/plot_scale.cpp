#include "workstation/report/plot_scale.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace taplobe {
namespace {

Tick tick_at(double value) { return {value, fmt::format("{:.7g}", value + 0.0)}; }

}  // namespace

double Scale::pixel(double value) const {
  const double fraction =
      logarithmic ? std::log(value / min) / std::log(max / min) : (value - min) / (max - min);
  return start_px + fraction * (end_px - start_px);
}

std::vector<Tick> Scale::ticks(int wanted) const {
  std::vector<Tick> found;
  if (!std::isfinite(max - min)) {
    return found;
  }
  const double decades = logarithmic ? std::log10(max) - std::log10(min) : 0;
  if (decades > 1) {
    const int stride = static_cast<int>(std::ceil(decades / wanted));
    for (int power = static_cast<int>(std::floor(std::log10(min))); power <= std::log10(max);
         power += stride) {
      for (const double digit : {1, 2, 5}) {
        const double value = digit * std::pow(10.0, power);
        if (holds(value) && (digit == 1 || 2.5 * decades < wanted)) {
          found.push_back(tick_at(value));
        }
      }
    }
    return found;
  }
  const double rough = (max - min) / wanted;
  const double power = std::pow(10.0, std::floor(std::log10(rough)));
  const double lead = rough / power;
  const double step = power * (lead < 1.5 ? 1 : lead < 3.5 ? 2 : lead < 7.5 ? 5 : 10);
  const double first = std::ceil(min / step - 1e-9);
  for (int i = 0; i < 3 * wanted && (first + i) * step <= max + 1e-9 * step; ++i) {
    found.push_back(tick_at((first + i) * step));
  }
  return found;
}

Scale scale_for(const PlotAxis& axis, const std::vector<double>& values, double margin) {
  const auto forward = [&](double value) { return axis.logarithmic ? std::log(value) : value; };
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  for (const double value : values) {
    if (std::isfinite(forward(value))) {
      low = std::min(low, forward(value));
      high = std::max(high, forward(value));
    }
  }
  const bool low_given = axis.min && std::isfinite(forward(*axis.min));
  const bool high_given = axis.max && std::isfinite(forward(*axis.max));
  low = low_given ? forward(*axis.min) : low;
  high = high_given ? forward(*axis.max) : high;
  if (!(high - low > 1e-9 * std::abs(low))) {
    const double middle = std::isfinite(low) ? low : std::isfinite(high) ? high : 0;
    const double half = middle != 0 ? 0.1 * std::abs(middle) : 1;
    low = low_given ? middle : middle - half;
    high = middle + half;
  }
  const double padding = margin * (high - low);
  low -= low_given ? 0 : padding;
  high += high_given ? 0 : padding;
  return axis.logarithmic ? Scale{std::exp(low), std::exp(high), true} : Scale{low, high};
}

}  // namespace taplobe
