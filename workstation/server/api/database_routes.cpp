#include <algorithm>

#include "base/text.h"
#include "fitting/coupling/predicted.h"
#include "stability/cut/cut_properties.h"
#include "storage/database/current.h"
#include "storage/database/history.h"
#include "storage/database/sitting.h"
#include "storage/settings/cut_file.h"
#include "storage/settings/machine_file.h"
#include "storage/settings/materials.h"
#include "workstation/jobs/shop/rated_tool.h"
#include "workstation/options/database_options.h"
#include "workstation/options/source_options.h"
#include "workstation/options/test_options.h"
#include "workstation/report/findings_json.h"
#include "workstation/server/api/routes.h"
#include "workstation/server/payloads.h"
#include "workstation/server/responses.h"
#include "workstation/version.h"

namespace taplobe {
namespace {

Response about(const Call& call) {
  const std::optional<NamedRig>& named = call.bench().rig;
  const bool lacks_mass = named && std::ranges::any_of(named->rig.sensors, [](const Sensor& one) {
                            return one.quantity == Quantity::acceleration && !one.mass_kg;
                          });
  return json_response(Json::object({{"version", version()},
                                     {"database", call.bench().database.string()},
                                     {"rig", named ? Json(named->rig.name) : Json()},
                                     {"rig_lacks_mass", lacks_mass},
                                     {"rig_simulated", named && named->rig.simulated()},
                                     {"machines", built_in_machines()}}));
}

Json measured_json(const CurrentState& state) {
  Json measured = Json::array();
  for (const Measurement& measurement : state.measurements) {
    for (const Frf& frf : measurement.frfs) {
      measured.push(curve_json(thinned(frf)).set("hits_used", measurement.hits_used()));
    }
  }
  return measured;
}

/// The axes whose latest live test was left unfinished, with its count of hits.
Json interrupted_json(const std::vector<StoredTest>& tests) {
  std::map<std::string, std::size_t> hits;
  for (const StoredTest& test : tests) {
    hits[to_string(test.info.settings.axes.value_or(Axes{}))] =
        test.finished || is_further_blow(test, tests) ? 0 : test.measurements.front().hits.size();
  }
  Json interrupted = Json::array();
  for (const auto& [axes, count] : hits) {
    if (count > 0) {
      interrupted.push(Json::object({{"axes", axes}, {"hits", count}}));
    }
  }
  return interrupted;
}

Json tests_json(const std::vector<StoredTest>& tests, const std::vector<std::string>& in_use) {
  Json list = Json::array();
  for (const StoredTest& test : tests) {
    std::vector<std::string> axes;
    int hits = 0;
    for (const Measurement& measurement : test.measurements) {
      hits += measurement.hits_used();
      for (const Frf& frf : measurement.frfs) {
        axes.push_back(to_string(frf.axes));
      }
    }
    const std::optional<TapHeights> at = tapped_heights(test);
    list.push(Json::object(
        {{"id", test.id},
         {"date", test.info.date},
         {"origin", test.info.origin},
         {"axes", axes},
         {"heights_mm", at ? Json::array({1e3 * at->pickup_m, 1e3 * at->blow_m}) : Json()},
         {"hits_used", hits},
         {"finished", test.finished},
         {"simulated", has_code(test.info.findings, kSimulated)},
         {"in_use", std::ranges::count(in_use, test.id) > 0}}));
  }
  return list;
}

Json learnt_json(const StoredFit& updated) {
  constexpr double kMegapascal = 1e6;
  const Cut cut = parse_cut(updated.cut, "The learnt cut");
  Json json = Json::object({{"coefficient_spread", coefficient_spread(cut)}});
  if (const auto* milling = std::get_if<MillingCut>(&cut)) {
    json.set("kt_mpa", milling->kt_pa / kMegapascal).set("kr_mpa", milling->kr_pa / kMegapascal);
  } else {
    json.set("ks_mpa", std::get<TurningCut>(cut).ks_pa / kMegapascal)
        .set("force_angle_deg", std::get<TurningCut>(cut).force_angle_rad / kDegree);
  }
  const TrialCut learnt{.set_up = set_up_of(cut)};
  std::vector<std::string> suited;
  for (const Material& material : materials()) {
    Cut typical = with_law(cut, material.law);
    std::visit([&](auto& kind) { kind.material = material.name; }, typical);
    if (kinship(learnt, typical) == Kinship::same_material) {
      suited.push_back(material.name);
    }
  }
  return json.set("materials", suited).set("force", force_toml(cut));
}

/// The findings that are mended in the database itself.
Json history_json(Findings findings) {
  std::erase_if(findings, [](const Finding& finding) {
    return !is_of_history(finding) && finding.code != "name_twin";
  });
  return findings_json(findings)["findings"];
}

/// Where a configuration stands, without fitting it.
Response summary(const Call& call) {
  const Configuration configuration = call.configuration();
  CurrentState state = current_state(configuration, {}, call.progress());
  const std::vector<StoredTest>& tests = state.history;
  const bool predicted = state.tests.empty()
                             ? RatedTool(Tool(configuration)).facts().predicted
                             : state.model && has_code(state.model->findings, kPredicted);
  Json attributes = Json::object();
  Json values = Json::object();
  for (const auto& [key, attribute] : configuration.attributes(state.findings)) {
    attributes.set(key, attribute.text);
    values.set(key, attribute.value);
  }
  Json trials = Json::array();
  for (const StoredTrials& batch : configuration.trial_batches(state.findings)) {
    for (const TrialCut& cut : batch.cuts) {
      trials.push(trial_json(cut).set("batch", batch.id));
    }
  }
  std::vector<std::string> missing;
  for (const HistoryDoubt& doubt : history_doubts(configuration, tests)) {
    if (doubt.finding.code == "file_missing" &&
        std::ranges::count(tests, doubt.id, &StoredTest::id) == 0) {
      missing.push_back(doubt.id);
    }
  }
  return json_response(
      Json::object({{"name", configuration.name()},
                    {"missing", missing},
                    {"predicted", predicted},
                    {"attributes", std::move(attributes)},
                    {"attributes_si", std::move(values)},
                    {"tests", tests_json(tests, state.tests)},
                    {"measured", measured_json(state)},
                    {"interrupted", interrupted_json(tests)},
                    {"trials", std::move(trials)},
                    {"learnt", state.updated ? learnt_json(*state.updated) : Json()}})
          .merge(findings_json(state.findings))
          .set("history_findings", history_json(state.findings)));
}

Response set_attributes(const Call& call) {
  const Configuration configuration(call.bench().database, call.required_text("configuration"));
  if (call.flag("new") && configuration.exists()) {
    throw InputError(in_quotes(configuration.name()) +
                     " is already in the database. Open it from the list, or choose another name.");
  }
  configuration.set_attributes(attributes_from(call.arguments({attributes_option()})));
  return summary(call);
}

Response declare_rigid(const Call& call) {
  const std::optional<Axes> axes = call.arguments({axes_option()}).axes("--axes");
  if (!axes || !axes->is_driving_point()) {
    throw InputError("axes: name the one direction that does not move, such as y.");
  }
  const Sources stated{.names = {rigid_source(axes->force)},
                       .model = Model{.rigid_directions = {axes->force}}};
  return call.answer(add_job(call.configuration(), stated, {}, {}, call.progress()), "rigid");
}

Response add_files(const Call& call) {
  const Configuration configuration = call.configuration();
  const Body body = call.flag("workpiece") ? Body::workpiece : Body::tool;
  const Arguments arguments = call.arguments(
      joined({source_options(),
              tester_options(),
              {test_date_option(), axes_option(), height_option(), blow_height_option()}}));
  SourceOptions options = source_options_from(arguments);
  options.frf.heights = heights_from(arguments);
  options.read = call.read_options();
  TestInfo info = test_info_from(arguments);
  info.sensors = options.read.sensors;
  info.settings = options.frf;
  const Sources sources =
      load_contents(call.files(), arguments.axes("--axes"), body, options, call.progress());
  return call.answer(add_job(configuration, sources, info, {}, call.progress()), "import");
}

/// Nothing stored is ever changed, so the tests in use are stored again, without the mass.
Response state_mass(const Call& call) {
  const Configuration configuration = call.configuration();
  const std::optional<double> mass_kg = pickup_mass_from(call.arguments({pickup_mass_option()}));
  if (!mass_kg) {
    throw InputError("The request needs pickup_mass_kg.");
  }
  const Sources sources = load_sources(
      {database_source(configuration.name())},
      {.database = call.bench().database, .use_stored_fit = false, .pickup_mass_kg = mass_kg},
      call.progress());
  const TestInfo info{.origin = "the tests before, with the pickup's mass stated"};
  return call.answer(add_job(configuration, sources, info, {}, call.progress()), "import");
}

Response list(const Call& call) {
  return call.answer(listing_from(call.arguments(list_options()), call.bench().database),
                     "configurations");
}

Response show(const Call& call) {
  return call.answer(show_job(call.configuration(), call.display(), call.progress()), "record");
}

Response compare(const Call& call) {
  const CompareRequest request =
      compare_request_from(call.arguments(compare_options()), call.bench().database);
  return call.answer(compare_job(request, call.progress()), "comparison");
}

Response remove(const Call& call) {
  call.configuration().remove(call.text("id"));
  return json_response(Json::object());
}

Response restore(const Call& call) {
  Configuration(call.bench().database, call.required_text("configuration"))
      .restore(call.text("id"));
  return json_response(Json::object());
}

Response redate(const Call& call) {
  return call.answer(redate_from(call.arguments(redate_options()), call.configuration()), "date");
}

template <auto Job>
Response relocate(const Call& call) {
  const Arguments arguments = call.arguments(relocation_options());
  return call.answer(
      Job(call.bench().database, arguments.required_text("NAME"), arguments.required_text("NEW")),
      "name");
}

Response export_whole(const Call& call) {
  const std::optional<std::string> name = call.text("configuration");
  std::string file = name.value_or("taplobe database") + ".zip";
  std::ranges::replace(file, '/', ' ');
  return download_response(file_contents(archive_job(call.bench().database, name), ".zip"), file);
}

Response import_whole(const Call& call) {
  const std::vector<FileBytes> files = call.files();
  if (files.size() > 1) {
    throw InputError("Import one archive at a time.");
  }
  return call.answer(
      import_job(call.bench().database, archive_parcels(files.front().bytes, files.front().name),
                 call.arguments({import_name_option()}).text("--as"), call.progress()),
      "import");
}

}  // namespace

std::vector<Route> database_routes() {
  return {{"about", Carries::nothing, about},
          {"db/list", Carries::json, list},
          {"db/summary", Carries::json, summary},
          {"db/set", Carries::json, set_attributes},
          {"db/add", Carries::file, add_files},
          {"db/show", Carries::json, show},
          {"db/compare", Carries::json, compare},
          {"db/remove", Carries::json, remove},
          {"db/restore", Carries::json, restore},
          {"db/rigid", Carries::json, declare_rigid},
          {"db/pickup-mass", Carries::json, state_mass},
          {"db/redate", Carries::json, redate},
          {"db/rename", Carries::json, relocate<rename_job>},
          {"db/copy", Carries::json, relocate<copy_job>},
          {"db/export", Carries::json, export_whole},
          {"db/import", Carries::file, import_whole}};
}

}  // namespace taplobe
