#include "workstation/cli/mends.h"

#include <map>
#include <string_view>

namespace taplobe {
namespace {

const std::map<std::string_view, std::string_view> kWaysByCode{
    {"approval_undermined", "The commands are taplobe cut list and cut approve."},
    {"axes_not_kept", "Write it as in y=FILE."},
    {"axes_unsure", "Write them as in x=FILE."},
    {"calibration_old", "The commands are taplobe calibrate mass and taplobe sensor set."},
    {"column_unit", "The option is --columns."},
    {"configuration_incomplete", "The command is taplobe db show."},
    {"cutter_unsettled", "The command is taplobe check."},
    {"cutting_speed_assumed", "The keys are material, max_cutting_speed and diameter."},
    {"date_doubtful", "The command is taplobe db redate NAME ID YYYY-MM-DD."},
    {"delay_fitted", "The command is taplobe calibrate delay."},
    {"delay_suspected", "The option is taplobe fit --delay fit."},
    {"direction_missing",
     "Name the directions as in x=FILE y=FILE z=FILE, with y=rigid or z=rigid for one that does "
     "not move."},
    {"direction_unchecked", "Name each source's direction, as in x=FILE y=FILE xy=FILE."},
    {"file_missing", "The command is taplobe db remove NAME ID."},
    {"hits_differ", "Files of different directions are named as in x=FILE y=FILE."},
    {"joint_unknown", "The option is taplobe predict --tapped."},
    {"machine_changed", "The command is taplobe db redate NAME ID YYYY-MM-DD."},
    {"name_twin", "The commands are taplobe db show, db rename and db remove."},
    {"newer_test_unfinished",
     "The commands are taplobe measure, with --save and --resume, and taplobe db remove NAME ID."},
    {"no_force",
     "Volts need --rig, and columns are named with --columns; taplobe fit shows the ring-down."},
    {"no_shapes", "Name each tap as in x@0mm,60mm=FILE."},
    {"not_driving_point", "taplobe calibrate delay measures a delay."},
    {"not_volts", "Write --columns force:V,acceleration:V; force:10V means that 1 is 10 V."},
    {"part_not_written", "--function chooses a part."},
    {"phase_uncorrected", "The command is taplobe calibrate delay."},
    {"pickup_left_out", "--columns skips a channel."},
    {"rate_unsure", "The option is --rate."},
    {"record_too_short", "Leave out --window and --record, if you gave them."},
    {"repeats_differ", "Write them as in x=FILE y=FILE."},
    {"rival_columns", "The option is --columns."},
    {"rival_sheets", "taplobe info numbers the channels; write FILE#1,2."},
    {"samples_missing", "The command is taplobe db remove NAME ID."},
    {"scale_stated", "The option is --columns, with the factor before the unit."},
    {"sensors_not_kept", "The option is --rig."},
    {"several_forces", "The option is --columns."},
    {"several_recordings", "The option is --function."},
    {"sign_reversed", "A cross FRF is named as in xy=FILE."},
    {"skew_modes", "Name it as in 45deg=FILE."},
    {"test_interrupted", "The command is taplobe measure, with --save and --resume."},
    {"tool_changed", "The command is taplobe db redate NAME ID YYYY-MM-DD."},
    {"tool_stopped", "The command is taplobe cut list NAME."},
    {"trial_chattered", "The command is taplobe trial learn."},
    {"force_signs", "The option is --forces, as in --forces=-1,-2,-3."},
    {"trials_unlabelled", "Give trial add or trial import the cut file, with --cut."},
    {"trial_direction_unknown",
     "Give trial add or trial import --feed-angle, as in --feed-angle 0deg."},
    {"learnt_model", "taplobe trial learn -o CUT.toml writes them."},
    {"unit_unsure",
     "The option is --columns, as in real:UNIT,imag:UNIT or force:UNIT,acceleration:UNIT."},
    {"z_unchecked", "Add the source z=FILE, or z=rigid."},
    {"z_not_felt", "The keys are entering_angle, corner_radius and nose_radius."},
};

}  // namespace

Findings worded_for_commands(const Findings& findings) {
  Findings worded = merged(findings);
  for (Finding& finding : worded) {
    const auto way = kWaysByCode.find(finding.code);
    if (way != kWaysByCode.end() && !finding.mend.empty()) {
      finding.mend.append(" ").append(way->second);
    }
  }
  return worded;
}

}  // namespace taplobe
