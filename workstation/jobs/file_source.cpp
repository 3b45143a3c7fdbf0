#include "workstation/jobs/file_source.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"

namespace taplobe {
namespace {

constexpr std::string_view kWorkpiecePrefix = "workpiece:";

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

bool same_lines(const Axes& a, const Axes& b) {
  return parallel(a.response, b.response) && parallel(a.force, b.force);
}

}  // namespace

bool is_there(const std::string& path) { return !files_named(path).empty(); }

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
    if (understood && without_database_prefix(rest) != rest && !is_there(rest)) {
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

}  // namespace taplobe
