#include "workstation/report/plot_html.h"

#include <fmt/core.h>

namespace taplobe {

std::string plot_html(const Plot& plot) {
  std::string html;
  for (const SizedSvg& image : to_svgs(plot)) {
    html += fmt::format(R"(<div class="plot{}"{}>{}</div>)", image.width_px,
                        html.empty() ? "" : " hidden", image.svg);
  }
  return html;
}

}  // namespace taplobe
