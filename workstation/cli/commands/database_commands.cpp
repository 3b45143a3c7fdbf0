#include <algorithm>

#include "base/text.h"
#include "storage/database/relocation.h"
#include "storage/disk.h"
#include "storage/text/limits.h"
#include "workstation/cli/commands.h"
#include "workstation/jobs/database_job.h"
#include "workstation/options/database_options.h"
#include "workstation/options/source_options.h"

namespace taplobe {
namespace {

const Option kName{"NAME", "", "MACHINE/CONFIGURATION", true};

Outcome run_add(const Arguments& arguments, const Progress& progress) {
  const Configuration configuration = configuration_from(arguments);
  configuration.require_writable();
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

std::optional<std::string> stored_name(const Arguments& arguments, const std::string& option) {
  const std::optional<std::string> typed = arguments.text(option);
  return typed ? std::optional(without_database_prefix(*typed)) : std::nullopt;
}

Outcome export_part(const Arguments& arguments, const Progress& progress) {
  if (!arguments.has("NAME")) {
    return list_job(database_from(arguments), {});
  }
  return arguments.has("--hits") ? hits_job(configuration_from(arguments), progress)
                                 : run_show(arguments, progress);
}

Outcome run_export(const Arguments& arguments, const Progress& progress) {
  const std::vector<std::string> outputs = arguments.texts("-o");
  if (outputs.empty()) {
    throw InputError(
        "Say where to export to, as in -o tool.uff, -o model.toml or, for another database, -o "
        "tool.zip.");
  }
  const auto archives = std::ranges::count(outputs, std::string(".zip"), extension_of);
  if (archives == 0) {
    return export_part(arguments, progress);
  }
  Outcome whole = archive_job(database_from(arguments), stored_name(arguments, "NAME"));
  if (archives == std::ssize(outputs)) {
    return whole;
  }
  Outcome outcome = export_part(arguments, progress);
  outcome.files.merge(whole.files);
  outcome.json.merge(whole.json);
  add_findings(outcome.findings, whole.findings);
  return outcome;
}

Outcome run_database_import(const Arguments& arguments, const Progress& progress) {
  const std::string path = arguments.required_text("FILE");
  std::string bytes;
  std::vector<Parcel> parcels;
  if (std::error_code absent; std::filesystem::is_directory(path, absent)) {
    std::ranges::transform(folders_under(path, std::nullopt), std::back_inserter(parcels),
                           parcel_of);
  } else {
    bytes = read_bytes(path, kMaxFileBytes);
    parcels = archive_parcels(bytes, path);
  }
  return import_job(database_from(arguments), std::move(parcels), stored_name(arguments, "--as"),
                    progress);
}

Outcome run_rename(const Arguments& arguments, const Progress& /*progress*/) {
  return rename_job(database_from(arguments), stored_name(arguments, "NAME").value(),
                    stored_name(arguments, "NEW").value());
}

Outcome run_copy(const Arguments& arguments, const Progress& /*progress*/) {
  return copy_job(database_from(arguments), stored_name(arguments, "NAME").value(),
                  stored_name(arguments, "NEW").value());
}

Outcome run_redate(const Arguments& arguments, const Progress& /*progress*/) {
  return redate_from(arguments, configuration_from(arguments));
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
       "Write a configuration's compliances, model or hits, or the catalogue; .zip holds "
       "everything",
       "taplobe db export vf2/em12 -o em12.uff -o em12.toml",
       {kName.not_required(),
        {"--hits", "", "The raw hits or a shaker's samples instead, as .h5 or .uff"},
        database},
       {".toml", ".csv", ".uff", ".unv", ".frf", ".h5", ".html", ".zip"},
       run_export},
      {"db import",
       "Take in another database's export, or its folder, whole",
       "taplobe db import laptop.zip",
       {{"FILE", "", "A .zip file of db export, or a database's folder", true},
        import_name_option(),
        database},
       {},
       run_database_import},
      {"db rename",
       "Rename a configuration or, with two names that have no slash, a machine",
       "taplobe db rename vf2/em12 vf2/T7-em12",
       joined({relocation_options(), {database}}),
       {},
       run_rename},
      {"db copy",
       "Copy a configuration with its whole history",
       "taplobe db copy vf2/em12 vf2/em12-spare",
       joined({relocation_options(), {database}}),
       {},
       run_copy},
      {"db redate",
       "Correct or confirm a test's date",
       "taplobe db redate vf2/em12 2 2024-03-17",
       joined({{kName}, redate_options(), {database}}),
       {},
       run_redate},
      {"db verify",
       "Read every file to its end and name what is damaged, missing or misdated",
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
