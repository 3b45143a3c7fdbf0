#include "storage/settings/frame_materials.h"
#include "workstation/jobs/study/cutter_job.h"
#include "workstation/jobs/study_job.h"
#include "workstation/server/api/routes.h"

namespace taplobe {
namespace {

using Study = Outcome (*)(const Call&, const PreparedStructure&, const StudyRequest&);

Outcome modes(const Call& call, const PreparedStructure& prepared, const StudyRequest& request) {
  return modes_study_job(prepared, request,
                         {.wanted_depth_m = call.positive("depth_mm", kMillimetre)},
                         call.progress());
}

Outcome orientation(const Call& call, const PreparedStructure& prepared,
                    const StudyRequest& request) {
  return orientation_study_job(prepared, request, call.progress());
}

Outcome absorber(const Call& call, const PreparedStructure& prepared, const StudyRequest& request) {
  return absorber_study_job(prepared, request, {.mass_kg = call.required_positive("mass_kg")},
                            call.progress());
}

Outcome flexible_tool(const Call& call, const PreparedStructure& prepared,
                      const StudyRequest& request) {
  FlexibleToolOptions options;
  options.mass_kg = call.positive("mass_kg").value_or(options.mass_kg);
  options.deflection_m = call.positive("deflection_mm", kMillimetre).value_or(options.deflection_m);
  return flexible_tool_study_job(prepared, request, options, call.progress());
}

Outcome cutter(const Call& call, const PreparedStructure& prepared, const StudyRequest& request) {
  return cutter_study_job(prepared, request, {}, call.progress());
}

Outcome scale(const Call& call, const PreparedStructure& prepared, const StudyRequest& request) {
  const ScaleOptions options{.length_ratio = call.required_positive("ratio"),
                             .model = frame_material(call.required_text("model_material")),
                             .machine = frame_material(call.required_text("machine_material"))};
  return scale_study_job(prepared, request, options, request.display, call.progress());
}

Route study_route(const std::string& kind, Study study) {
  return {"study/" + kind, Carries::json, [=](const Call& call) {
            const StudyRequest request{call.cut(), call.speeds(), call.display()};
            return call.answer(study(call, call.loaded()->prepared, request), kind + " study");
          }};
}

}  // namespace

std::vector<Route> study_routes() {
  return {study_route("modes", modes),       study_route("orientation", orientation),
          study_route("absorber", absorber), study_route("flexible-tool", flexible_tool),
          study_route("cutter", cutter),     study_route("scale", scale)};
}

}  // namespace taplobe
