#include "acquisition/live/trigger.h"

#include <algorithm>
#include <cmath>

#include "acquisition/live/capture.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr double kListeningS = 0.25;

}  // namespace

Trigger::Trigger(Recording channels, const FrfOptions& options, std::optional<double> level_n)
    : buffer_(std::move(channels)),
      options_(options),
      layout_(layout_of(buffer_, options)),
      level_n_(level_n) {
  require_room(buffer_, 2 * options.record_s.value_or(kShortestRecordS));
}

double Trigger::threshold_n() const {
  const double range_n = buffer_.channels[layout_.force].clip_level.value_or(0);
  return level_n_.value_or(std::max({10 * noise_.value_or(0), 1e-3 * range_n, 0.03 * expected_n_}));
}

void Trigger::scan() {
  const double threshold = threshold_n();
  const auto stands_out = [&](double value) { return std::abs(value - offset_n_) > threshold; };
  if (std::ranges::any_of(force().subspan(scanned_), stands_out)) {
    const std::size_t after_bounces = buffer_.length() + samples(kBounceS);
    due_ = std::min(due_.value_or(after_bounces), after_bounces);
  }
  scanned_ = buffer_.length();
}

void Trigger::drop_before(std::size_t sample) {
  buffer_ = excerpt(buffer_, sample, buffer_.length());
  scanned_ -= std::min(scanned_, sample);
}

std::optional<Blow> Trigger::next_blow() {
  const std::size_t kept = std::max<std::size_t>(64, samples(kListeningS));
  if (!noise_ && buffer_.length() < kept) {
    return std::nullopt;
  }
  const auto learn_noise = [&] {
    const statistics::Noise quiet =
        statistics::robust_noise(force().last(std::min(kept, buffer_.length())));
    offset_n_ = quiet.centre;
    noise_ = quiet.sigma;
  };
  if (!noise_) {
    learn_noise();
  }
  scan();
  if (!due_ && buffer_.length() >= 2 * kept) {
    learn_noise();
    drop_before(buffer_.length() - kept);
  }
  if (!due_ || buffer_.length() < *due_) {
    return std::nullopt;
  }
  const std::vector<Strike> strikes = find_strikes(force(), buffer_.rate_hz, threshold_n());
  if (strikes.empty()) {  // The offset has moved, or the noise has grown.
    learn_noise();
    due_.reset();
    drop_before(buffer_.length() - std::min(kept, buffer_.length()));
    return std::nullopt;
  }
  const RecordSpan span = record_span(buffer_, layout_, strikes, 0, options_);
  const std::size_t clear = strikes.front().last + samples(kClearanceS) + 1;
  const std::size_t whole =
      std::max(span.wanted_end + samples(kClearanceS), strikes.front().last + samples(kBounceS));
  const bool endless = strikes.front().last - strikes.front().first > samples(2);
  if (span.ending != RecordEnd::next_hit && buffer_.length() < whole && !endless) {
    due_ = whole;
    return std::nullopt;
  }
  Blow blow =
      examine_blow(excerpt(buffer_, span.first, span.end - span.first), options_, span.ending);
  due_.reset();
  scanned_ = span.end;
  drop_before(std::max(clear, span.end - std::min(span.end, samples(kPreTriggerS))));
  return blow;
}

}  // namespace taplobe
