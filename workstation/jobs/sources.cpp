#include "workstation/jobs/sources.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "acquisition/review/driving_point.h"
#include "acquisition/spectra/channel_layout.h"
#include "base/text.h"
#include "fitting/fit_taps.h"
#include "fitting/mass_loading.h"

namespace taplobe {
namespace {

constexpr std::string_view kDatabasePrefix = "db:";
constexpr std::string_view kRigid = "rigid";
constexpr std::string_view kWorkpiecePrefix = "workpiece:";

struct FileSource {
  std::string path;
  std::optional<Axes> axes;
  bool workpiece = false;
  std::string functions;
  std::optional<TapHeights> heights;
};

bool is_there(const std::string& path) {
  std::error_code absent;
  return std::filesystem::exists(path, absent);
}

TapHeights heights_of(const std::string& source, std::string_view text, bool workpiece) {
  if (workpiece) {
    throw InputError(source +
                     ": heights count from the tool's tip, so a workpiece has none. Tap it where "
                     "it will be cut, and leave the height out.");
  }
  try {
    return parse_heights(text);
  } catch (const InputError& error) {
    throw InputError(source + ": " + error.what());
  }
}

/// A file whose own name looks like a prefix or a suffix is still found.
FileSource parse_file_source(const std::string& text) {
  FileSource source{.path = text};
  if (!is_there(source.path) && source.path.starts_with(kWorkpiecePrefix)) {
    source.workpiece = true;
    source.path.erase(0, kWorkpiecePrefix.size());
  }
  if (const std::size_t equals = source.path.find('=');
      equals != std::string::npos && !is_there(source.path)) {
    const std::string prefix = source.path.substr(0, equals);
    const std::string rest = source.path.substr(equals + 1);
    const std::size_t at = prefix.find('@');
    source.axes = parse_axes(prefix.substr(0, at));
    if (at == 0 || (at != std::string::npos && source.axes)) {
      source.heights = heights_of(text, prefix.substr(at + 1), source.workpiece);
    }
    const bool understood = source.axes || source.heights;
    if (!understood && is_there(rest)) {
      throw InputError(fmt::format(
          "{}: {} names no axes. Write x, y, z, an angle such as 30deg, or the response's axis and "
          "then the force's, such as xy.",
          text, in_quotes(prefix)));
    }
    if (understood && rest.starts_with(kDatabasePrefix) && !is_there(rest)) {
      throw InputError(text + ": a database entry keeps its own axes and heights. Leave out " +
                       prefix + "=.");
    }
    source.path = understood ? rest : source.path;
  }
  if (const std::size_t hash = source.path.rfind('#'); hash != std::string::npos &&
                                                       !is_there(source.path) &&
                                                       is_there(source.path.substr(0, hash))) {
    source.functions = source.path.substr(hash + 1);
    source.path.erase(hash);
  }
  return source;
}

void add_model(std::optional<Model>& sum, const Model& model) {
  sum = sum ? combined(*sum, model) : model;
}

Model placed(Model model, const FileSource& source) {
  const bool one_line = std::ranges::all_of(model.modes, [&](const Mode& mode) {
    return parallel(mode.direction, model.modes.front().direction);
  });
  if (source.axes && (!one_line || !source.axes->is_driving_point())) {
    throw InputError(
        fmt::format("{}: a model can be put along one axis only, and only if all its "
                    "modes lie on one line. Leave out {}= to use its own directions.",
                    source.path, to_string(*source.axes)));
  }
  for (std::vector<Mode>* modes : {&model.modes, &model.hidden}) {
    for (Mode& mode : *modes) {
      mode.direction = source.axes ? source.axes->force : mode.direction;
      mode.body = source.workpiece ? Body::workpiece : mode.body;
      mode.heights = source.heights.value_or(mode.heights);
    }
  }
  if (source.axes) {
    model.rigid_directions.clear();  // They were stated for the model as it lay before.
  }
  if (source.axes && !model.measured_directions.empty()) {
    model.measured_directions = {source.axes->force};
  }
  return model;
}

bool same_lines(const Axes& a, const Axes& b) {
  return parallel(a.response, b.response) && parallel(a.force, b.force);
}

std::vector<Frf> placed(std::vector<Frf> frfs, const FileSource& source, bool chosen,
                        Findings& findings) {
  const auto wanted = [&](const Frf& frf) {
    return frf.axes_known && same_lines(frf.axes, *source.axes);
  };
  if (source.axes && std::ranges::any_of(frfs, wanted)) {
    std::erase_if(frfs, std::not_fn(wanted));
  }
  for (Frf& frf : frfs) {
    if (source.axes && !wanted(frf)) {
      if (frf.axes_known) {
        findings.push_back(
            Finding::note("axes_overruled",
                          fmt::format("{} says that it was measured along {}; it is used as {}.",
                                      source.path, to_string(frf.axes), to_string(*source.axes))));
      }
      frf.axes = *source.axes;
      frf.axes_known = true;
    }
    frf.body = source.workpiece ? Body::workpiece : frf.body;
    frf.heights = source.heights.value_or(frf.heights);
  }
  for (auto frf = frfs.begin(); frf != frfs.end() && !chosen; ++frf) {
    if (std::any_of(frfs.begin(), frf, [&](const Frf& other) {
          return other.body == frf->body && other.heights == frf->heights &&
                 same_lines(other.axes, frf->axes);
        })) {
      throw InputError(
          fmt::format("{0} holds several FRFs that would all count as {1}. List them "
                      "with taplobe info, and choose with --function N or {0}#N.",
                      source.path, to_string(frf->axes)));
    }
  }
  return frfs;
}

bool has_force(const Recording& recording) {
  return std::ranges::count(recording.channels, Quantity::force, &Channel::quantity) > 0;
}

/// The user's axes overrule the file's, except for the pickups of a file with several.
Recording placed(Recording recording, const FileSource& source) {
  const bool one_pickup = recording.channels.size() <= (has_force(recording) ? 2U : 1U);
  for (Channel& channel : recording.channels) {
    if (source.axes && channel.quantity == Quantity::force) {
      channel.direction = source.axes->force;
    } else if (source.axes && (one_pickup || !channel.direction)) {
      channel.direction = source.axes->response;
    }
    channel.body = source.workpiece ? Body::workpiece : channel.body;
  }
  return recording;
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

/// The mass that the rig states. One with no pickup on this body was used on both in turn.
std::optional<double> rig_mass_kg(const SourceOptions& options, Body body) {
  const std::optional<double> own = pickup_mass_on(body, options.read.sensors);
  return own ? own : pickup_mass_on(Body::tool, options.read.sensors);
}

void state_mass(Recording& recording, const SourceOptions& options) {
  for (Channel& channel : recording.channels) {
    if (options.pickup_mass_kg && is_motion(channel.quantity)) {
      channel.mass_kg = options.pickup_mass_kg;
    } else if (!channel.mass_kg && channel.quantity == Quantity::acceleration) {
      channel.mass_kg = rig_mass_kg(options, channel.body);
    }
  }
}

void state_mass(Frf& frf, const SourceOptions& options, Findings& findings) {
  const std::optional<double> of_rig = rig_mass_kg(options, frf.body);
  if (options.pickup_mass_kg) {
    state_pickup_mass(frf, *options.pickup_mass_kg);
  } else if (of_rig && !frf.stated_mass_kg && frf.pickup_mass_kg == 0) {
    state_pickup_mass(frf, *of_rig);
    if (*of_rig > 0) {
      findings.push_back(
          Finding::note("mass_from_rig",
                        fmt::format("The rig's pickup of {:.3g} g was taken out.", 1e3 * *of_rig),
                        "If the program that made the file has done so already, state a pickup "
                        "mass of zero.")
              .about(frf.name));
    }
  }
}

Model with_stated_mass(const Model& model, const SourceOptions& options, const std::string& name) {
  const auto is_stated = [](const Mode& mode) { return mode.pickup_mass_kg.has_value(); };
  const std::optional<double> mass_kg =
      options.pickup_mass_kg || std::ranges::all_of(model.modes, is_stated)
          ? options.pickup_mass_kg
          : rig_mass_kg(options, model.modes.front().body);
  return mass_kg ? with_pickup_mass(model, *mass_kg, name) : model;
}

void state_mass(CurrentState& state, const SourceOptions& options, const std::string& name) {
  const auto is_known = [](const Frf& frf) { return measured_mass_kg(frf).has_value(); };
  for (Measurement& measurement : state.measurements) {
    if (options.pickup_mass_kg || !std::ranges::all_of(measurement.frfs, is_known)) {
      for (Frf& frf : measurement.frfs) {
        state_mass(frf, options, measurement.findings);
      }
      remove_pickup_mass(measurement.frfs, measurement.findings);
    }
  }
  for (Model* model :
       {state.model ? &*state.model : nullptr, state.fit ? &state.fit->model : nullptr,
        state.updated ? &state.updated->model : nullptr}) {
    if (model != nullptr) {
      *model = with_stated_mass(*model, options, name);
    }
  }
}

/// Adds files to `sources`, holding back recordings and FRFs until repeats can be averaged.
class FileGatherer {
 public:
  FileGatherer(const SourceOptions& options, Sources& sources)
      : options_(options), sources_(sources) {}

  /// A file with several stages of one measurement gives the earliest that has a compliance.
  void add(FileContents contents, const FileSource& source, bool functions_chosen) {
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
    for (const Test& test : tests_) {
      FrfOptions options = options_.frf;
      options.heights = test.heights;
      sources_.measurements.push_back(measure_compliance(test.recordings, options, progress));
      add_findings(sources_.measurements.back().findings, test.of_files);
    }
    for (auto& [heights, frfs] : imported_) {
      sources_.measurements.push_back(review_frfs(std::move(frfs)));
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
  std::ranges::move(configuration.trials(sources.findings), std::back_inserter(sources.trials));
  if (state.tests.empty()) {
    throw InputError(fmt::format("{} holds no usable test. {}", in_quotes(name),
                                 state.findings.empty()
                                     ? "Add one with taplobe measure --save or taplobe db add."
                                     : state.findings.front().sentence()));
  }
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

std::string rigid_source(const Direction& direction) {
  return fmt::format("{}={}", to_string(direction), kRigid);
}

Findings lasting(Findings findings) {
  std::erase_if(findings, [](const Finding& finding) {
    return finding.severity == Severity::note && finding.code != kSimulated;
  });
  return findings;
}

TapHeights parse_heights(std::string_view text) {
  constexpr double kGreatestHeightM = 2;
  std::vector<double> heights_m;
  for (const std::string_view part : split(text, ',')) {
    heights_m.push_back(parse_quantity(part, dimension::kLength));
    if (!(heights_m.back() >= 0 && heights_m.back() <= kGreatestHeightM) || heights_m.size() > 2) {
      throw InputError(fmt::format(
          "{} is no height above the tool's tip. Give one from 0 to {:g} m, such as 5mm, or the "
          "pickup's and then the blow's, such as 0mm,50mm.",
          in_quotes(text), kGreatestHeightM));
    }
  }
  return {heights_m.front(), heights_m.back()};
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
  for (const std::string& name : names) {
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
    files.add(read_file(source.path, read), source, !read.functions.empty());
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
    gatherer.add(
        read_contents(file.bytes, file.name, options.read),
        {.path = file.name, .axes = axes, .workpiece = body == Body::workpiece, .heights = heights},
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
