#include "drivers/open_device.h"
#include "workstation/report/findings_json.h"
#include "workstation/report/views/lobes_view.h"
#include "workstation/server/api/routes.h"
#include "workstation/server/live/activities.h"
#include "workstation/server/responses.h"

namespace taplobe {
namespace {

constexpr int kMostWantedHits = 100;

Response state(const Call& call) { return json_response(call.bench().station.board().state()); }

Response list_equipment(const Call& /*call*/) {
  const DeviceList found = list_devices();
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

LiveTest live_test(const Call& call, Excitation excitation) {
  NamedRig named = call.rig();
  const Axes axes = call.axes().value_or(Axes{});
  TestInfo info{.operator_name = call.text("operator").value_or(""),
                .notes = call.text("notes").value_or(""),
                .rig = named.text,
                .sensors = named.rig.sensors,
                .settings = {.axes = axes, .excitation = excitation}};
  return {std::move(named.rig), axes, call.configuration(), std::move(info)};
}

Json description_of(const LiveTest& test) {
  return Json::object(
      {{"configuration", test.configuration.name()}, {"axes", to_string(test.axes)}});
}

Response start_levels(const Call& call) {
  const Rig rig = call.rig().rig;
  return start(call, level_check(rig), "levels", rig.simulated());
}

Response start_tap(const Call& call) {
  const LiveTest test = live_test(call, Excitation::hammer);
  return start(call, tap_test(test, call.integer("hits", 1, kMostWantedHits), call.flag("fresh")),
               "tap", test.rig.simulated(), description_of(test));
}

Response start_shaker(const Call& call) {
  const LiveTest test = live_test(call, Excitation::shaker);
  ShakerOptions options{.band = call.band(), .duration_s = call.positive("duration_s")};
  options.signal = static_cast<ShakerSignal>(
      call.choice("signal", {"burst-random", "swept-sine", "stepped-sine"}).value_or(0));
  options.level = call.positive("level").value_or(options.level);
  options.force_limit_n = call.positive("force_limit_n").value_or(options.force_limit_n);
  return start(call, shaker_test(test, options), "shaker", test.rig.simulated(),
               description_of(test));
}

Response start_listening(const Call& call) {
  const Rig rig = call.rig().rig;
  const ValidateRequest request = validate_request(call);
  return start(call, cut_listener(rig, request), "listen", rig.simulated(),
               Json::object({{"configuration", call.configuration().name()},
                             {"rpm", to_rpm(request.rev_per_s)},
                             {"depth_mm", request.depth_m.value() / kMillimetre}}));
}

Response stop(const Call& call) {
  Station& station = call.bench().station;
  if (const std::optional<double> run = call.positive("run")) {
    station.stop_run(*run);
  } else {
    station.stop();
  }
  return state(call);
}

Response heard_report(const Call& call) {
  const std::shared_ptr<const Outcome> outcome = call.bench().station.board().outcome();
  if (!outcome) {
    throw InputError("No cut has been heard since the device was last started. Listen to one.");
  }
  return call.answer(*outcome, "cut");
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
          {"live/report", Carries::json, heard_report},
          {"live/stop", Carries::json, stop},
          order_route("undo", Order::undo),
          order_route("more", Order::more),
          order_route("finish", Order::finish)};
}

}  // namespace taplobe
