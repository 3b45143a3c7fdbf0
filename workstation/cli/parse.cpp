#include "workstation/cli/parse.h"

#include <CLI/CLI.hpp>

#include "base/text.h"
#include "workstation/cli/commands.h"
#include "workstation/version.h"

namespace taplobe {
namespace {

struct Registered {
  const Command* command;
  CLI::App* app;
  std::vector<std::pair<std::string, CLI::Option*>> options;
};

CLI::App* app_for(CLI::App& program, const Command& command) {
  const std::vector<std::string_view> words = split(command.name, ' ');
  CLI::App* parent = &program;
  if (words.size() == 2) {
    const std::string group(words[0]);
    const auto found =
        program.get_subcommands([&](CLI::App* app) { return app->get_name() == group; });
    parent = found.empty() ? program.add_subcommand(group, group_summary(group))->footer("")
                           : found.front();
  }
  return parent->add_subcommand(std::string(words.back()), command.summary)
      ->footer("Example:\n  " + command.example);
}

CLI::Option* add_option(CLI::App& app, const Option& option) {
  const bool positional = !option.name.starts_with('-');
  const std::string names = option.name == "-o" ? "-o,--output" : option.name;
  if (!positional && option.value_name.empty()) {
    return app.add_flag(names, option.help)->disable_flag_override();
  }
  CLI::Option* added = app.add_option(names, CLI::callback_t(), option.help);
  added->type_name(positional ? "" : option.value_name)->required(option.required);
  if (option.repeatable) {
    added->take_all();
    if (positional) {
      added->expected(1, -1)->allow_extra_args();
    }
  }
  return added;
}

/// CLI11 lists words that it does not know; this names the first, and what was likely meant.
[[noreturn]] void refuse_word(const std::string& word, CLI::App& app, const std::string& usage) {
  std::vector<std::string> known;
  for (const CLI::App* inner : app.get_subcommands({})) {
    known.push_back(inner->get_name());
  }
  const bool wants_command = !known.empty() && !word.starts_with('-');
  if (!wants_command) {
    known.clear();
    for (const CLI::Option* option : app.get_options()) {
      if (option->nonpositional()) {
        known.push_back(option->get_name());
      }
    }
  }
  const std::optional<std::string> nearest = nearest_word(word, known);
  std::string problem = " is one argument too many. Put a value with spaces in quotes. ";
  if (wants_command || word.starts_with('-')) {
    problem = std::string(wants_command ? " is not a command. " : " is not an option here. ") +
              (nearest ? "Did you mean " + *nearest + "? " : "");
  }
  throw InputError(in_quotes(word) + problem + "See " + usage + " --help.");
}

}  // namespace

std::vector<Option> common_options(const Command& command) {
  std::vector<Option> options{{"--json", "", "Print one JSON object instead of the summary"},
                              units_option()};
  if (!command.outputs.empty()) {
    options.push_back({.name = "-o",
                       .value_name = "FILE",
                       .help = "Write " + word_list(command.outputs, "or") + "; may be repeated",
                       .repeatable = true});
  }
  return options;
}

std::variant<Invocation, std::string> parse_command_line(const std::vector<Command>& commands,
                                                         const std::vector<std::string>& words) {
  CLI::App program("taplobe: from a hammer tap to a chatter-free cut", "taplobe");
  program.set_version_flag("--version", std::string("taplobe ") + version());
  program.require_subcommand(0, 1)->allow_extras();
  program.get_formatter()->label("SUBCOMMAND", "COMMAND");
  program.group("Commands");
  program.footer("Start with \"taplobe demo\". \"taplobe COMMAND --help\" shows an example.");

  std::vector<Registered> registered;
  for (const Command& command : commands) {
    Registered entry{&command, app_for(program, command), {}};
    for (const Option& option : joined({command.options, common_options(command)})) {
      entry.options.emplace_back(option.name, add_option(*entry.app, option));
    }
    registered.push_back(std::move(entry));
  }

  // Common options may also stand before the command.
  std::vector<std::string> ordered = words;
  while (ordered.size() > 1 && ordered.front() == "--json" && ordered.back() != "--json") {
    std::rotate(ordered.begin(), ordered.begin() + 1, ordered.end());
  }
  std::string complaint;
  try {
    program.parse(std::vector<std::string>(ordered.rbegin(), ordered.rend()));
  } catch (const CLI::CallForVersion& call) {
    return std::string(call.what()) + "\n";
  } catch (const CLI::CallForHelp&) {
    return program.help();
  } catch (const CLI::ParseError& error) {
    complaint = error.what();
  }

  CLI::App* deepest = &program;
  std::string usage = "taplobe";
  while (true) {
    if (!deepest->remaining().empty() && deepest->remaining().front() != "--") {
      refuse_word(deepest->remaining().front(), *deepest, usage);
    }
    if (deepest->get_subcommands().empty()) {
      break;
    }
    deepest = deepest->get_subcommands().front();
    usage += " " + deepest->get_name();
  }
  const auto chosen = std::ranges::find(registered, deepest, &Registered::app);
  if (chosen == registered.end()) {
    throw InputError("Name a command.\n\n" + program.help());
  }
  if (!complaint.empty()) {
    throw InputError(complaint + ". For example:\n  " + chosen->command->example);
  }
  std::map<std::string, std::vector<std::string>> values;
  for (const auto& [name, option] : chosen->options) {
    if (option->count() > 0) {
      values[name] = option->results();
    }
  }
  return Invocation{chosen->command, Arguments(std::move(values))};
}

}  // namespace taplobe
