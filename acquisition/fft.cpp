#include "acquisition/fft.h"

#include <fftw3.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <new>
#include <utility>

#include "base/direction.h"
#include "base/error.h"

namespace taplobe {
namespace {

using Line = std::complex<double>;

enum class Kind { real_forward, real_inverse, forward };

/// Memory with the alignment that a kept plan expects of every array it is run on.
template <typename T>
class Aligned {
 public:
  explicit Aligned(std::size_t count) : data_(static_cast<T*>(fftw_malloc(count * sizeof(T)))) {
    if (data_ == nullptr) {
      throw std::bad_alloc();
    }
  }
  ~Aligned() { fftw_free(data_); }
  Aligned(const Aligned&) = delete;
  Aligned& operator=(const Aligned&) = delete;

  T* data() const { return data_; }
  fftw_complex* lines() const { return reinterpret_cast<fftw_complex*>(data_); }

  /// Fills `count` places from `values`, and with zeros where those run out.
  void assign(std::span<const T> values, std::size_t count) {
    const std::size_t given = std::min(values.size(), count);
    std::uninitialized_copy_n(values.begin(), given, data_);
    std::uninitialized_fill_n(data_ + given, count - given, T{});
  }

 private:
  T* data_;
};

/// FFTW may run plans on any thread, but must make and destroy them on one at a time.
class Plans {
 public:
  using Plan = std::shared_ptr<fftw_plan_s>;

  /// `make` takes the size. It plans by estimate, which leaves the arrays alone and gives the same
  /// digits on every run.
  template <typename Make>
  Plan find(Kind kind, std::size_t size, const Make& make) {
    if (size > static_cast<std::size_t>(std::numeric_limits<int>::max())) {
      throw InputError("The signal is too long for one spectrum. Use a shorter part of it.");
    }
    const std::lock_guard lock(mutex_);
    if (const auto found = kept_.find({kind, size}); found != kept_.end()) {
      return found->second;
    }
    Plan plan(make(static_cast<int>(size)), [this](fftw_plan old) {
      const std::lock_guard inner(mutex_);
      fftw_destroy_plan(old);
    });
    if (size <= kLongestKept) {
      if (kept_.size() >= kMostKept) {
        kept_.clear();
      }
      kept_.emplace(std::pair(kind, size), plan);
    }
    return plan;
  }

 private:
  static constexpr std::size_t kMostKept = 64;
  static constexpr std::size_t kLongestKept = std::size_t{1} << 20;

  std::recursive_mutex mutex_;
  std::map<std::pair<Kind, std::size_t>, Plan> kept_;
};

Plans& plans() {
  static Plans all;
  return all;
}

/// Calls `visit` with every even 2^a 3^b 5^c up to `limit`.
template <typename Visit>
void for_good_sizes(std::size_t limit, const Visit& visit) {
  for (std::size_t fives = 2; fives <= limit; fives *= 5) {
    for (std::size_t threes = fives; threes <= limit; threes *= 3) {
      for (std::size_t size = threes; size <= limit; size *= 2) {
        visit(size);
      }
    }
  }
}

}  // namespace

std::size_t good_fft_size(std::size_t least) {
  std::size_t best = 2 * std::max<std::size_t>(least, 1);
  for_good_sizes(best, [&](std::size_t size) {
    if (size >= least) {
      best = std::min(best, size);
    }
  });
  return best;
}

std::size_t good_fft_size_below(std::size_t most) {
  std::size_t best = std::min<std::size_t>(most, 2);
  for_good_sizes(most, [&](std::size_t size) { best = std::max(best, size); });
  return best;
}

std::vector<Line> real_fft(std::span<const double> samples, std::size_t size) {
  if (size == 0) {
    return {};
  }
  const std::size_t count = size / 2 + 1;
  Aligned<double> in(size);
  const Aligned<Line> out(count);
  const auto plan = plans().find(Kind::real_forward, size, [&](int n) {
    return fftw_plan_dft_r2c_1d(n, in.data(), out.lines(), FFTW_ESTIMATE);
  });
  in.assign(samples, size);
  fftw_execute_dft_r2c(plan.get(), in.data(), out.lines());
  return {out.data(), out.data() + count};
}

std::vector<Line> real_fft(std::span<const double> samples) {
  return real_fft(samples, samples.size());
}

std::vector<double> inverse_real_fft(std::span<const Line> lines, std::size_t size) {
  if (size == 0) {
    return {};
  }
  const std::size_t count = size / 2 + 1;
  Aligned<Line> in(count);
  const Aligned<double> out(size);
  const auto plan = plans().find(Kind::real_inverse, size, [&](int n) {
    return fftw_plan_dft_c2r_1d(n, in.lines(), out.data(), FFTW_ESTIMATE);
  });
  in.assign(lines, count);
  fftw_execute_dft_c2r(plan.get(), in.lines(), out.data());
  std::vector<double> samples(out.data(), out.data() + size);
  for (double& sample : samples) {
    sample /= static_cast<double>(size);
  }
  return samples;
}

std::vector<Line> fft(std::span<const Line> samples) {
  const std::size_t size = samples.size();
  if (size == 0) {
    return {};
  }
  Aligned<Line> work(size);
  const auto plan = plans().find(Kind::forward, size, [&](int n) {
    return fftw_plan_dft_1d(n, work.lines(), work.lines(), FFTW_FORWARD, FFTW_ESTIMATE);
  });
  work.assign(samples, size);
  fftw_execute_dft(plan.get(), work.lines(), work.lines());
  return {work.data(), work.data() + size};
}

std::vector<double> hann_window(std::size_t size) {
  std::vector<double> window(size);
  for (std::size_t n = 0; n < size; ++n) {
    window[n] = 0.5 - 0.5 * std::cos(kTwoPi * static_cast<double>(n) / static_cast<double>(size));
  }
  return window;
}

}  // namespace taplobe
