#include "drivers/dataq/models.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace taplobe::dataq {
namespace {

constexpr double kUsualRangeVolts = 10;

/// The narrowest range that holds `wanted_volts`.
std::size_t range_code(const Model& model, double wanted_volts, std::size_t input) {
  const auto holds = [&](double range) { return range >= wanted_volts * (1 - 1e-9); };
  const auto count = static_cast<std::size_t>(std::ranges::count_if(model.range_volts, holds));
  if (count == 0) {
    throw InputError(fmt::format(
        "Channel {} asks for a range of {:g} V, but the widest on a DI-{} is {:g} V. Lower its "
        "range in the rig.",
        input + 1, wanted_volts, model.number, model.range_volts.front()));
  }
  return count - 1;
}

/// The `dec` for a rate of clock / `divisor`. The filter is the unit's only guard against aliasing,
/// and works on the conversions between two samples, so the converter should run as fast as it may.
/// Half of that filters nearly as well, which leaves a choice: the nearest rate wins.
long filter_length(double divisor, int least_srate) {
  const long most = std::clamp<long>(std::lround(divisor) / least_srate, 1, kMostDec);
  const auto miss = [divisor](long dec) {
    return std::abs(dec * std::round(divisor / dec) - divisor);
  };
  long best = most;
  for (long dec = most - 1; dec >= 2 && 2 * dec >= most; --dec) {
    best = miss(dec) < miss(best) ? dec : best;
  }
  return best;
}

/// `filtered_hz` is the highest rate that leaves the filter two conversions for each sample.
Finding unfiltered(const Model& model, double rate_hz, double filtered_hz) {
  return Finding::note(
      "no_alias_filter",
      fmt::format("At {:g} Hz a DI-{} filters nothing, so vibration above {:g} Hz shows at a "
                  "false, lower frequency.",
                  rate_hz, model.number, rate_hz / 2),
      model.decimates
          ? fmt::format("Use the softest tip that reaches the modes, or a rate of at most {:g} Hz.",
                        filtered_hz)
          : "Use the softest tip that reaches the modes, or a low-pass filter before each input.");
}

/// Blocks of 16 2^n bytes, of up to 5 ms and small enough for one Ethernet frame.
int block_code(double bytes_per_s) {
  return std::clamp(static_cast<int>(std::floor(std::log2(0.005 * bytes_per_s / 16))), 0, 6);
}

}  // namespace

const std::vector<Model>& models() {
  constexpr std::array kShared160k{375, 750, 1500, 1500};
  static const std::vector<double> high{100, 50, 20, 10, 5, 2};
  static const std::vector<Model> all{
      {"1100", 4, {10}, {1500, 2000, 2500, 3000}, 12, false, true, false},
      {"1120", 4, high, kShared160k, 14, true, false, false},
      {"2108", 8, {10}, kShared160k, 16, true, false, false},
      {"4108", 8, {10, 5, 2, 1, 0.5, 0.2}, kShared160k, 16, true, false, true},
      {"4208", 8, high, kShared160k, 16, true, false, true},
      {"4718B", 8, {5}, kShared160k, 16, true, false, true}};
  return all;
}

std::vector<std::string> model_numbers() {
  std::vector<std::string> numbers;
  for (const Model& model : models()) {
    numbers.push_back(model.number);
  }
  return numbers;
}

const Model* find_model(std::string_view number) {
  const auto found = std::ranges::find_if(models(), [number](const Model& model) {
    return number == model.number ||
           number == model.number.substr(0, model.number.find_first_not_of("0123456789"));
  });
  return found == models().end() ? nullptr : &*found;
}

int least_srate(const Model& model, std::size_t inputs) {
  return inputs <= model.least_srate.size() ? model.least_srate.at(inputs - 1)
                                            : 2 * model.least_srate.back();
}

double ScanPlan::volts(double word, std::size_t position) const {
  if (digital_bits && position == 0) {
    word = 4 * std::floor(word / 4);
  }
  return range_volts[position] * word / 32768;
}

ScanPlan plan_scan(const Model& model, const DataqSettings& settings, double clock_hz) {
  const std::size_t inputs = settings.range_volts.size();
  if (inputs == 0 || inputs > model.inputs) {
    throw InputError(fmt::format("The rig has {} channels, but a DI-{} takes from 1 to {}.", inputs,
                                 model.number, model.inputs));
  }
  ScanPlan plan{.digital_bits = model.digital_bits};
  for (std::size_t i = 0; i < inputs; ++i) {
    const std::size_t code = range_code(
        model,
        settings.range_volts[i].value_or(std::min(kUsualRangeVolts, model.range_volts.front())), i);
    plan.range_volts.push_back(model.range_volts[code]);
    plan.commands.push_back(fmt::format("slist {} {}", i, 256 * code + i));
  }

  const double input_clock_hz = settings.shared_rate ? clock_hz / inputs : clock_hz;
  const double divisor = input_clock_hz / settings.rate_hz;
  const int least = least_srate(model, settings.shared_rate ? 1 : inputs);
  const long decimation = model.decimates ? filter_length(divisor, least)
                                          : std::lround(std::ceil(divisor / kMostSrate));
  const long wanted = std::lround(divisor / decimation);
  const long srate = std::max<long>(wanted, least);
  plan.rate_hz = input_clock_hz / static_cast<double>(srate * decimation);
  if (srate > wanted) {
    plan.findings.push_back(Finding::note(
        "rate_lowered",
        fmt::format(
            "A DI-{} cannot sample {} inputs at {:g} Hz each, so it runs at its top rate, {:g} Hz.",
            model.number, inputs, settings.rate_hz, plan.rate_hz)));
  }
  plan.filtered_samples = model.decimates ? static_cast<int>(decimation) : 1;
  if (plan.filtered_samples == 1) {
    plan.findings.push_back(unfiltered(model, plan.rate_hz, input_clock_hz / (2 * least)));
  }
  if (model.decimates) {
    plan.commands.emplace_back("filter * 1");
    plan.commands.push_back(fmt::format("dec {}", decimation));
  }
  plan.commands.push_back(fmt::format("deca {}", model.decimates ? 1 : decimation));
  plan.commands.push_back(fmt::format("srate {}", srate));
  plan.commands.push_back(fmt::format("ps {}", block_code(2 * plan.rate_hz * inputs)));
  return plan;
}

}  // namespace taplobe::dataq
