#pragma once

#include <string>
#include <string_view>

#include "workstation/report/plot.h"

namespace taplobe {

/// The plot in each of its widths, for a file that runs no script. The widest shows, unless
/// kPlotWidthsStyle finds the screen too narrow for it.
std::string plot_html(const Plot& plot);

/// An image gives way to the next once it would be shrunk to about 85%.
inline constexpr std::string_view kPlotWidthsStyle = R"(
@media screen and (max-width:759px){.plot860{display:none}.plot560{display:block}}
@media screen and (max-width:519px){.plot560{display:none}.plot330{display:block}}
)";

}  // namespace taplobe
