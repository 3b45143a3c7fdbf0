#include "workstation/jobs/sources.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "acquisition/review/driving_point.h"
#include "acquisition/spectra/channel_layout.h"
#include "base/text.h"
#include "fitting/fit_taps.h"
#include "fitting/unwindow.h"
#include "storage/spindles/spindles.h"
#include "workstation/jobs/file_source.h"
#include "workstation/jobs/stated_mass.h"

namespace taplobe {
namespace {

constexpr std::string_view kDatabasePrefix = "db:";
constexpr std::string_view kRigid = "rigid";

void add_model(std::optional<Model>& sum, const Model& model) {
  sum = sum ? combined(*sum, model) : model;
}

/// Equal for recordings that repeat one measurement.
std::string set_up_of(const Recording& recording, const Axes& unstated) {
  std::vector<std::string> inputs;
  for (const Channel& channel : recording.channels) {
    const bool force = channel.quantity == Quantity::force;
    inputs.push_back(fmt::format(
        "{} {} {}", force, static_cast<int>(channel.body),
        to_string(channel.direction.value_or(force ? unstated.force : unstated.response))));
  }
  std::ranges::sort(inputs);
  return word_list(inputs, "and");
}

bool has_motion(const Recording& recording) {
  return std::ranges::any_of(recording.channels, is_motion, &Channel::quantity);
}

/// Refuses a force whose motion is in the same file but cannot be joined to it, for that cause.
void refuse_channels_apart(const FileContents& contents) {
  const auto apart = std::ranges::find(contents.findings, kChannelsApart, &Finding::code);
  if (apart != contents.findings.end() && contents.frfs.empty() &&
      std::ranges::any_of(contents.recordings, has_force) &&
      std::ranges::none_of(contents.recordings,
                           [](const Recording& r) { return has_force(r) && has_motion(r); })) {
    throw InputError(apart->text);
  }
}

/// Names what a file with hits holds besides, which no compliance is made from.
Findings passed_over_beside_hits(const FileContents& contents) {
  std::vector<std::string> parts;
  for (const Recording& recording : contents.recordings) {
    for (const Channel& channel : recording.channels) {
      const bool used = has_force(recording) &&
                        (channel.quantity == Quantity::force || is_motion(channel.quantity));
      const std::string part = fmt::format(
          "{} ({})", in_quotes(channel.name),
          has_force(recording) ? "neither a force nor a motion" : "recorded without a force");
      if (constexpr std::size_t kMostNamed = 12;
          !used && parts.size() < kMostNamed && std::ranges::count(parts, part) == 0) {
        parts.push_back(part);
      }
    }
  }
  if (!contents.frfs.empty()) {
    parts.emplace_back("its stored FRFs");
  }
  if (parts.empty()) {
    return {};
  }
  return {Finding::note("columns_used", fmt::format("{}: its hits are used. Passed over: {}.",
                                                    contents.name, word_list(parts, "and")))};
}

/// Adds files to `sources`, holding back recordings and FRFs until repeats can be averaged.
class FileGatherer {
 public:
  FileGatherer(const SourceOptions& options, Sources& sources)
      : options_(options), sources_(sources) {}

