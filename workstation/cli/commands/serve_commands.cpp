#include <fmt/core.h>

#include <cstdio>

#include "workstation/cli/commands.h"
#include "workstation/options/source_options.h"
#include "workstation/server/server.h"

namespace taplobe {
namespace {

constexpr int kUsualPort = 8470;

Outcome run_serve(const Arguments& arguments, const Progress& progress) {
  ServerOptions options{.port = static_cast<std::uint16_t>(
                            arguments.integer("--port", 0, 65535).value_or(kUsualPort)),
                        .token = arguments.text("--token"),
                        .database = database_from(arguments),
                        .rig = arguments.text("--rig")};
  options.address = arguments.text("--listen").value_or(options.address);
  Server server(options);

  // With --json, standard output is kept for the one object at the end.
  std::FILE* screen = arguments.has("--json") ? stderr : stdout;
  fmt::print(screen, "The workstation is at {}\nDatabase: {}\n{}Ctrl-C stops it.\n", server.url(),
             options.database.string(),
             server.open_to_network()
                 ? "It is open to the network, without encryption, for whoever has that address.\n"
                 : "");
  std::fflush(screen);
  server.run(progress.stop);
  return {.json = Json::object({{"port", server.port()}})};
}

}  // namespace

std::vector<Command> serve_commands() {
  return {{.name = "serve",
           .summary = "Open the workstation: the whole job in a web page",
           .example = "taplobe serve --rig rig.toml",
           .options = {{"--port", "N", fmt::format("Port ({}); 0 picks a free one", kUsualPort)},
                       database_option(),
                       {"--rig", "FILE", "Rig to use; otherwise it is set up in the page"},
                       {"--listen", "ADDRESS",
                        "Open it to the network on this address (0.0.0.0: all); a token is then "
                        "needed"},
                       {"--token", "TEXT", "The token; otherwise a new one is made at each start"}},
           .run = run_serve}};
}

}  // namespace taplobe
