#include "workstation/report/svg.h"

#include <fmt/core.h>

#include "base/text.h"
#include "workstation/report/markup.h"

namespace taplobe::svg {

double text_width(std::string_view text) {
  constexpr double kLetterWidth = 6.9;
  return kLetterWidth * static_cast<double>(character_count(text));
}

std::vector<std::string> lines_within(std::string_view text, double width) {
  std::vector<std::string> lines(1);
  for (const std::string_view word : split(text, ' ')) {
    if (!lines.back().empty() && text_width(lines.back() + ' ') + text_width(word) > width) {
      lines.emplace_back();
    }
    lines.back().append(lines.back().empty() ? "" : " ").append(word);
  }
  return lines;
}

std::string label_at(Pixel at, std::string_view text, std::string_view anchor,
                     std::string_view colour, std::string_view more) {
  return fmt::format(
      R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" style="fill:{};stroke:{};stroke-width:3;paint-order:stroke"{}>{}</text>)",
      at.x, at.y, anchor, colour, kPaper, more, escaped(text));
}

std::string stroke(std::string_view path, std::string_view colour, double width, bool dashed) {
  return fmt::format(R"(<path d="{}" style="stroke:{}" stroke-width="{}"{}/>)", path, colour, width,
                     dashed ? R"( stroke-dasharray="6 4")" : "");
}

std::string segment(Pixel from, Pixel to) {
  return fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}", from.x, from.y, to.x, to.y);
}

TitleLines title_lines(std::string_view title, double left, double right) {
  constexpr double kWiderThanText = 1.22;
  if (title.empty()) {
    return {"", 10};
  }
  TitleLines drawn{"", 14};
  for (const std::string& line : lines_within(title, (right - left) / kWiderThanText)) {
    drawn.markup += label_at({left, drawn.bottom + 5}, line, "start", kText,
                             R"( font-size="14" font-weight="600")");
    drawn.bottom += kLineHeight;
  }
  return drawn;
}

std::string image(double width, double height, std::string_view name, std::string_view contents) {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1:.0f}" viewBox="0 0 {0} {1:.0f}" role="img" aria-label="{2}" )"
      R"(font-family="system-ui,'Segoe UI',Roboto,'DejaVu Sans',sans-serif" font-size="12" fill="none" stroke-linejoin="round">)"
      R"(<rect width="{0}" height="{1:.0f}" style="fill:{3}"/>{4}</svg>)",
      width, height, escaped(name), kPaper, contents);
}

}  // namespace taplobe::svg
