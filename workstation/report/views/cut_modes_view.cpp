#include "workstation/report/views/cut_modes_view.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "stability/lobes/loci.h"

namespace taplobe {
namespace {

Series real_part_series(const RealParts& parts, const std::vector<double>& values,
                        const Display& display) {
  Series series{.x = parts.frequency_hz};
  for (const double value : values) {
    series.y.push_back(display.compliance.value(value));
  }
  return series;
}

Series locus_series(std::string label, const std::vector<Complex>& points, Mark mark, Ink ink) {
  Series series{.label = std::move(label), .mark = mark, .ink = ink};
  for (const Complex& point : points) {
    series.x.push_back(point.real());
    series.y.push_back(point.imag());
  }
  return series;
}

/// `point_at` from 0 to 1, both left out, broken wherever it is far outside the plot.
template <typename Function>
std::vector<Complex> curve(const Function& point_at, double reach) {
  constexpr int kSteps = 400;
  std::vector<Complex> points;
  for (int i = 1; i < kSteps; ++i) {
    const Complex point = point_at(static_cast<double>(i) / kSteps);
    points.push_back(
        std::abs(point) < reach ? point : Complex(0, std::numeric_limits<double>::quiet_NaN()));
  }
  return points;
}

/// Without a minus sign before a value that rounds to zero.
std::string fixed(double value, int decimals) {
  return fmt::format("{:.{}f}", std::abs(value) < 0.5 * std::pow(10.0, -decimals) ? 0.0 : value,
                     decimals);
}

/// The resonances, then any other mode that has a share worth showing.
std::vector<Resonance> parts_to_show(const Model& model, const std::vector<ModeShare>& shares) {
  constexpr double kLeastShare = 0.02;
  if (shares.empty()) {
    return {};
  }
  std::vector<Resonance> parts = named_resonances(model);
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const auto holds = [&](const Resonance& one) { return std::ranges::count(one.modes, i) > 0; };
    if (std::abs(shares[i].share) >= kLeastShare && std::ranges::none_of(parts, holds)) {
      parts.push_back({model.modes[i], {i}});
    }
  }
  return parts;
}

}  // namespace

Json to_json(const Model& model, const std::vector<ModeShare>& shares) {
  Json list = Json::array();
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const Mode& mode = model.modes[i];
    list.push(Json::object({{"frequency_hz", mode.frequency_hz},
                            {"damping_ratio", mode.damping_ratio},
                            {"stiffness_n_per_m", mode.stiffness_n_per_m},
                            {"omega_rad_per_s", mode.omega_rad_per_s()},
                            {"decay_rate_per_s", mode.decay_rate_per_s()},
                            {"alpha_deg", shares[i].angle_rad / kDegree},
                            {"direction_factor", shares[i].direction_factor},
                            {"share", shares[i].share},
                            {"residual", mode.residual}}));
  }
  return list;
}

Table mode_shares_table(const Model& model, const std::vector<ModeShare>& shares,
                        const Display& display) {
  Table table{{"Mode", display.frequency.label("Frequency"), "ω (rad/s)", "Damping ζ (%)",
               "Decay rate ζω (1/s)", display.stiffness.label("Stiffness k"), "Angle α (deg)",
               "Direction factor u", "Share of the limit (%)"}};
  for (const Resonance& part : parts_to_show(model, shares)) {
    const Mode& mode = part.peak;
    const ModeShare share = share_of(part, shares);
    table.rows.push_back(
        {fmt::format("{}{}{}{}", part.modes.front() + 1,
                     std::abs(mode.direction.z) > std::sqrt(0.5) ? ", along z" : "",
                     mode.body == Body::workpiece ? ", workpiece" : "",
                     mode.residual ? ", outside the band" : ""),
         display.frequency.number(mode.frequency_hz, 4), significant(mode.omega_rad_per_s(), 4),
         display.percent.number(mode.damping_ratio), significant(mode.decay_rate_per_s()),
         display.stiffness.number(mode.stiffness_n_per_m), fixed(share.angle_rad / kDegree, 0),
         fixed(share.direction_factor, 3), fixed(100 * share.share, 0)});
  }
  return table;
}