  /// A file with several stages of one measurement gives the earliest that has a compliance.
  void add(FileContents contents, FileSource source, bool functions_chosen) {
    source.path = contents.name;
    refuse_channels_apart(contents);
    add_findings(sources_.findings, contents.findings);
    if (!contents.model && contents.frfs.empty() && contents.recordings.empty()) {
      throw InputError(fmt::format("{} holds no model, FRF or recording. {}", source.path,
                                   contents.skipped.empty() ? "" : contents.skipped.front()));
    }
    const Findings of_file = lasting(contents.findings);
    const bool has_hits = std::ranges::any_of(contents.recordings, has_force);
    if (!has_hits && !contents.frfs.empty()) {
      for (Frf& frf :
           placed(std::move(contents.frfs), source, functions_chosen, sources_.findings)) {
        state_mass(frf, options_, sources_.findings);
        imported_[{frf.heights.pickup_m, frf.heights.blow_m}].push_back(std::move(frf));
      }
      add_findings(of_imported_, of_file);
    } else if (!has_hits && contents.model) {
      add_findings(contents.model->findings, of_file);
      add_model(sources_.model,
                with_stated_mass(placed(*contents.model, source), options_, source.path));
    } else {
      add_findings(sources_.findings, has_hits ? passed_over_beside_hits(contents) : Findings());
      for (Recording& recording : contents.recordings) {
        if (has_force(recording)) {
          add_hits(placed(std::move(recording), source), source.heights.value_or(TapHeights{}),
                   of_file);
        } else if (!has_hits) {
          sources_.ring_downs.push_back(placed(std::move(recording), source));
        }
      }
    }
  }

  void measure(const Progress& progress) {
    for (Test& test : tests_) {
      FrfOptions options = options_.frf;
      options.heights = test.heights;
      sources_.measurements.push_back(measure_compliance(test.recordings, options, progress));
      add_findings(sources_.measurements.back().findings, test.of_files);
      if (sources_.measurements.back().excitation == Excitation::shaker) {
        sources_.shaken[sources_.measurements.size() - 1] = std::move(test.recordings);
      }
    }
    for (auto& [heights, frfs] : imported_) {
      sources_.measurements.push_back(review_frfs_of_any_window(std::move(frfs), progress));
      add_findings(sources_.measurements.back().findings, of_imported_);
    }
    const std::vector<Frf> all = sources_.frfs();
    for (Measurement& measurement : sources_.measurements) {
      // A tap that only gives shapes is no driving point, and is not judged as one.
      if (std::ranges::none_of(measurement.frfs,
                               [&](const Frf& frf) { return is_lowest_tap(frf, all); })) {
        for (Finding& finding : measurement.findings) {
          finding.severity = Severity::note;
          finding.allowance = 0;
        }
      }
      add_findings(sources_.findings, measurement.findings);
    }
  }

 private:
  struct Test {
    std::vector<Recording> recordings;
    TapHeights heights;
    Findings of_files;
  };

  void add_hits(Recording recording, const TapHeights& heights, const Findings& of_file) {
    state_mass(recording, options_);
    const auto [entry, is_new] = test_of_set_up_.try_emplace(
        fmt::format("{} {} {}", set_up_of(recording, options_.frf.axes.value_or(Axes{})),
                    heights.pickup_m, heights.blow_m),
        tests_.size());
    if (is_new) {
      tests_.push_back({.heights = heights});
    }
    tests_[entry->second].recordings.push_back(std::move(recording));
    add_findings(tests_[entry->second].of_files, of_file);
  }

