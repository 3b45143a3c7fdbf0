#include "drivers/open_device.h"
#include "storage/sensors/figures.h"
#include "storage/settings/machine_file.h"
#include "storage/spindles/drawing.h"
#include "storage/spindles/simulated_tool.h"
#include "workstation/options/database_options.h"
#include "workstation/options/sensor_options.h"
#include "workstation/options/test_options.h"
#include "workstation/report/findings_json.h"
#include "workstation/report/views/lobes_view.h"
#include "workstation/server/api/routes.h"
#include "workstation/server/live/activities.h"
#include "workstation/server/responses.h"

namespace taplobe {
namespace {

Response state(const Call& call) { return json_response(call.bench().station.board().state()); }

Response list_equipment(const Call& call) {
  const DeviceList found = list_devices(call.progress().stop);
  Json devices = Json::array();
  for (const AttachedDevice& device : found.devices) {
    devices.push(Json::object({{"driver", device.driver},
                               {"name", device.name},
                               {"link", device.link},
                               {"inputs", device.inputs}}));
  }
  return json_response(
      Json::object({{"devices", std::move(devices)}}).merge(findings_json(found.findings)));
}

Response start(const Call& call, std::unique_ptr<Activity> activity, const std::string& name,
               bool simulated, Json description = Json::object()) {
  description.set("activity", name).set("phase", "opening").set("simulated", simulated);
  call.bench().station.start(std::move(activity), description);
  return state(call);
}

Arguments test_arguments(const Call& call, const std::vector<Option>& own) {
  return call.arguments(
      joined({live_test_options(), {blow_height_option()}, tester_options(), own}));
}

/// A tool that has no drawing keeps the rig's own machine.
void simulate_as_drawn(Rig& rig, TestDestination& destination) {
  const Tool tool(destination.configuration);
  coupling::Assembly drawn;
  try {
    drawn = drawing_of(tool).assembly;
  } catch (const InputError&) {
    return;
  }
  const Model truth = simulated_tool(drawn, tool.is_on_lathe());
  rig = with_simulation({.name = rig.name}, truth, simulation_of(truth));
  destination.info.origin = "Simulated from its drawing";
}

LiveTest live_test(const Call& call, const Arguments& arguments) {
  NamedRig named = call.rig();
  TestDestination destination{call.configuration(), test_info_from(arguments)};
  destination.info.rig = named.text;
  if (call.flag("as_drawn") && named.rig.simulated()) {
    simulate_as_drawn(named.rig, destination);
  }
  return {.rig = with_stated_pickup(std::move(named.rig), arguments),
          .destination = std::move(destination)};
}

Json description_of(const LiveTest& test, const FrfOptions& settings) {
  return Json::object({{"configuration", test.destination->configuration.name()},
                       {"axes", to_string(settings.axes.value_or(Axes{}))},
                       {"heights_mm", Json::array({1e3 * settings.heights.pickup_m,
                                                   1e3 * settings.heights.blow_m})}});
}

Response start_levels(const Call& call) {
  const Rig rig = call.rig().rig;
  return start(call, level_check(rig), "levels", rig.simulated(),
               findings_json(old_calibrations(rig.sensors)));
}

Response start_delay_check(const Call& call) {
  const Rig rig = call.rig().rig;
  return start(call, delay_check(rig), "calibrate-delay", rig.simulated());
}

Response start_mass_check(const Call& call) {
  const Rig rig = call.rig().rig;
  const FreeMass block = free_mass_from(call.arguments(free_mass_options()));
  return start(call, mass_check(rig, block), "calibrate-mass", rig.simulated(),
               Json::object({{"mass_kg", block.mass_kg}}));
}

Response start_tap(const Call& call) {
  const Arguments arguments = test_arguments(call, hammer_options());
  const TapRequest request{live_test(call, arguments), impact_options_from(arguments),
                           call.flag("fresh") ? Resume::never : Resume::if_interrupted};
  return start(call, tap_test(request), "tap", request.test.rig.simulated(),
               description_of(request.test, request.options.frf));
}

Response start_shaker(const Call& call) {
  const Arguments arguments = test_arguments(call, shaker_options());
  ShakerRequest request{live_test(call, arguments), shaker_options_from(arguments),
                        Generator::own_if_any};
  request.options.signal = static_cast<ShakerSignal>(
      call.choice("signal", {"burst-random", "swept-sine", "stepped-sine"}).value_or(0));
  std::function<bool()> attended = [] { return true; };
  if (const std::optional<std::string> page = call.text("page")) {
    OpenPages& pages = call.bench().pages;
    pages.note_alive(*page);
    attended = [&pages, name = *page] { return pages.is_open(name); };
  }
  return start(call, shaker_test(request, attended), "shaker", request.test.rig.simulated(),
               description_of(request.test, request.options.frf)
                   .set("force_limit_n", request.options.force_limit_n));
}

Json description_of(const Call& call, const ValidateRequest& request) {
  return Json::object({{"configuration", call.configuration().name()},
                       {"rpm", to_rpm(request.rev_per_s)},
                       {"depth_mm", request.depth_m.value() / kMillimetre}});
}

Response start_listening(const Call& call) {
  const Rig rig = call.rig().rig;
  ValidateRequest request = validate_request(call);
  const Findings of_idle = add_idle(call, request);
  return start(call, cut_listener(rig, request, of_idle), "listen", rig.simulated(),
               description_of(call, request));
}

Response start_idle(const Call& call) {
  const Rig rig = call.rig().rig;
  const ValidateRequest request = validate_request(call);
  return start(call, idle_listener(rig, request, call.bench().idle_recordings), "idle",
               rig.simulated(), description_of(call, request));
}

void request_stop(const Call& call) { call.bench().station.request_stop(call.positive("run")); }

Response stop(const Call& call) {
  call.bench().station.stop(call.positive("run"));
  return state(call);
}

Response heard_report(const Call& call) {
  const Board::Reporter reporter = call.bench().station.board().reporter();
  if (!reporter) {
    throw InputError("No cut has been heard since the device was last started. Listen to one.");
  }
  return call.answer(reporter(call.display()), "cut");
}

Route order_route(const std::string& name, Order order) {
  return {"live/" + name, Carries::json, [order](const Call& call) {
            call.bench().station.obey(order);
            return state(call);
          }};
}

}  // namespace

std::vector<Route> live_routes() {
  return {{"devices", Carries::nothing, list_equipment},
          {"live", Carries::nothing, state},
          {"live/levels", Carries::json, start_levels},
          {"live/tap", Carries::json, start_tap},
          {"live/shaker", Carries::json, start_shaker},
          {"live/listen", Carries::json, start_listening},
          {"live/idle", Carries::json, start_idle},
          {"live/calibrate-delay", Carries::json, start_delay_check},
          {"live/calibrate-mass", Carries::json, start_mass_check},
          {"live/report", Carries::json, heard_report},
          {"live/stop", Carries::json, stop, request_stop},
          order_route("undo", Order::undo),
          order_route("more", Order::more),
          order_route("finish", Order::finish)};
}

}  // namespace taplobe
