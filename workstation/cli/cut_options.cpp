#include "workstation/cli/cut_options.h"

#include "storage/settings/cut_file.h"
#include "workstation/cli/source_options.h"

namespace taplobe {

Option cut_option() { return {"--cut", "CUT", "The cut file: operation, tool and material", true}; }

Cut cut_from(const Arguments& arguments) { return read_cut(arguments.required_text("--cut")); }

Option speeds_option() {
  return {"--rpm", "SPEEDS",
          "LO:HI, LO:HI:COUNT or A,B,C; otherwise chosen from the modes and the cut"};
}

SpeedChoice speeds_from(const Arguments& arguments) {
  const auto text = arguments.text("--rpm");
  try {
    return text ? parse_speeds(*text) : SpeedChoice{};
  } catch (const InputError& error) {
    throw InputError(std::string("--rpm: ") + error.what());
  }
}

Option method_option() {
  return {"--method", "METHOD", "For milling: auto (the default), exact or average"};
}

Method method_from(const Arguments& arguments) {
  const std::vector<std::string> names{to_string(Method::automatic), to_string(Method::exact),
                                       to_string(Method::average)};
  return static_cast<Method>(arguments.choice("--method", names).value_or(0));
}

std::vector<Option> structure_options() {
  return joined(
      {{{"--no-fit", "", "Work straight from the measured lines, without fitting modes"},
        {"--band", "LO:HI", "Frequencies to use, in Hz; otherwise each FRF's usable band"},
        {"--modes", "N", "Number of modes to fit; otherwise as many as the data supports"}},
       source_options()});
}

PreparedStructure structure_from(const Arguments& arguments, const Progress& progress) {
  const PrepareOptions options{.fit = !arguments.has("--no-fit"),
                               .band = arguments.band("--band"),
                               .mode_count = arguments.integer("--modes", 1, kMostFittedModes)};
  if (!options.fit && options.mode_count) {
    throw InputError("--modes asks for a fit and --no-fit for none. Keep one.");
  }
  SourceOptions loading = source_options_from(arguments);
  loading.use_stored_fit = options.fit && !options.band && !options.mode_count;
  return prepare_structure(load_sources(arguments.texts("SOURCE"), loading, progress), options,
                           progress);
}

}  // namespace taplobe
