#include "workstation/jobs/coefficients_job.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "base/text.h"
#include "storage/database/tool_coefficients.h"
#include "storage/settings/cut_file.h"
#include "storage/settings/materials.h"
#include "workstation/report/views/coefficients_view.h"

namespace taplobe {
namespace {

void require_feeds_and_tool(std::size_t feeds, const CoefficientsRequest& request) {
  if (feeds > kMaxFeeds) {
    throw InputError(fmt::format("At most {} cuts can be taken. A handful is enough.", kMaxFeeds));
  }
  require_usable_speed(request.made.rev_per_s);
  if (request.save) {
    request.save->require();
    if (request.made.cut.material.empty()) {
      throw InputError(
          "Coefficients are stored for a material, and the cut names none. Add a line such as "
          "material = \"7075-T6\" to it.");
    }
  }
}

struct NumberedChannel {
  int number = 0;
  const Recording* recording = nullptr;
  Channel* channel = nullptr;
};

std::vector<NumberedChannel> numbered_channels(FileContents& contents) {
  std::vector<NumberedChannel> all;
  for (Recording& recording : contents.recordings) {
    for (Channel& channel : recording.channels) {
      all.push_back(
          {static_cast<int>(contents.frfs.size() + all.size() + 1), &recording, &channel});
    }
  }
  return all;
}

std::vector<int> usual_forces(std::vector<NumberedChannel> channels, const std::string& name) {
  std::erase_if(channels, [](const NumberedChannel& one) {
    return one.channel->quantity != Quantity::force;
  });
  std::vector<int> lettered;
  for (const Direction& axis : {kAxisX, kAxisY, kAxisZ}) {
    const auto along = [&](const NumberedChannel& one) { return one.channel->direction == axis; };
    if (std::ranges::count_if(channels, along) != 1) {
      break;
    }
    lettered.push_back(std::ranges::find_if(channels, along)->number);
  }
  if (lettered.size() >= 2) {
    return lettered;
  }
  if (channels.size() < 2 || channels.size() > 3) {
    throw InputError(fmt::format(
        "{}: it has {} channels of force, and Fx, Fy and Fz cannot be told. See them with taplobe "
        "info, and name them with --forces, or their units with --columns, as in "
        "time:UNIT,force:UNIT,force:UNIT,force:UNIT.",
        name, channels.size()));
  }
  std::vector<int> numbers;
  std::ranges::transform(channels, std::back_inserter(numbers), &NumberedChannel::number);
  return numbers;
}

Recording chosen_forces(const std::vector<NumberedChannel>& channels,
                        const std::vector<int>& forces, const std::string& name) {
  Recording chosen{.name = name};
  for (const int number : forces) {
    const auto found = std::ranges::find(channels, std::abs(number), &NumberedChannel::number);
    if (found == channels.end()) {
      throw InputError(fmt::format("{}: it has no channel {}. List them with taplobe info.", name,
                                   std::abs(number)));
    }
    Channel& channel = *found->channel;
    if (channel.quantity != Quantity::force || !channel.calibrated) {
      throw InputError(fmt::format(
          "{}: channel {}, {}, is not a force of known unit. Name the units with --columns, as in "
          "time:UNIT,force:UNIT,force:UNIT,force:UNIT, or give the sensitivities with --rig.",
          name, found->number, in_quotes(channel.name)));
    }
    if (!chosen.channels.empty() && (chosen.rate_hz != found->recording->rate_hz ||
                                     chosen.length() != channel.samples.size())) {
      throw InputError(name + ": its forces were not sampled together. Export them as one table.");
    }
    for (double& sample : channel.samples) {
      sample *= number < 0 ? -1 : 1;
    }
    chosen.rate_hz = found->recording->rate_hz;
    chosen.start_s = found->recording->start_s;
    chosen.channels.push_back(std::move(channel));
  }
  return chosen;
}

std::string forces_text(const std::vector<int>& forces) {
  std::string text;
  for (const int number : forces) {
    text += (text.empty() ? "" : ",") + std::to_string(number);
  }
  return text;
}

/// The means cannot tell the sign of Fz. Where x and y are both reversed, the force was likely that
/// on the work, and then z is reversed too.
std::vector<std::string> likelier_forces(const Identification& found,
                                         const std::vector<int>& used) {
  std::vector<std::string> lists;
  for (const ForceAxes& axes : found.likelier_axes) {
    std::vector<int> forces = used;
    forces[0] = axes.sign[0] * used[axes.swapped ? 1 : 0];
    forces[1] = axes.sign[1] * used[axes.swapped ? 0 : 1];
    if (forces.size() == 3 && !axes.swapped && axes.sign[0] < 0 && axes.sign[1] < 0) {
      forces[2] = -forces[2];
    }
    lists.push_back(forces_text(forces));
  }
  return lists;
}

Outcome coefficients_outcome(const Identification& found, std::span<const FeedMeans> means,
                             Findings findings, const CoefficientsRequest& request) {
  const MeasuredCoefficients& measured = found.coefficients;
  add_findings(findings, found.findings);
  const bool stopped = has_stop(findings);
  Outcome outcome{.json = to_json(measured).set("saved", Json()), .findings = merged(findings)};
  Document& document = outcome.document;
  document.title =
      "Cutting coefficients" + (measured.material.empty() ? "" : " in " + measured.material);
  document.answer = {
      Paragraph{stopped ? "These coefficients must not be used while there is a stop."
                        : describe(measured, request.display),
                true},
      means_plot(found, means, request.display), coefficients_table(measured, request.display)};
  if (request.save && stopped) {
    document.answer.emplace_back(Paragraph{"They were not stored."});
  } else if (request.save) {
    const std::string id = request.save->add_coefficients(measured);
    outcome.json.set("saved", id);
    document.answer.emplace_back(Paragraph{
        fmt::format("Stored as {} of {}. They replace the typical ones wherever it cuts {}.", id,
                    request.save->name(), measured.material)});
  }
  outcome.files[".toml"] = [stopped, cut = with_coefficients(request.made.cut, measured)] {
    if (stopped) {
      throw InputError("No cut file is written while there is a stop. Leave it out to see why.");
    }
    return to_toml(cut);
  };
  return outcome;
}

}  // namespace

Outcome coefficients_job(const std::vector<FeedRecording>& recordings,
                         const CoefficientsRequest& request, const Progress& progress) {
  require_feeds_and_tool(recordings.size(), request);
  std::vector<int> forces = request.forces;
  std::vector<FeedMeans> means;
  std::vector<Block> evidence;
  Json cuts = Json::array();
  Findings findings;
  for (const FeedRecording& one : recordings) {
    progress.advance("Reading the cuts",
                     static_cast<double>(means.size()) / static_cast<double>(recordings.size()));
    FileContents contents = one.read();
    const std::vector<NumberedChannel> channels = numbered_channels(contents);
    forces = request.forces.empty() ? usual_forces(channels, one.name) : request.forces;
    if (!means.empty() && means.front().value.size() != forces.size()) {
      throw InputError(
          fmt::format("{} has other forces than {}. Name the same in each with --forces.", one.name,
                      recordings.front().name));
    }
    const SteadyForce steady =
        steady_force(chosen_forces(channels, forces, one.name), request.made.rev_per_s);
    add_findings(findings, contents.findings);
    add_findings(findings, steady.findings);
    FeedMeans& mean = means.emplace_back(FeedMeans{one.feed_m});
    for (const SteadyChannel& channel : steady.channels) {
      mean.value.push_back(channel.mean_n);
      mean.sigma.push_back(channel.sigma_n);
    }
    cuts.push(Json::object({{"feed_per_tooth_mm", 1e3 * one.feed_m}, {"file", one.name}})
                  .merge(to_json(steady)));
    evidence.emplace_back(steady_plot(steady, one.name, one.feed_m, request.display));
  }
  Identification found = identify_from_forces(request.made, means);
  const std::vector<std::string> likelier = likelier_forces(found, forces);
  for (Finding& finding : found.findings) {
    if (finding.code == "force_signs" && !likelier.empty()) {
      finding.text += fmt::format(" The channels were taken as {}; they would fit as {}.",
                                  forces_text(forces), word_list(likelier, "or"));
    }
  }
  Outcome outcome = coefficients_outcome(found, means, std::move(findings), request);
  outcome.json.set("forces", forces).set("likelier_forces", likelier).set("cuts", std::move(cuts));
  outcome.document.evidence = std::move(evidence);
  return outcome;
}

Outcome coefficients_job(const std::vector<FeedPower>& readings,
                         const CoefficientsRequest& request) {
  require_feeds_and_tool(readings.size(), request);
  std::vector<FeedMeans> means;
  Json cuts = Json::array();
  for (const FeedPower& one : readings) {
    means.push_back({one.feed_m, {one.power_w}, {one.sigma_w}});
    cuts.push(Json::object({{"feed_per_tooth_mm", 1e3 * one.feed_m}, {"power_w", one.power_w}}));
  }
  const Material* material = listed_material(request.made.cut.material);
  const double ratio = (material != nullptr ? material->law : kUsualLaw).radial_ratio;
  Outcome outcome = coefficients_outcome(
      identify_from_power(request.made, means, ratio), means,
      {Finding::note("radial_force_estimated",
                     fmt::format("The power does not show kr and kre, which are taken as {:g} "
                                 "times kt and kte.",
                                 ratio))},
      request);
  outcome.json.set("cuts", std::move(cuts));
  return outcome;
}

}  // namespace taplobe