  const SourceOptions& options_;
  Sources& sources_;
  std::map<std::pair<double, double>, std::vector<Frf>> imported_;  ///< By their heights.
  Findings of_imported_;
  std::vector<Test> tests_;
  std::map<std::string, std::size_t> test_of_set_up_;
};

void add_state(CurrentState state, bool use_stored_fit, Sources& sources) {
  add_findings(sources.findings, state.findings);
  if (state.fit && use_stored_fit) {
    add_model(sources.model, state.fit->model);
    for (const Measurement& measurement : state.measurements) {
      std::ranges::copy(measurement.frfs, std::back_inserter(sources.model_frfs));
      add_findings(sources.findings, measurement.findings);
    }
    return;
  }
  std::ranges::move(state.measurements, std::back_inserter(sources.measurements));
  if (state.model) {
    add_model(sources.model, *state.model);
  }
}

bool is_file_at_same_place(const std::string& name, const FileSource& first) {
  if (name.starts_with(kDatabasePrefix)) {
    return false;
  }
  const FileSource other = parse_file_source(name);
  return other.axes == first.axes && other.workpiece == first.workpiece &&
         other.heights == first.heights && other.functions.empty() && first.functions.empty() &&
         is_there(other.path);
}

struct StoredSource {
  std::string name;
  std::string version;  ///< What follows the @.
};

StoredSource parse_stored_source(const std::string& text, const std::filesystem::path& database) {
  const std::string whole = text.substr(kDatabasePrefix.size());
  const std::size_t at = whole.rfind('@');
  if (at == std::string::npos || at < whole.find('/') || Configuration(database, whole).exists()) {
    return {whole, ""};
  }
  return {whole.substr(0, at), whole.substr(at + 1)};
}

/// A tool with no test stands for its prediction, where its machine's spindle is stored.
Model prediction_of(const Configuration& configuration, const Findings& of_history, bool wanted) {
  const Tool tool(configuration);
  Spindles spindles(tool.database());
  std::string reason = "Add one with taplobe measure --save or taplobe db add.";
  if (wanted && spindles.of_machine(tool.machine().name)) {
    try {
      return spindles.mounted(tool).predicted();
    } catch (const InputError& error) {
      reason = std::string("Nor can it be predicted. ") + error.what();
    }
  }
  throw InputError(fmt::format("{} holds no usable test. {}", in_quotes(configuration.name()),
                               of_history.empty() ? reason : of_history.front().sentence()));
}

/// A simulated cut says nothing of a real tool, though it may have been stored before the tool was
/// tapped. Whatever else rests on one is labelled.
void add_stored_trials(const Configuration& configuration, bool is_real, Sources& sources) {
  std::vector<TrialCut> trials = configuration.trials(sources.findings);
  if (is_real && std::erase_if(trials, is_simulated_cut) > 0) {
    sources.findings.push_back(
        Finding::note("simulated_trials",
                      fmt::format("{} is a real tool, so its simulated trial cuts are left out.",
                                  in_quotes(configuration.name()))));
  } else if (std::ranges::any_of(trials, is_simulated_cut)) {
    add_findings(sources.findings, {simulated_finding()});
  }
  std::ranges::move(trials, std::back_inserter(sources.trials));
}

void load_stored(const std::string& text, const SourceOptions& options, Sources& sources,
                 const Progress& progress) {
  const auto [name, version] = parse_stored_source(text, options.database);
  const bool updated = version == "updated";
  CurrentOptions choice;
  if (!version.empty() && !updated) {
    const std::vector<std::string_view> ids = split(version, ',');
    choice.tests.assign(ids.begin(), ids.end());
  }
  const FrfOptions& frf = options.frf;
  if (!updated && (frf.estimator != Estimator::h1 || frf.excitation || frf.record_s ||
                   frf.window_decay_per_s || options.from_raw_hits)) {
    choice.remeasure = frf;
  }
  const Configuration configuration(options.database, name);
  CurrentState state = current_state(configuration, choice, progress);
  const Attributes attributes = configuration.attributes(sources.findings);
  if (const auto found = attributes.find("overhang");
      found != attributes.end() && !sources.overhang_m && found->second.value > 0) {
    sources.overhang_m = found->second.value;
  }
  if (state.tests.empty()) {
    const Model model = options.mounted != nullptr && version.empty()
                            ? options.mounted->predicted()
                            : prediction_of(configuration, state.findings, version.empty());
    add_model(sources.model, model);
    add_stored_trials(configuration, !has_code(model.findings, kSimulated), sources);
    add_findings(sources.findings, state.findings);
    return;
  }
  add_stored_trials(configuration, has_real_taps(state), sources);
  state_mass(state, options, name);
  if (!updated) {
    add_state(std::move(state), options.use_stored_fit, sources);
    return;
  }
  if (!state.updated) {
    throw InputError(in_quotes(name) +
                     " has no model updated from trial cuts since its last "
                     "tap. Make one with taplobe trial learn.");
  }
  add_findings(sources.findings, state.findings);
  for (const Measurement& measurement : state.measurements) {
    add_findings(sources.findings, lasting(measurement.findings));
  }
  add_model(sources.model, state.updated->model);
}

}  // namespace

std::vector<Frf> Sources::frfs() const {
  std::vector<Frf> all;
  for (const Measurement& measurement : measurements) {
    all.insert(all.end(), measurement.frfs.begin(), measurement.frfs.end());
  }
  return all;
}

bool has_real_taps(const CurrentState& state) {
  return !state.measurements.empty() && !has_code(state.findings, kSimulated) &&
         std::ranges::none_of(state.measurements, [](const Measurement& measurement) {
           return has_code(measurement.findings, kSimulated);
         });
}

std::string rigid_source(const Direction& direction) {
  return fmt::format("{}={}", to_string(direction), kRigid);
}

Findings lasting(Findings findings) {
  std::erase_if(findings, [](const Finding& finding) {
    return finding.severity == Severity::note && finding.code != kSimulated;
  });
  return findings;
}

std::string without_database_prefix(const std::string& name) {
  return name.substr(name.starts_with(kDatabasePrefix) ? kDatabasePrefix.size() : 0);
}

std::string database_source(const std::string& name) { return std::string(kDatabasePrefix) + name; }

std::optional<std::string> configuration_name(const std::string& source,
                                              const std::filesystem::path& database) {
  if (!source.starts_with(kDatabasePrefix)) {
    return std::nullopt;
  }
  return parse_stored_source(source, database).name;
}

Sources load_sources(const std::vector<std::string>& names, const SourceOptions& options,
                     const Progress& progress) {
  Sources sources{.names = names};
  FileGatherer files(options, sources);
  for (auto next = names.begin(); next != names.end();) {
    const std::string& name = *next++;
    progress.check();
    if (name.starts_with(kDatabasePrefix)) {
      load_stored(name, options, sources, progress);
      continue;
    }
    const FileSource source = parse_file_source(name);
    if (source.path == kRigid && !is_there(source.path)) {
      if (!source.axes || !source.axes->is_driving_point() || source.workpiece) {
        throw InputError(name + ": name the one direction that does not move, as in y=rigid.");
      }
      add_model(sources.model, {.rigid_directions = {source.axes->force}});
      continue;
    }
    ReadOptions read = options.read;
    read.functions = source.functions.empty() ? read.functions : source.functions;
    std::vector<std::string> paths{source.path};
    for (; next != names.end() && is_file_at_same_place(*next, source); ++next) {
      paths.push_back(parse_file_source(*next).path);
    }
    for (FileContents& contents : read_together(paths, read)) {
      files.add(std::move(contents), source, !read.functions.empty());
    }
  }
  files.measure(progress);
  return sources;
}

Sources load_contents(std::span<const FileBytes> files, const std::optional<Axes>& axes, Body body,
                      const SourceOptions& options, const Progress& progress) {
  Sources sources;
  FileGatherer gatherer(options, sources);
  const bool raised = body == Body::tool && options.frf.heights != TapHeights{};
  const auto heights = raised ? std::optional(options.frf.heights) : std::nullopt;
  for (const FileBytes& file : files) {
    sources.names.push_back(file.name);
  }
  for (FileContents& contents : read_together(files, options.read)) {
    gatherer.add(std::move(contents),
                 {.axes = axes, .workpiece = body == Body::workpiece, .heights = heights},
                 !options.read.functions.empty());
  }
  gatherer.measure(progress);
  return sources;
}

Sources sources_of(CurrentState state, const std::string& name, bool use_stored_fit) {
  Sources sources{.names = {name}};
  add_state(std::move(state), use_stored_fit, sources);
  for (const Measurement& measurement : sources.measurements) {
    add_findings(sources.findings, measurement.findings);
  }
  return sources;
}

}  // namespace taplobe
