#include "workstation/report/findings_json.h"

namespace taplobe {

Json findings_json(const Findings& findings, const std::string& prefix) {
  const Findings causes = merged(findings);
  Json list = Json::array();
  for (const Finding& finding : causes) {
    list.push(Json::object({{"code", finding.code},
                            {"severity", to_string(finding.severity)},
                            {"text", finding.statement()},
                            {"mend", finding.mend}}));
  }
  return Json::object(
      {{prefix + "findings", std::move(list)}, {prefix + "warnings", sentences(causes)}});
}

}  // namespace taplobe
