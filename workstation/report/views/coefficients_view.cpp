#include "workstation/report/views/coefficients_view.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

namespace taplobe {
namespace {

struct ForceDirection {
  const char* name;
  const char* key;
  double Coefficients::*slope;
  double Coefficients::*edge;
};

constexpr std::array<ForceDirection, 3> kForceDirections{
    {{"Tangential", "kt", &Coefficients::kt_pa, &Coefficients::kte_n_per_m},
     {"Radial", "kr", &Coefficients::kr_pa, &Coefficients::kre_n_per_m},
     {"Axial", "ka", &Coefficients::ka_pa, &Coefficients::kae_n_per_m}}};

constexpr std::array kForceNames{"Fx", "Fy", "Fz"};
constexpr std::array kForceInks{Ink::primary, Ink::secondary, Ink::good};
constexpr std::array kForceMarks{Mark::dots, Mark::diamonds, Mark::circles};

std::size_t directions_measured(const MeasuredCoefficients& measured) {
  return measured.from_power ? 1 : measured.has_axial ? 3 : 2;
}

Json six_json(const Coefficients& values, std::size_t measured) {
  Json json = Json::object();
  for (std::size_t i = 0; const ForceDirection& one : kForceDirections) {
    json.set(fmt::format("{}_mpa", one.key),
             i++ < measured ? Json(values.*one.slope / 1e6) : Json());
  }
  for (std::size_t i = 0; const ForceDirection& one : kForceDirections) {
    json.set(fmt::format("{}e_n_per_mm", one.key),
             i++ < measured ? Json(values.*one.edge / 1e3) : Json());
  }
  return json;
}

}  // namespace

Json to_json(const MeasuredCoefficients& measured) {
  return six_json(measured.value, directions_measured(measured))
      .set("sigma", six_json(measured.sigma, directions_measured(measured)))
      .set("material", measured.material.empty() ? Json() : Json(measured.material))
      .set("coefficient_spread", measured.spread);
}

Json to_json(const SteadyForce& steady) {
  const auto each = [&](double SteadyChannel::*value) {
    Json list = Json::array();
    for (const SteadyChannel& channel : steady.channels) {
      list.push(channel.*value);
    }
    return list;
  };
  Json air = Json::array();
  for (const TimeSpan& span : steady.air) {
    air.push(Json::array({span.from_s, span.to_s}));
  }
  return Json::object({{"from_s", steady.cut.from_s},
                       {"to_s", steady.cut.to_s},
                       {"air_s", std::move(air)},
                       {"force_n", each(&SteadyChannel::mean_n)},
                       {"force_sigma_n", each(&SteadyChannel::sigma_n)},
                       {"drift_n_per_s", each(&SteadyChannel::drift_n_per_s)}});
}

std::string describe(const MeasuredCoefficients& measured, const Display& display) {
  return fmt::format(
      "This cutter{} has kt {}{}.", measured.material.empty() ? "" : " in " + measured.material,
      display.pressure.text(measured.value.kt_pa),
      measured.from_power ? ", by the spindle's power"
                          : " and kr " + display.pressure.text(measured.value.kr_pa));
}

Table coefficients_table(const MeasuredCoefficients& measured, const Display& display) {
  const std::string symbol = fmt::format("{}/{}", display.force.symbol, display.length.symbol);
  const DisplayUnit per_length{symbol.c_str(),
                               display.force.si_per_unit / display.length.si_per_unit};
  Table table{
      {"Force", "Keys", display.pressure.label("Cutting"), "± σ", per_length.label("Edge"), "± σ"}};
  for (const ForceDirection& one :
       std::span(kForceDirections).first(directions_measured(measured))) {
    table.rows.push_back({one.name, fmt::format("{0}, {0}e", one.key),
                          display.pressure.number(measured.value.*one.slope),
                          display.pressure.number(measured.sigma.*one.slope, 2),
                          per_length.number(measured.value.*one.edge),
                          per_length.number(measured.sigma.*one.edge, 2)});
  }
  return table;
}

Plot means_plot(const Identification& found, std::span<const FeedMeans> means,
                const Display& display) {
  const bool power = found.coefficients.from_power;
  const DisplayUnit& unit = power ? display.power : display.force;
  const auto heaviest = static_cast<std::size_t>(
      std::ranges::max_element(means, {}, &FeedMeans::feed_m) - means.begin());
  const double most = display.length.value(means[heaviest].feed_m);
  Plot plot{.title = power ? "Cutting power against the feed" : "Mean forces against the feed",
            .x = {display.length.label("Feed per tooth"), 0, 1.05 * most},
            .y = {unit.label(power ? "Power above that in the air" : "Mean force on the tool")},
            .caption =
                "The points should lie on straight lines. Their slopes give the cutting "
                "coefficients, and their heights at no feed give the edge forces."};
  for (std::size_t c = 0; c < found.at_no_feed.size(); ++c) {
    plot.series.push_back(
        {.x = {0, most},
         .y = {unit.value(found.at_no_feed[c]), unit.value(found.fitted[heaviest][c])},
         .mark = Mark::thin_line,
         .ink = kForceInks.at(c)});
    Series points{.label = power ? "Readings" : kForceNames.at(c),
                  .mark = kForceMarks.at(c),
                  .ink = kForceInks.at(c)};
    for (const FeedMeans& one : means) {
      points.x.push_back(display.length.value(one.feed_m));
      points.y.push_back(unit.value(one.value[c]));
      points.y_low.push_back(unit.value(one.value[c] - 2 * one.sigma[c]));
      points.y_high.push_back(unit.value(one.value[c] + 2 * one.sigma[c]));
    }
    plot.series.push_back(std::move(points));
  }
  return plot;
}

Plot steady_plot(const SteadyForce& steady, const std::string& name, double feed_m,
                 const Display& display) {
  Plot plot{
      .title = fmt::format("{}, at {} a tooth", name, display.length.text(feed_m)),
      .x = {"Time (s)"},
      .y = {display.force.label("Force")},
      .rules = {{.at = steady.cut.from_s, .label = "steady from"},
                {.at = steady.cut.to_s, .label = "to"}},
      .caption = "Means over whole revolutions. The dashed lines are the zero, with its drift."};
  const auto shown = [&](std::vector<double> values) {
    std::ranges::transform(values, values.begin(),
                           [&](double si) { return display.force.value(si); });
    return values;
  };
  for (std::size_t c = 0; c < steady.channels.size(); ++c) {
    const SteadyChannel& channel = steady.channels[c];
    plot.series.push_back(
        {"", steady.time_s, shown(channel.zero_n), Mark::dashed_line, kForceInks.at(c)});
    plot.series.push_back(
        {kForceNames.at(c), steady.time_s, shown(channel.level_n), Mark::line, kForceInks.at(c)});
  }
  return plot;
}

}  // namespace taplobe
