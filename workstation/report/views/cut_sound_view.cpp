#include "workstation/report/views/cut_sound_view.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "acquisition/fft.h"
#include "base/statistics.h"
#include "stability/listening/hearing_model.h"

namespace taplobe {
namespace {

constexpr double kShownDb = 80;

double decibels(double power, double reference) {
  return 10 * std::log10(std::max(power / reference, 1e-12));
}

/// Far enough to show every line that matters, and no further.
double top_hz(const HeardCut& heard) {
  double strongest = 0;
  for (const CutLine& line : heard.lines) {
    strongest = std::max(strongest, line.power);
  }
  double top = heard.chatter ? 1.3 * heard.chatter->frequency_hz : 0;
  for (const CutLine& line : heard.lines) {
    top = std::max(top, line.power > 0.003 * strongest ? line.frequency_hz : 0);
  }
  for (const IdleLine& idle : heard.idle_lines) {
    top = std::max(top, idle.trouble ? idle.line.frequency_hz : 0);
  }
  const double nyquist_hz =
      heard.spectrum.step_hz * static_cast<double>(heard.spectrum.power.size() - 1);
  return top > 0 ? std::min(1.25 * top, nyquist_hz) : nyquist_hz;
}

std::vector<Series> line_marks(const HeardCut& heard, double reference) {
  constexpr std::size_t kChatter = 5;
  std::vector<Series> marks = {
      // In the order of LineKind.
      {.label = "Tooth harmonics", .mark = Mark::dots, .ink = Ink::good},
      {.label = "Spindle harmonics", .mark = Mark::circles, .ink = Ink::good},
      {.label = "Mains", .mark = Mark::diamonds, .ink = Ink::muted},
      {.label = "There at idle", .mark = Mark::diamonds, .ink = Ink::secondary},
      {},
      {.label = "Chatter", .mark = Mark::crosses, .ink = Ink::bad}};
  for (const CutLine& line : heard.lines) {
    const auto here = [&](double frequency_hz) {
      return std::abs(frequency_hz - line.frequency_hz) <
             std::max(1.5 * heard.spectrum.step_hz, 0.002 * frequency_hz);
    };
    auto kind = static_cast<std::size_t>(line.kind);
    if (line.kind == LineKind::free &&
        std::ranges::any_of(heard.idle_lines,
                            [&](const IdleLine& idle) { return here(idle.line.frequency_hz); })) {
      kind = static_cast<std::size_t>(LineKind::source);
    }
    if (heard.chatter &&
        std::ranges::any_of(heard.chatter->family, here, &SpectralLine::frequency_hz)) {
      kind = kChatter;
    }
    const auto bin =
        static_cast<std::size_t>(std::lround(line.frequency_hz / heard.spectrum.step_hz));
    const double level_db = decibels(heard.spectrum.power.at(bin), reference);
    if (level_db > 20 - kShownDb && line.frequency_hz < top_hz(heard)) {
      marks[kind].x.push_back(line.frequency_hz);
      marks[kind].y.push_back(level_db);
      const bool named = kind == kChatter && here(heard.chatter->frequency_hz) &&
                         std::ranges::all_of(marks[kind].notes, &std::string::empty);
      marks[kind].notes.push_back(named ? fmt::format("{:.0f} Hz", heard.chatter->frequency_hz)
                                        : "");
    }
  }
  std::erase_if(marks,
                [](const Series& series) { return series.x.empty() || series.label.empty(); });
  return marks;
}

PlotAxis time_axis(const HeardCut& heard) {
  return {"Time (s)", heard.stretches.front().from_s, heard.stretches.back().to_s};
}

std::vector<Rule> stretch_rules(const HeardCut& heard) {
  constexpr std::size_t kMostRules = 8;
  std::vector<Rule> rules;
  for (std::size_t i = 1; i < heard.stretches.size() && heard.stretches.size() <= kMostRules; ++i) {
    const Stretch& stretch = heard.stretches[i];
    rules.push_back({.at = stretch.from_s,
                     .label = to_string(stretch.verdict),
                     .ink = stretch.verdict >= Verdict::forced ? Ink::bad : Ink::muted});
  }
  return rules;
}

}  // namespace

Json to_json(const HeardCut& heard) {
  Json stretches = Json::array();
  for (const Stretch& stretch : heard.stretches) {
    stretches.push(Json::object({{"from_s", stretch.from_s},
                                 {"to_s", stretch.to_s},
                                 {"verdict", to_string(stretch.verdict)}}));
  }
  Json squeals = Json::array();
  for (const Squeal& squeal : heard.squeals) {
    squeals.push(Json::object(
        {{"from_s", squeal.from_s}, {"to_s", squeal.to_s}, {"frequency_hz", squeal.frequency_hz}}));
  }
  Json times = Json::array();
  Json severities = Json::array();
  for (const Level& level : heard.levels) {
    times.push(std::round(1e3 * level.time_s) / 1e3);
    severities.push(std::round(1e3 * level.severity) / 1e3);
  }
  const std::optional<Chatter>& chatter = heard.chatter;
  Json family = Json::array();
  for (const SpectralLine& line : chatter ? chatter->family : std::vector<SpectralLine>()) {
    family.push(line.frequency_hz);
  }
  return Json::object(
      {{"verdict", to_string(heard.verdict)},
       {"conclusive", heard.conclusive()},
       {"severity", heard.severity},
       {"chatter_hz", chatter ? Json(chatter->frequency_hz) : Json()},
       {"kind", chatter ? Json(chatter->flip ? "flip" : "hopf") : Json()},
       {"family_hz", family},
       {"onset_s", chatter ? Json(chatter->onset_s) : Json()},
       {"rpm_measured", heard.rev_per_s ? Json(60 * *heard.rev_per_s) : Json()},
       {"stretches", stretches},
       {"squeals", squeals},
       {"severity_over_time", Json::object({{"time_s", times}, {"severity", severities}})}});
}

Table stretches_table(const HeardCut& heard) {
  Table table{.columns = {"From (s)", "To (s)", "Verdict"}};
  for (const Stretch& stretch : heard.stretches) {
    table.rows.push_back({fmt::format("{:.2f}", stretch.from_s),
                          fmt::format("{:.2f}", stretch.to_s), to_string(stretch.verdict)});
  }
  return table;
}

Plot cut_spectrum_plot(const HeardCut& heard) {
  const PowerSpectrum& spectrum = heard.spectrum;
  const double top = top_hz(heard);
  const double reference = std::max(std::ranges::max(spectrum.power), 1e-300);
  Series curve{.mark = Mark::thin_line, .ink = Ink::primary};
  for (std::size_t bin = 1;
       bin < spectrum.power.size() && static_cast<double>(bin) * spectrum.step_hz <= top; ++bin) {
    curve.x.push_back(static_cast<double>(bin) * spectrum.step_hz);
    curve.y.push_back(decibels(spectrum.power[bin], reference));
  }
  const double floor_db =
      std::max(-kShownDb, 10 * std::floor(statistics::quantile(curve.y, 0.05) / 10) - 10);
  Plot plot{.title = "Spectrum",
            .x = {"Frequency (Hz)", 0, top},
            .y = {"Level (dB below the strongest line)", floor_db, 8},
            .series = {std::move(curve)},
            .caption =
                "Every cut makes harmonics of the teeth and the spindle, however loud. Chatter "
                "is a family of lines between them, one tooth-passing frequency apart."};
  std::ranges::move(line_marks(heard, reference), std::back_inserter(plot.series));
  return plot;
}

Plot spectrogram_plot(const Recording& recording, const HeardCut& heard) {
  constexpr std::size_t kColumns = 160;
  constexpr std::size_t kRows = 200;
  constexpr double kShadedDb = 55;
  const auto samples = std::span(recording.channels[heard.channel].samples)
                           .subspan(heard.first_sample, heard.sample_count);
  const double top = top_hz(heard);
  const double wanted =
      std::min(2 * kRows * recording.rate_hz / top, static_cast<double>(samples.size()) / 4);
  const std::size_t length = good_fft_size_below(static_cast<std::size_t>(wanted));
  SpectrumAnalyser analyser(length, recording.rate_hz);
  std::vector<double> powers(kColumns * kRows);
  for (std::size_t column = 0; column < kColumns; ++column) {
    const std::size_t centre = (2 * column + 1) * samples.size() / (2 * kColumns);
    const std::size_t start =
        std::min(centre - std::min(centre, length / 2), samples.size() - length);
    const PowerSpectrum spectrum = analyser(samples.subspan(start));
    const auto bin_of = [&](std::size_t row) {
      const double bin = static_cast<double>(row) * top / (kRows * spectrum.step_hz);
      return std::min(static_cast<std::size_t>(std::lround(bin)), spectrum.power.size() - 1);
    };
    for (std::size_t row = 0; row < kRows; ++row) {
      const std::size_t bins = std::max<std::size_t>(1, bin_of(row + 1) - bin_of(row));
      powers[row * kColumns + column] =
          std::ranges::max(std::span(spectrum.power).subspan(bin_of(row), bins));
    }
  }
  // The noise is left white, which also keeps the picture's file small.
  const double loudest = std::max(std::ranges::max(powers), 1e-300);
  const double range_db =
      std::clamp(-decibels(3 * statistics::quantile(powers), loudest), 10.0, kShadedDb);
  Heatmap map{.columns = kColumns};
  for (const double power : powers) {
    map.values.push_back(static_cast<float>(1 + decibels(power, loudest) / range_db));
  }
  return {.title = "Spectrogram",
          .x = time_axis(heard),
          .y = {"Frequency (Hz)", 0, top},
          .rules = stretch_rules(heard),
          .heatmap = std::move(map),
          .caption = fmt::format(
              "The stronger the shade, the louder, over {:.0f} dB. Harmonics are level lines "
              "that last as long as the cut; chatter appears between them.",
              range_db)};
}

Plot severity_plot(const HeardCut& heard) {
  const PlotAxis time = time_axis(heard);
  const double low = 0.5 - kHearing.border_width;
  const double high = 0.5 + kHearing.border_width;
  Series curve{.label = "Severity", .ink = Ink::primary};
  for (const Level& level : heard.levels) {
    curve.x.push_back(level.time_s);
    curve.y.push_back(level.severity);
  }
  return {.title = "Severity",
          .x = time,
          .y = {"Severity", 0, 1},
          .series = {{.label = "Not conclusive",
                      .x = {time.min.value_or(0), time.max.value_or(0)},
                      .y = {high, high},
                      .mark = Mark::area,
                      .ink = Ink::muted,
                      .y_low = {low, low}},
                     std::move(curve)},
          .rules = stretch_rules(heard),
          .shape = PlotShape::strip,
          .caption =
              "Below the band the cut is stable. Above it, it chatters, or squeals if that is over "
              "in a moment."};
}

Plot cut_levels_plot(const HeardCut& heard) {
  const double reference = std::max(std::ranges::max(heard.levels, {}, &Level::all).all, 1e-300);
  Plot plot{.title = "Levels",
            .x = time_axis(heard),
            .y = {"Level (dB)", -60, 5},
            .series = {{.label = "Everything", .mark = Mark::thin_line, .ink = Ink::muted},
                       {.label = "Harmonics", .ink = Ink::good},
                       {.label = "Other lines", .ink = Ink::bad}},
            .rules = stretch_rules(heard),
            .shape = PlotShape::strip};
  for (const Level& level : heard.levels) {
    auto series = plot.series.begin();
    for (const double power : {level.all, level.harmonics, level.other_lines}) {
      series->x.push_back(level.time_s);
      (series++)->y.push_back(power > 0 ? decibels(power, reference) : std::nan(""));
    }
  }
  return plot;
}

}  // namespace taplobe
