#include "storage/spindles/spindles.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/text.h"
#include "fitting/coupling/joints/pooled_joint.h"
#include "fitting/coupling/putting_on/predict.h"
#include "storage/database/journal.h"
#include "storage/spindles/drawing.h"

namespace taplobe {
namespace {

std::vector<NamedFolder> readable_folders(const std::filesystem::path& database) {
  return configuration_folders(database, [](const std::filesystem::path&, const std::string&) {});
}

/// Every holder of a machine has the same taper, whose give was measured with the artifact. But a
/// drawing that stops short of it would be taken for a far shorter tool.
void seat_in_taper(coupling::Assembly& assembly, const coupling::Assembly& artifact) {
  constexpr double kFlangeOverTaper = 1.7;
  if (coupling::same_root(assembly, artifact)) {
    return;
  }
  coupling::Segment& root = assembly.segments.back();
  const coupling::Segment& measured = artifact.segments.back();
  const double ratio = root.top_diameter_m() / measured.top_diameter_m();
  if (root.material.modulus_pa != measured.material.modulus_pa ||
      std::max(ratio, 1 / ratio) > kFlangeOverTaper) {
    throw InputError(fmt::format(
        "Its drawing ends at a diameter of {:.3g} mm, and that of the spindle's artifact at {:.3g} "
        "mm{}, so the two do not end at the same plane. Draw both up to the gauge line.",
        1e3 * root.top_diameter_m(), 1e3 * measured.top_diameter_m(),
        root.material.modulus_pa != measured.material.modulus_pa ? " in another material" : ""));
  }
  root.joint = root.joint.value_or(coupling::Joint{});
}

/// The same for the artifact's side of that plane.
coupling::SpindleFit seated(coupling::SpindleFit fit) {
  std::optional<coupling::Joint>& joint = fit.tapped.segments.back().joint;
  joint = joint.value_or(coupling::Joint{});
  return fit;
}

}  // namespace

bool MountedTool::has_unknown_joint() const { return coupling::has_unknown_joint(assembly); }

std::string MountedTool::identity() const {
  return spindle->id + assembly_digest(assembly) + (has_stop(findings) ? "stop" : "");
}

Model MountedTool::predicted() const {
  Model model = coupling::predict(spindle->fit, assembly);
  model.rigid_directions = spindle->rigid_directions;
  add_findings(model.findings, findings);
  return model;
}

std::shared_ptr<const StoredSpindle> Spindles::of_machine(const std::string& machine) {
  const std::scoped_lock lock(mutex_);
  if (!spindles_.contains(machine)) {
    Findings damage;
    std::optional<StoredSpindle> spindle =
        stored_spindle(machine_place(database_, machine), damage);
    if (!damage.empty()) {
      throw InputError(damage.front().text + " Store the machine's spindle again.");
    }
    if (spindle) {
      spindle->fit = seated(std::move(spindle->fit));
    }
    spindles_[machine] =
        spindle ? std::make_shared<const StoredSpindle>(*std::move(spindle)) : nullptr;
  }
  return spindles_.at(machine);
}

const std::vector<Spindles::Teacher>& Spindles::teachers() {
  const std::scoped_lock lock(mutex_);
  if (teachers_) {
    return *teachers_;
  }
  std::vector<Teacher> found;
  for (const NamedFolder& place : readable_folders(database_)) {
    try {
      if (std::optional<TapLesson> lesson = last_lesson(place.folder)) {
        const Tool tool{Configuration(place)};
        const coupling::Assembly drawn = drawing_of(tool).assembly;
        if (lesson->basis == lesson_basis(tool, drawn)) {
          found.push_back(
              {tool.name(), holder_kind(tool), shank_diameter_m(drawn), *std::move(lesson)});
        }
      }
    } catch (const Error&) {  // A tool that cannot be read teaches nothing.
      continue;
    }
  }
  return teachers_.emplace(std::move(found));
}

void Spindles::teach(MountedTool& mounted, const Tool& tool, OwnLesson own) {
  const std::string kind = holder_kind(tool);
  const double shank_m = shank_diameter_m(mounted.drawn);
  std::vector<coupling::HeldShank> learnt;
  std::vector<std::string> unexplained;
  std::set<std::string> bases;  // A copy of a tool teaches nothing new.
  for (const auto& [name, their_kind, their_shank_m, lesson] : teachers()) {
    const bool alike =
        name == tool.name() ? own == OwnLesson::counts : !kind.empty() && their_kind == kind;
    const bool here = lesson.spindle == mounted.spindle->id;
    if (!alike || !(here || lesson.portable) || !bases.insert(lesson.basis).second) {
      continue;
    }
    if (lesson.unexplained && here) {
      unexplained.push_back(name);
    } else if (lesson.joint) {
      const coupling::HeldShank held{*lesson.joint, their_shank_m};
      if (coupling::pooled_joint({&held, 1}, shank_m)) {
        learnt.push_back(held);
        mounted.joint_from.push_back(name);
      }
    }
  }
  std::optional<coupling::Joint>& joint =
      mounted.assembly.segments[coupling::cutter_segments(mounted.assembly) - 1].joint;
  if (const auto pooled = coupling::pooled_joint(learnt, shank_m);
      pooled && joint && joint->unknown) {
    joint = pooled;
  } else {
    mounted.joint_from.clear();
  }
  if (!unexplained.empty()) {
    mounted.findings.push_back(Finding::stop(
        "joint_unexplained",
        fmt::format("{} has this kind of holder and does not ring as predicted, so this "
                    "prediction is not trusted either.",
                    in_quotes(unexplained.front())),
        "Check the drawings of that tool and of the artifact, or tap this tool."));
  }
}

MountedTool Spindles::mounted(const Tool& tool, OwnLesson own) {
  MountedTool mounted{.spindle = of_machine(tool.machine().name)};
  if (!mounted.spindle) {
    throw InputError("Its machine's spindle has not been measured.");
  }
  mounted.drawn = drawing_of(tool).assembly;
  mounted.assembly = coupling::with_implied_joints(mounted.drawn);
  seat_in_taper(mounted.assembly, mounted.spindle->fit.tapped);
  teach(mounted, tool, own);
  return mounted;
}

std::vector<std::string> prediction_files(const Configuration& configuration) {
  const std::filesystem::path machine = configuration.folder().parent_path();
  std::vector<std::string> files = names_in(machine);
  std::erase_if(files, [](const std::string& name) { return !is_journal_file(name); });
  for (const NamedFolder& place : readable_folders(machine.parent_path())) {
    try {
      if (const Journal journal(place.folder); !journal.visible("joint").empty()) {
        std::ranges::copy(ids_of(journal.all()), std::back_inserter(files));
      }
    } catch (const IoError&) {
      continue;
    }
  }
  return files;
}

}  // namespace taplobe
