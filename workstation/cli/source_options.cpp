#include "workstation/cli/source_options.h"

#include <cstdlib>

#include "storage/settings/rig_file.h"

namespace taplobe {

std::vector<Option> reading_options() {
  return {{"--columns", "LIST", "What a file does not say: time:s,force:N,acceleration:m/s2"},
          {"--rate", "RATE", "Sample rate, for a file with no time column"},
          {"--rig", "FILE", "Rig file whose sensitivities turn volts into units"},
          {"--function", "N[,N]", "Which of a file's functions to take (see taplobe info)"}};
}

ReadOptions read_options_from(const Arguments& arguments) {
  ReadOptions options{.columns = arguments.text("--columns").value_or(""),
                      .rate_hz = arguments.positive("--rate", dimension::kFrequency),
                      .functions = arguments.text("--function").value_or("")};
  if (const std::optional<std::string> rig = arguments.text("--rig")) {
    options.sensors = read_rig(*rig).sensors;
  }
  return options;
}

std::vector<Option> estimation_options() {
  return {{"--estimator", "h1|h2|hv", "How hits are averaged (default h1)"},
          {"--excitation", "hammer|shaker", "Default: told from the force"},
          {"--record", "TIME", "Length of each hit's record (default: from the ring-down)"},
          {"--window", "none|TIME",
           "Time constant of the exponential window (default: from the signal)"}};
}

FrfOptions frf_options_from(const Arguments& arguments) {
  FrfOptions options;
  options.estimator =
      static_cast<Estimator>(arguments.choice("--estimator", {"h1", "h2", "hv"}).value_or(0));
  if (const auto excitation = arguments.choice("--excitation", {"hammer", "shaker"})) {
    options.excitation = static_cast<Excitation>(*excitation);
  }
  options.record_s = arguments.positive("--record", dimension::kTime);
  if (arguments.text("--window") == "none") {
    options.window_decay_per_s = 0;
  } else if (const auto time_constant_s = arguments.positive("--window", dimension::kTime)) {
    options.window_decay_per_s = 1 / *time_constant_s;
  }
  return options;
}

Option database_option() {
  return {"--db", "DIR", "The database (default: $TAPLOBE_DB, else ~/.local/share/taplobe)"};
}

std::filesystem::path database_from(const Arguments& arguments) {
  const auto variable = [](const char* name) {
    const char* value = std::getenv(name);
    return std::filesystem::path(value != nullptr ? value : "");
  };
  if (const std::optional<std::string> folder = arguments.text("--db")) {
    if (folder->empty()) {
      throw InputError("--db: the folder's name is empty. Name a folder, or leave --db out.");
    }
    return *folder;
  }
  if (!variable("TAPLOBE_DB").empty()) {
    return variable("TAPLOBE_DB");
  }
  const std::filesystem::path data = variable("XDG_DATA_HOME");
  return (data.is_absolute() ? data : variable("HOME") / ".local/share") / "taplobe";
}

Configuration configuration_from(const Arguments& arguments) {
  const std::string name = arguments.required_text("NAME");
  return {database_from(arguments), without_database_prefix(name)};
}

std::vector<Option> source_options() {
  return joined(
      {reading_options(),
       estimation_options(),
       {database_option(), {"--from-hits", "", "Measure a db: source again from its raw hits"}}});
}

SourceOptions source_options_from(const Arguments& arguments) {
  return {.read = read_options_from(arguments),
          .frf = frf_options_from(arguments),
          .database = database_from(arguments),
          .from_raw_hits = arguments.has("--from-hits")};
}

Option source_argument() {
  return {.name = "SOURCE",
          .help = "[AXES=]FILE (a model, an FRF or a recording) or db:MACHINE/CONFIGURATION",
          .required = true,
          .repeatable = true};
}

}  // namespace taplobe
