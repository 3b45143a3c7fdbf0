#include "workstation/cli/cut_options.h"

#include "storage/settings/cut_file.h"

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

}  // namespace taplobe
