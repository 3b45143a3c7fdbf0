#include "workstation/library/taplobe.h"

#include <cmath>
#include <stdexcept>

#include "stability/advice/planned_cut.h"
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

std::vector<Finding> findings_of(const Findings& findings) {
  std::vector<Finding> list;
  for (const taplobe::Finding& one : findings) {
    list.push_back({one.code, static_cast<Severity>(one.severity), one.statement(), one.mend});
  }
  return list;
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

Advice Machine::advise(const std::string& cut_toml, const std::vector<double>& rpm) const {
  return with_standard_errors([&] {
    const Cut cut = parse_cut(cut_toml, "the cut");
    AdviceOptions options;
    for (const double speed : rpm) {
      require_usable_speed(speed / 60);
      options.lobes.speeds.listed_rev_per_s.push_back(speed / 60);
    }
    const taplobe::Advice found = taplobe::advise(state_->prepared.structure, cut, options);
    Advice advice{
        {.any_speed = limit_of(found.chart.any_speed), .warnings = sentences(found.findings())},
        found.reliable(),
        findings_of(found.findings())};
    for (const taplobe::LobePoint& point : found.chart.points) {
      advice.points.push_back({to_rpm(point.rev_per_s), limit_of(point)});
    }
    for (const taplobe::RecommendedCut& one : found.best) {
      advice.best.push_back({to_rpm(one.rev_per_s), one.depth_m});
    }
    return advice;
  });
}

Chart Machine::lobes(const std::string& cut_toml, const std::vector<double>& rpm) const {
  return advise(cut_toml, rpm);
}

Check Machine::check(const std::string& cut_toml, double rpm, double depth_m) const {
  return with_standard_errors([&] {
    const CutCheck found =
        check_cut(state_->prepared.structure, parse_cut(cut_toml, "the cut"), {rpm / 60, depth_m});
    return Check{found.stable, found.certain(), found.standing != Standing::unknown,
                 limit_of(found.point), findings_of(found.findings)};
  });
}

}  // namespace taplobe::api
