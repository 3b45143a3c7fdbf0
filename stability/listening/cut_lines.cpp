#include "stability/listening/cut_lines.h"

#include <algorithm>
#include <cmath>

#include "acquisition/fft.h"

namespace taplobe {
namespace {

/// A short recording gives up resolution, down to 16 revolutions, to keep some frames to compare.
std::size_t frame_length(std::size_t samples, double rate_hz, double rev_per_s) {
  const double per_rev = rate_hz / rev_per_s;
  const auto all = static_cast<double>(samples);
  const double wanted = std::max({32 * per_rev, 0.16 * rate_hz, 256.0});
  const double allowed = std::max({all / 2.5, 16 * per_rev, 256.0});
  return good_fft_size_below(static_cast<std::size_t>(std::min({wanted, allowed, all})));
}

/// Hum is its first or second harmonic, with whichever others are not far louder than those.
void mark_hum(std::vector<CutLine>& lines, double mains_hz, double bin_hz) {
  const auto loudest_overtone = [](int order) { return order <= 6 ? 30 : 2; };
  double base_power = 0;
  for (CutLine& line : lines) {
    const std::optional<int> order = mains_order(line.frequency_hz, mains_hz, bin_hz);
    if (order && *order <= 2) {
      base_power += line.power;
    }
    if (order && line.kind == LineKind::free &&
        line.power <= loudest_overtone(*order) * base_power) {
      line.kind = LineKind::hum;
    }
  }
}

}  // namespace

double LineFrame::power_of(LineKind kind) const {
  double sum = 0;
  for (const CutLine& line : lines) {
    sum += line.kind == kind ? line.power : 0;
  }
  return sum;
}

int LineFrame::count_of(LineKind kind) const {
  return static_cast<int>(std::ranges::count(lines, kind, &CutLine::kind));
}

double LineFrame::synchronous_power() const {
  return power_of(LineKind::tooth) + power_of(LineKind::spindle);
}

std::vector<CutLine> classify_lines(const std::vector<SpectralLine>& lines, const FrameSpeed& speed,
                                    int teeth, double bin_hz) {
  std::vector<CutLine> named;
  for (const SpectralLine& line : lines) {
    const auto order = static_cast<int>(std::lround(line.frequency_hz / speed.rev_per_s));
    const int past_tooth = order % teeth;

    // Noise moves a faint peak. Tooth harmonics get more room, as chatter beside them pulls them.
    const double slack_bins = (past_tooth == 0 ? 0.3 : 0.1) + 1.5 / std::sqrt(line.prominence);
    const bool beyond_comb = teeth == 1 && order > 2 * speed.highest_order + 4;
    const double blur_hz = beyond_comb ? 0 : speed.blur * line.frequency_hz;
    const double slack_hz = std::min(slack_bins * bin_hz + blur_hz, 0.15 * speed.rev_per_s);
    LineKind kind = LineKind::free;
    if (order > 0 && std::abs(line.frequency_hz - order * speed.rev_per_s) < slack_hz) {
      kind = past_tooth == 0 ? LineKind::tooth : LineKind::spindle;
    }
    named.push_back({line, kind});
  }
  mark_hum(named, 50, bin_hz);
  mark_hum(named, 60, bin_hz);
  return named;
}

CutLines find_cut_lines(std::span<const double> samples, double rate_hz, double commanded_rev_per_s,
                        int teeth, const Progress& progress) {
  CutLines cut{.rate_hz = rate_hz,
               .teeth = teeth,
               .frame_length = frame_length(samples.size(), rate_hz, commanded_rev_per_s)};
  cut.hop = std::max<std::size_t>(1, cut.frame_length / 4);
  SpectrumAnalyser analyser(cut.frame_length, rate_hz);
  std::vector<std::vector<SpectralLine>> lines;
  for (std::size_t start = 0; start + cut.frame_length <= samples.size(); start += cut.hop) {
    progress.advance("Listening", static_cast<double>(start) / static_cast<double>(samples.size()));
    const PowerSpectrum spectrum = analyser(samples.subspan(start, cut.frame_length));
    cut.frames.push_back({.start = start, .power = spectrum.power_above(commanded_rev_per_s / 2)});
    lines.push_back(find_lines(spectrum));
  }

  const std::vector<FrameSpeed> speeds =
      track_speed(lines, {commanded_rev_per_s, teeth, cut.bin_hz()});
  for (std::size_t i = 0; i < cut.frames.size(); ++i) {
    LineFrame& frame = cut.frames[i];
    frame.speed = speeds[i];
    frame.lines = classify_lines(lines[i], frame.speed, teeth, cut.bin_hz());
    double hum = 0;
    for (const CutLine& line : frame.lines) {
      const bool counted = line.frequency_hz > commanded_rev_per_s / 2;
      hum += line.kind == LineKind::hum && counted ? line.power : 0;
    }
    frame.power = std::max(frame.power - hum, 0.003 * frame.power);
  }
  return cut;
}

}  // namespace taplobe
