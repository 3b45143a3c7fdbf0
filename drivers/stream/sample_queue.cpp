#include "drivers/stream/sample_queue.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace taplobe {
namespace {

constexpr double kBlockS = 0.02;

std::size_t samples_in(const SampleBlock& block) { return block.length() * block.volts.size(); }

}  // namespace

SampleQueue::SampleQueue(const DeviceInfo& info, std::size_t most_samples)
    : inputs_(info.inputs),
      block_scans_(static_cast<std::size_t>(std::ceil(kBlockS * info.rate_hz))),
      most_samples_(most_samples) {}

void SampleQueue::add(std::span<const double> volts) {
  const std::size_t width = inputs_.size();
  while (volts.size() >= width) {
    const std::size_t scans = std::min(volts.size() / width, block_scans_ - open_.length());
    open_.volts.resize(width);
    for (std::size_t i = 0; i < width; ++i) {
      open_.volts[i].reserve(block_scans_);
      for (std::size_t scan = 0; scan < scans; ++scan) {
        open_.volts[i].push_back(volts[scan * width + i]);
      }
    }
    volts = volts.subspan(scans * width);
    scans_added_ += scans;
    if (open_.length() == block_scans_) {
      flush();
    }
  }
}

void SampleQueue::mark_gap(const std::string& why) {
  flush();
  if (scans_added_ > 0 && open_.gap_before.empty()) {
    open_.gap_before = why;
  }
}

void SampleQueue::report(const Finding& finding) {
  if (std::ranges::count(said_, finding) == 0) {
    said_.push_back(finding);
    open_.findings.push_back(finding);
  }
}

void SampleQueue::flush() {
  if (open_.length() == 0) {
    return;
  }
  SampleBlock block = std::exchange(open_, {});
  for (std::size_t i = 0; i < inputs_.size(); ++i) {
    const auto [lowest, highest] = std::ranges::minmax(block.volts[i]);
    block.clipped.push_back(std::max(-lowest, highest) >= inputs_[i].clip_volts);
  }
  {
    const std::scoped_lock lock(mutex_);
    if (queued_samples_ + samples_in(block) > most_samples_) {
      block.gap_before = "this computer fell behind the device";
      for (const SampleBlock& lost : std::exchange(blocks_, {})) {
        add_findings(block.findings, lost.findings);
      }
      queued_samples_ = 0;
    }
    queued_samples_ += samples_in(block);
    blocks_.push_back(std::move(block));
  }
  changed_.notify_one();
}

void SampleQueue::fail(std::exception_ptr error) {
  flush();
  {
    const std::scoped_lock lock(mutex_);
    error_ = std::move(error);
  }
  changed_.notify_one();
}

std::optional<SampleBlock> SampleQueue::pop(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, stop, [this] { return !blocks_.empty() || error_; });
  if (stop.stop_requested()) {
    return std::nullopt;
  }
  if (blocks_.empty()) {
    std::rethrow_exception(error_);
  }
  SampleBlock block = std::move(blocks_.front());
  blocks_.pop_front();
  queued_samples_ -= samples_in(block);
  return block;
}

}  // namespace taplobe
