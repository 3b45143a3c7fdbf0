#include "storage/formats/sheet/sampling.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace taplobe {
namespace {

/// The greatest distance of the times from a steady step that starts at the first.
double wander(std::span<const double> times, double step) {
  double worst = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    worst = std::max(worst, std::abs(times[i] - times[0] - static_cast<double>(i) * step));
  }
  return worst;
}

double median_step(std::span<const double> times) {
  constexpr std::size_t kMostSteps = 10'001;
  std::vector<double> steps;
  for (std::size_t i = 1; i < times.size(); i += 1 + times.size() / kMostSteps) {
    steps.push_back(times[i] - times[i - 1]);
  }
  const auto middle = steps.begin() + static_cast<std::ptrdiff_t>((steps.size() - 1) / 2);
  std::ranges::nth_element(steps, middle);
  return *middle;
}

[[noreturn]] void refuse(const Sheet& sheet, std::size_t row) {
  throw InputError(sheet.place(row) +
                   ": the times do not rise in even steps here. If the samples are "
                   "evenly spaced all the same, give their rate with --rate.");
}

}  // namespace

Sampling sampling_of(std::span<const double> times, const Sheet& sheet, Findings& findings) {
  const std::size_t steps = times.size() - 1;
  const double usual = median_step(times);
  Sampling sampling;
  std::size_t repeats = 0;
  std::size_t slips = 0;  // Odd steps too small to be a pause or a new start.
  double longest = 0;
  for (std::size_t i = 1; i <= steps; ++i) {
    const double step = times[i] - times[i - 1];
    repeats += step == 0 ? 1 : 0;
    longest = std::max(longest, step);
    if (std::abs(step - usual) >= usual * 0.49) {
      sampling.gaps.push_back({i});
      slips += std::abs(step) < 4 * usual ? 1 : 0;
    }
  }
  const double span = times.back() - times.front();
  const double mean = span / static_cast<double>(steps);
  const bool frequent = sampling.gaps.size() > 2 + steps / 100;

  // Times written with too few digits step unevenly but never leave the line.
  if (const double off = wander(times, mean);
      (frequent || repeats > 2) && off <= 1.01 * longest && 10 * longest <= span) {
    const double rate = rate_of_step(mean, off / static_cast<double>(steps));
    if (off > 1e-3 * span) {
      findings.push_back(
          Finding::caution(
              "rate_unsure",
              fmt::format("its times are coarse, so its rate of {:.6g} Hz may be {:.1g}% off.",
                          rate, 100 * off / span),
              "Give the true rate.")
              .about(sheet.name));
    }
    return {rate};
  }
  if (slips > 2 + steps / 100 || sampling.gaps.size() > 1 + steps / 8 ||
      sampling.gaps.size() == steps || !(usual > 0)) {
    refuse(sheet, sampling.gaps.empty() ? 1 : sampling.gaps[0].sample);
  }

  std::vector<std::span<const double>> runs;
  double steady_span = 0;
  for (std::size_t g = 0, start = 0; g <= sampling.gaps.size(); ++g) {
    const std::size_t end = g < sampling.gaps.size() ? sampling.gaps[g].sample : times.size();
    runs.push_back(times.subspan(start, end - start));
    steady_span += times[end - 1] - times[start];
    start = end;
  }
  const auto steady_steps = static_cast<double>(steps - sampling.gaps.size());
  const double step = steady_span / steady_steps;
  double off = 0;
  for (const std::span<const double> run : runs) {
    off = std::max(off, wander(run, step));
    if (!(off <= step + 1e-4 * steady_span)) {
      refuse(sheet, static_cast<std::size_t>(run.data() - times.data()) + run.size() / 2);
    }
  }
  if (!sampling.gaps.empty()) {
    findings.push_back(Finding::note(
        "samples_lost",
        fmt::format("{}: the time jumps here ({} in all). No signal is joined across a jump.",
                    sheet.place(sampling.gaps[0].sample),
                    sampling.gaps.size() == 1 ? "one place"
                                              : fmt::format("{} places", sampling.gaps.size()))));
  }
  sampling.rate_hz =
      rate_of_step(step, 2 * off * std::sqrt(static_cast<double>(runs.size())) / steady_steps);
  return sampling;
}

double rate_of_step(double step_s, double error_s) {
  const double rate = 1 / step_s;
  const double allowed_s = std::min(1.001 * error_s, 1e-3 * step_s) + 1e-13 * step_s;
  for (int digits = 2; digits < 12 && std::isnormal(rate); ++digits) {
    const double round = parse_number(fmt::format("{:.{}e}", rate, digits - 1)).value_or(rate);
    if (std::abs(1 / round - step_s) <= allowed_s) {
      return round;
    }
  }
  return rate;
}

double rounding_of(std::string_view number) {
  const std::size_t exponent = std::min(number.find_first_of("eEdD"), number.size());
  const std::size_t mark = std::min(number.find_first_of(".,"), exponent);
  const auto decimals = static_cast<double>(exponent - std::min(mark + 1, exponent));
  const double power =
      exponent < number.size() ? parse_number(number.substr(exponent + 1)).value_or(0) : 0;
  return std::pow(10, power - decimals) / 2;
}

}  // namespace taplobe
