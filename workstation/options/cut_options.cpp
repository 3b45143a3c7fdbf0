#include "workstation/options/cut_options.h"

#include "storage/database/tool_coefficients.h"
#include "storage/settings/cut_file.h"
#include "workstation/options/source_options.h"

namespace taplobe {
namespace {

/// Several NAMEs are several tools, which share one cut and so no one's coefficients.
std::vector<std::string> named_tools(const Arguments& arguments) {
  std::vector<std::string> names = arguments.texts(kRequestedTool);
  if (arguments.texts("NAME").size() == 1) {
    names.push_back(without_database_prefix(arguments.required_text("NAME")));
  }
  for (const char* option : {"SOURCE", "--model"}) {
    for (const std::string& source : arguments.texts(option)) {
      if (const auto name = configuration_name(source, database_from(arguments))) {
        names.push_back(*name);
      }
    }
  }
  return names;
}

}  // namespace

Option cut_option() {
  return Option{"--cut", "CUT", "The cut file: operation, tool and material", true}.with_key("cut");
}

Cut cut_from(const Arguments& arguments) {
  const std::string given = arguments.required_text("--cut");
  Cut cut = arguments.is_request() ? parse_cut(given, "The cut") : read_cut(given);
  for (const std::string& name : named_tools(arguments)) {
    cut = with_stored_coefficients(std::move(cut), {database_from(arguments), name});
  }
  return cut;
}

Option speeds_option() {
  return Option{"--rpm", "SPEEDS",
                "LO:HI, LO:HI:COUNT or A,B,C; otherwise chosen from the modes and the cut"}
      .with_key("speeds");
}

SpeedChoice speeds_from(const Arguments& arguments) {
  const auto text = arguments.text("--rpm");
  try {
    return text ? parse_speeds(*text) : SpeedChoice{};
  } catch (const InputError& error) {
    arguments.refuse("--rpm", error.what());
  }
}

Option method_option() {
  return Option{"--method", "METHOD", "For milling: auto (the default), exact or average"}.with_key(
      "method");
}

Method method_from(const Arguments& arguments) {
  const std::vector<std::string> names{to_string(Method::automatic), to_string(Method::exact),
                                       to_string(Method::average)};
  return static_cast<Method>(arguments.choice("--method", names).value_or(0));
}

std::vector<Option> plan_options() {
  return {
      Option{"--rpm", "N", "Spindle speed", true}.with_number_key("rpm", "rpm"),
      Option{"--depth", "D", "Axial depth in milling, width of cut in turning, such as 3mm", true}
          .with_number_key("depth_mm", "mm")};
}

double planned_speed_from(const Arguments& arguments) {
  return arguments.required_positive("--rpm", dimension::kSpindleSpeed);
}

double planned_depth_from(const Arguments& arguments) {
  return arguments.required_positive("--depth", dimension::kLength);
}

std::vector<Option> structure_options() {
  return joined({{{"--no-fit", "", "Work straight from the measured lines, without fitting modes"}},
                 fit_range_options(),
                 source_options()});
}

PreparedStructure structure_from(const Arguments& arguments, const Progress& progress) {
  const FitOptions range = fit_range_from(arguments);
  const PrepareOptions options{
      .fit = !arguments.has("--no-fit"), .band = range.band, .mode_count = range.mode_count};
  if (!options.fit && options.mode_count) {
    throw InputError("--modes asks for a fit and --no-fit for none. Keep one.");
  }
  SourceOptions loading = source_options_from(arguments);
  loading.use_stored_fit = options.fit && !options.band && !options.mode_count;
  return prepare_structure(load_sources(arguments.texts("SOURCE"), loading, progress), options,
                           progress);
}

}  // namespace taplobe
