#include <chrono>
#include <cstdio>

#include "base/text.h"
#include "workstation/cli/commands.h"
#include "workstation/cli/cut_options.h"
#include "workstation/cli/source_options.h"
#include "workstation/jobs/database_job.h"

namespace taplobe {
namespace {

const Option kName{"NAME", "", "MACHINE/CONFIGURATION", true};

/// Dates order a configuration's tests, so only the one form that sorts is taken.
std::string date_from(const Arguments& arguments) {
  const std::string text = arguments.text("--date").value_or("");
  int year = 0;
  unsigned month = 0;
  unsigned day = 0;
  int length = 0;
  std::sscanf(text.c_str(), "%4d-%2u-%2u%n", &year, &month, &day, &length);
  if (arguments.has("--date") &&
      (length != 10 || text.size() != 10 || !(std::chrono::year(year) / month / day).ok())) {
    throw InputError("--date: " + in_quotes(text) +
                     " is not a date as year-month-day. Write, say, 2024-03-17.");
  }
  return text;
}

Outcome run_add(const Arguments& arguments, const Progress& progress) {
  const Configuration configuration = configuration_from(arguments);
  Attributes attributes;
  for (const std::string& setting : arguments.texts("--set")) {
    auto [key, attribute] = parse_attribute(setting);
    attributes[key] = std::move(attribute);
  }
  const SourceOptions options = source_options_from(arguments);
  TestInfo info{.date = date_from(arguments),
                .operator_name = arguments.text("--operator").value_or(""),
                .notes = arguments.text("--notes").value_or(""),
                .sensors = options.read.sensors,
                .settings = options.frf};
  SourceOptions measurements = options;
  measurements.use_stored_fit = false;
  return add_job(configuration, load_sources(arguments.texts("SOURCE"), measurements, progress),
                 info, attributes, progress);
}

Outcome run_list(const Arguments& arguments, const Progress& /*progress*/) {
  return list_job(database_from(arguments), arguments.texts("FILTER"), arguments.has("--removed"));
}

Outcome run_show(const Arguments& arguments, const Progress& progress) {
  return show_job(configuration_from(arguments), arguments.display(), progress);
}

Outcome run_compare(const Arguments& arguments, const Progress& progress) {
  return compare_job({database_from(arguments), arguments.texts("NAME"),
                      arguments.has("--cut") ? std::optional(cut_from(arguments)) : std::nullopt,
                      speeds_from(arguments), arguments.display()},
                     progress);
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

Option optional(Option option) {
  option.required = false;
  return option;
}

}  // namespace

std::vector<Command> database_commands() {
  const Option database = database_option();
  return {
      {"db add",
       "Store a test, or set a configuration's attributes",
       "taplobe db add vf2/em12 x=tap-x.csv y=tap-y.csv --set overhang=62mm",
       joined({{kName,
                optional(source_argument()),
                {"--set", "KEY=VALUE",
                 "An attribute, such as holder=HSK63; an empty value removes it", false, true},
                {"--date", "YYYY-MM-DD", "When it was tested (default: now)"},
                {"--operator", "NAME", "Who tested it"},
                {"--notes", "TEXT", "Anything else worth keeping"}},
               source_options()}),
       {},
       run_add},
      {"db list",
       "List and search the configurations",
       "taplobe db list 'overhang>60mm' holder=HSK63",
       {{"FILTER", "",
         "KEY=VALUE, with != < <= > >= or ~ (contains) for =, or a word to search for", false,
         true},
        {"--removed", "", "List the removed ones instead"},
        database},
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
       {{"NAME", "", "MACHINE/CONFIGURATION; one alone shows the drift of its modes", true, true},
        optional(cut_option()),
        speeds_option(),
        database},
       {".html", ".svg", ".csv"},
       run_compare},
      {"db export",
       "Write a configuration's compliances, model or hits; with no name, the catalogue",
       "taplobe db export vf2/em12 -o em12.uff -o em12.toml",
       {optional(kName), {"--hits", "", "The raw hits instead, as .h5 or .uff"}, database},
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
