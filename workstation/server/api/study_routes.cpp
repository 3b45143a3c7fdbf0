#include "workstation/options/studies.h"
#include "workstation/server/api/routes.h"

namespace taplobe {

std::vector<Route> study_routes() {
  std::vector<Route> routes;
  for (const Study& study : studies()) {
    const auto respond = [study](const Call& call) {
      const auto load = [&] { return call.loaded()->prepared; };
      return call.answer(study.run(call.arguments(study.options), load, call.progress()),
                         study.name + " study");
    };
    routes.push_back({"study/" + study.name, Carries::json, respond});
  }
  return routes;
}

}  // namespace taplobe
