#include "workstation/cli/commands.h"
#include "workstation/jobs/database_job.h"
#include "workstation/options/database_options.h"
#include "workstation/options/source_options.h"

namespace taplobe {
namespace {

const Option kName{"NAME", "", "MACHINE/CONFIGURATION", true};

Outcome run_add(const Arguments& arguments, const Progress& progress) {
  const Configuration configuration = configuration_from(arguments);
  const Attributes attributes = attributes_from(arguments);
  const SourceOptions options = source_options_from(arguments);
  TestInfo info = test_info_from(arguments);
  info.sensors = options.read.sensors;
  info.settings = options.frf;
  SourceOptions measurements = options;
  measurements.use_stored_fit = false;
  return add_job(configuration, load_sources(arguments.texts("SOURCE"), measurements, progress),
                 info, attributes, progress);
}

Outcome run_list(const Arguments& arguments, const Progress& /*progress*/) {
  return listing_from(arguments, database_from(arguments));
}

Outcome run_show(const Arguments& arguments, const Progress& progress) {
  return show_job(configuration_from(arguments), arguments.display(), progress);
}

Outcome run_compare(const Arguments& arguments, const Progress& progress) {
  return compare_job(compare_request_from(arguments, database_from(arguments)), progress);
}

Outcome run_export(const Arguments& arguments, const Progress& progress) {
  if (!arguments.has("-o")) {
    throw InputError("Say where to export to, as in -o tool.uff, -o model.toml or -o report.html.");
  }
  if (!arguments.has("NAME")) {
    return list_job(database_from(arguments), {});
  }
  return arguments.has("--hits") ? hits_job(configuration_from(arguments), progress)
                                 : run_show(arguments, progress);
}

Outcome run_verify(const Arguments& arguments, const Progress& progress) {
  return verify_job(database_from(arguments), progress);
}

Outcome changed(const Configuration& configuration, const std::string& id,
                const std::string& sentence) {
  return {.json = Json::object(
              {{"name", configuration.name()}, {"id", id.empty() ? Json() : Json(id)}}),
          .document = {.answer = {Paragraph{sentence}}}};
}

std::string part_name(const Configuration& configuration, const std::string& id) {
  return id.empty() ? configuration.name() : id + " of " + configuration.name();
}

Outcome run_remove(const Arguments& arguments, const Progress& /*progress*/) {
  const Configuration configuration = configuration_from(arguments);
  configuration.remove(arguments.text("ID"));
  const std::string id = arguments.text("ID").value_or("");
  return changed(
      configuration, id,
      "Removed " + part_name(configuration, id) + ". taplobe db restore brings it back.");
}

Outcome run_restore(const Arguments& arguments, const Progress& /*progress*/) {
  const Configuration configuration = configuration_from(arguments);
  const std::string id = configuration.restore(arguments.text("ID"));
  return changed(configuration, id, "Restored " + part_name(configuration, id) + ".");
}

}  // namespace

std::vector<Command> database_commands() {
  const Option database = database_option();
  return {
      {"db add",
       "Store a test, or set a configuration's attributes",
       "taplobe db add vf2/em12 x=tap-x.csv y=tap-y.csv --set overhang=62mm",
       joined({{kName, source_argument().not_required(), attributes_option(), test_date_option()},
               tester_options(),
               source_options()}),
       {},
       run_add},
      {"db list",
       "List and search the configurations",
       "taplobe db list 'overhang>60mm' holder=HSK63",
       joined({list_options(), {database}}),
       {".csv", ".html"},
       run_list},
      {"db show",
       "A configuration's tests, modes and trial cuts",
       "taplobe db show vf2/em12 -o em12.html",
       {kName, database},
       {".html"},
       run_show},
      {"db compare",
       "Several configurations side by side, or one through its history",
       "taplobe db compare vf2/em12 vf2/em12-long --cut slot.toml -o compared.html",
       joined({compare_options(), {database}}),
       {".html", ".svg", ".csv"},
       run_compare},
      {"db export",
       "Write a configuration's compliances, model or hits; with no name, the catalogue",
       "taplobe db export vf2/em12 -o em12.uff -o em12.toml",
       {kName.not_required(), {"--hits", "", "The raw hits instead, as .h5 or .uff"}, database},
       {".toml", ".csv", ".uff", ".unv", ".frf", ".h5", ".html"},
       run_export},
      {"db verify",
       "Read every file to its end and name any that is damaged",
       "taplobe db verify",
       {database},
       {},
       run_verify},
      {"db remove",
       "Hide a configuration, or one test, fit or batch of trial cuts",
       "taplobe db remove vf2/em12 3",
       {kName, {"ID", "", "An id from db show, or its leading number"}, database},
       {},
       run_remove},
      {"db restore",
       "Undo a removal",
       "taplobe db restore vf2/em12",
       {kName, {"ID", "", "What to bring back (default: the latest removal)"}, database},
       {},
       run_restore}};
}

}  // namespace taplobe