Plot real_parts_plot(const Structure& structure, const Cut& cut,
                     const std::vector<ModeShare>& shares, const Display& display) {
  constexpr std::ptrdiff_t kNamedModes = 4;
  const bool milling = std::holds_alternative<MillingCut>(cut);
  const RealParts parts = real_parts(structure, cut);
  Plot plot{.title = "Real parts as this cut feels them",
            .x = {display.frequency.label("Frequency")},
            .y = {display.compliance.label("u × real part")},
            .caption = milling ? "Each mode's real part times its mean direction factor. Together "
                                 "they also couple across directions; the lowest point sets the "
                                 "average method's any-speed depth and chatter frequency."
                               : "Each mode's real part times its direction factor, and their sum. "
                                 "With full overlap, the sum's lowest point sets the any-speed "
                                 "width and the chatter frequency."};
  const std::vector<Resonance> shown = parts_to_show(structure.model, shares);
  for (const Resonance& one : shown) {
    const auto larger = std::ranges::count_if(shown, [&](const Resonance& other) {
      return std::abs(share_of(other, shares).share) > std::abs(share_of(one, shares).share);
    });
    std::vector<double> sum(parts.frequency_hz.size());
    for (const std::size_t mode : one.modes) {
      std::ranges::transform(sum, parts.modes[mode], sum.begin(), std::plus());
    }
    Series series = real_part_series(parts, sum, display);
    series.mark = Mark::thin_line;
    if (larger < kNamedModes) {
      series.label = fmt::format("Mode {}, {}", one.modes.front() + 1,
                                 display.frequency.text(one.peak.frequency_hz));
    } else {
      series.ink = Ink::muted;
    }
    plot.series.push_back(std::move(series));
  }
  plot.series.push_back(real_part_series(parts, parts.total, display));
  plot.series.back().label = milling ? "Together" : "Sum";
  plot.series.back().ink = Ink::primary;
  if (const auto lowest = std::ranges::min_element(parts.total);
      lowest != parts.total.end() && *lowest < 0) {
    const double frequency_hz =
        parts.frequency_hz[static_cast<std::size_t>(lowest - parts.total.begin())];
    plot.series.push_back({.x = {frequency_hz},
                           .y = {display.compliance.value(*lowest)},
                           .mark = Mark::circles,
                           .ink = Ink::bad,
                           .notes = {display.frequency.text(frequency_hz)}});
  }
  return plot;
}

Plot merritt_plot(const Structure& structure, const TurningCut& cut, const Limit& any_speed,
                  const Display& display) {
  const std::vector<Complex> locus = transfer_locus(structure, cut, any_speed.depth_m);
  Complex low(-1, -0.5);
  Complex high(0.2, 0.2);
  for (const Complex& point : locus) {
    low = {std::min(low.real(), point.real()), std::min(low.imag(), point.imag())};
    high = {std::max(high.real(), point.real()), std::max(high.imag(), point.imag())};
  }
  const Complex centre = (low + high) / 2.0;
  const double half = 0.58 * std::max(high.real() - low.real(), high.imag() - low.imag());
  const double reach = std::abs(centre) + 3 * half;
  Plot plot{.title = "Merritt's chart",
            .x = {"Real part of ks b G", centre.real() - half, centre.real() + half},
            .y = {"Imaginary part of ks b G", centre.imag() - half, centre.imag() + half},
            .shape = PlotShape::square,
            .caption = fmt::format("The machine's locus at the any-speed width, {}, just touches "
                                   "the critical locus at {}. A wider cut enlarges it. "
                                   "Where the two then cross, the phase factor ν gives the speeds "
                                   "that chatter: f / (n + ν) edges a second, for whole n.",
                                   display.length.text(any_speed.depth_m),
                                   display.frequency.text(any_speed.chatter_hz))};

  Series phases{.mark = Mark::dots, .ink = Ink::muted};
  for (const double phase : {0.1, 0.15, 0.25, 0.35, 0.65, 0.75, 0.85, 0.9}) {
    // From the point -1 at no overlap, on past full overlap to the origin.
    const auto arc =
        curve([&](double part) { return critical_point(part / (1 - part), phase); }, reach);
    plot.series.push_back(
        locus_series(plot.series.empty() ? "Constant ν" : "", arc, Mark::thin_line, Ink::muted));
    if (const Complex top = critical_point(1, phase); std::abs(top.imag() - centre.imag()) < half) {
      phases.x.push_back(top.real());
      phases.y.push_back(top.imag());
      phases.notes.push_back(fmt::format("{}", phase));
    }
  }
  plot.series.push_back(phases);
  const std::string critical = fmt::format("Critical locus, overlap {:.3g}", cut.overlap);
  if (cut.overlap > 0) {
    plot.series.push_back(locus_series(
        critical, curve([&](double phase) { return critical_point(cut.overlap, phase); }, reach),
        Mark::dashed_line, Ink::bad));
  } else {
    plot.series.push_back(locus_series(critical, {Complex(-1, 0)}, Mark::crosses, Ink::bad));
  }
  plot.series.push_back(locus_series("Machine", locus, Mark::line, Ink::primary));
  return plot;
}

}  // namespace taplobe
