#include "workstation/library/taplobe.h"

#include <cmath>
#include <stdexcept>

#include "storage/settings/cut_file.h"
#include "storage/settings/model_file.h"
#include "workstation/jobs/lobes_job.h"
#include "workstation/report/views/lobes_view.h"
#include "workstation/version.h"

namespace taplobe::api {
namespace {

template <typename Work>
auto with_standard_errors(Work work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw std::invalid_argument(error.what());
  }
}

Limit limit_of(const LimitEstimate& estimate) {
  if (!estimate.limit) {
    return {.safe_depth_m = estimate.safe_depth_m()};
  }
  return {estimate.limit->depth_m, estimate.limit->chatter_hz, estimate.safe_depth_m()};
}

PreparedStructure prepared_from(const std::vector<Mode>& modes) {
  Model typed;
  for (const Mode& mode : modes) {
    typed.modes.push_back({mode.frequency_hz, mode.damping_ratio, mode.stiffness_n_per_m,
                           Direction::in_plane(mode.angle_rad)});
  }
  // Through a model file's text, so that the modes meet the same checks as typed ones.
  return prepare_structure({.model = parse_model(to_toml(typed), "the modes")});
}

}  // namespace

struct Machine::State {
  PreparedStructure prepared;
};

std::string version() { return taplobe::version(); }

Machine::Machine(std::shared_ptr<const State> state) : state_(std::move(state)) {}

Machine::Machine(const std::vector<Mode>& modes)
    : state_(with_standard_errors(
          [&] { return std::make_shared<const State>(State{prepared_from(modes)}); })) {}

Machine Machine::load(const std::vector<std::string>& sources, const std::string& database) {
  return with_standard_errors([&] {
    return Machine(std::make_shared<const State>(
        State{prepare_structure(load_sources(sources, {.database = database}))}));
  });
}

std::vector<Mode> Machine::modes() const {
  std::vector<Mode> modes;
  for (const taplobe::Mode& mode : state_->prepared.structure.model.modes) {
    const double in_plane = 1 - mode.direction.z * mode.direction.z;
    if (!mode.residual && in_plane > 1e-9) {
      modes.push_back({mode.frequency_hz, mode.damping_ratio, mode.stiffness_n_per_m / in_plane,
                       mode.direction.angle_rad()});
    }
  }
  return modes;
}

Chart Machine::lobes(const std::string& cut_toml, const std::vector<double>& rpm) const {
  return with_standard_errors([&] {
    const Structure& structure = state_->prepared.structure;
    const Cut cut = parse_cut(cut_toml, "the cut");
    LobesOptions options;
    for (const double speed : rpm) {
      require_usable_speed(speed / 60);
      options.speeds.listed_rev_per_s.push_back(speed / 60);
    }
    const LobeChart found = stability_lobes(structure, cut, options);
    const Recommendations recommended = recommend_cuts(structure, cut, found, options);
    Chart chart{.any_speed = limit_of(found.any_speed), .warnings = found.warnings};
    add_warnings(chart.warnings, state_->prepared.warnings);
    add_warnings(chart.warnings, recommended.warnings);
    for (const taplobe::LobePoint& point : found.points) {
      chart.points.push_back({to_rpm(point.rev_per_s), limit_of(point)});
    }
    for (const taplobe::RecommendedCut& one : recommended.best) {
      chart.best.push_back({to_rpm(one.rev_per_s), one.depth_m});
    }
    return chart;
  });
}

}  // namespace taplobe::api
