#include "workstation/jobs/stated_mass.h"

#include <fmt/core.h>

#include <algorithm>

#include "acquisition/review/driving_point.h"
#include "acquisition/spectra/channel_layout.h"
#include "fitting/mass_loading.h"

namespace taplobe {
namespace {

/// The mass that the rig states. One with no pickup on this body was used on both in turn.
std::optional<double> rig_mass_kg(const SourceOptions& options, Body body) {
  const std::optional<double> own = pickup_mass_on(body, options.read.sensors);
  return own ? own : pickup_mass_on(Body::tool, options.read.sensors);
}

}  // namespace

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

}  // namespace taplobe
