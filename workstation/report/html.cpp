#include <fmt/core.h>

#include <algorithm>

#include "workstation/report/document.h"
#include "workstation/report/markup.h"
#include "workstation/report/plot_html.h"
#include "workstation/version.h"

namespace taplobe {
namespace {

constexpr std::string_view kStyle = R"(
body{font:15px/1.5 system-ui,"Segoe UI",Roboto,"DejaVu Sans",sans-serif;color:#1c2530;background:#fff;
max-width:880px;margin:0 auto;padding:32px 24px}
header{border-bottom:2px solid #1c2530;margin-bottom:20px}
header p,footer{color:#5a6675;font-size:12px;margin:0}
header p{letter-spacing:.12em;text-transform:uppercase}
footer{border-top:1px solid #d5dae1;margin-top:32px;padding-top:8px}
h1{font-size:25px;line-height:1.25;margin:4px 0 10px;overflow-wrap:anywhere}
.subject{font-weight:600;margin:-4px 0 10px;overflow-wrap:anywhere}
h2{font-size:17px;margin:28px 0 8px;break-after:avoid}
p{margin:8px 0;overflow-wrap:anywhere}
.prominent{font-size:19px;font-weight:600;background:#edf4fa;border-left:4px solid #14609e;padding:12px 16px}
.warnings{background:#fff7e8;border-left:4px solid #b86e00;padding:2px 16px 6px;margin:20px 0}
.warnings h2{margin:10px 0 4px}.warnings ul{margin:6px 0;padding-left:20px}
.stop{background:#fdecea;border-left:4px solid #b3261e;padding:2px 16px 6px;margin:12px 0}
.stop h2{font-size:19px;margin:10px 0 4px}
.simulated{border:1px dashed #5a6675;padding:6px 12px;font-weight:600}
details{color:#5a6675;font-size:14px;margin:12px 0}
.table{overflow-x:auto}
table{border-collapse:collapse;margin:10px 0;font-variant-numeric:tabular-nums;font-size:14px}
th,td{text-align:left;padding:5px 11px;border-bottom:1px solid #e3e7ec;vertical-align:top}
th{font-size:12px;color:#5a6675;border-bottom:1px solid #1c2530;vertical-align:bottom}
.number{text-align:right}td.number{white-space:nowrap}
pre{background:#f4f6f8;padding:10px 14px;overflow-x:auto}
figure{margin:16px 0;break-inside:avoid}tr{break-inside:avoid}
figure svg{display:block;max-width:100%;height:auto;margin:0 auto}
figcaption{font-size:13px;color:#5a6675;margin-top:4px}
figure.bending{display:inline-block;margin:8px 24px 8px 0;vertical-align:top}
@media screen and (max-width:440px){body{padding:20px 14px}figure.bending{margin-right:0}}
@page{margin:16mm}
@media print{body{padding:0;font-size:12px;print-color-adjust:exact}table{font-size:11px}}
)";

std::string html_of(const Heading& heading) {
  return fmt::format("<h2>{}</h2>\n", escaped(heading.text));
}

std::string html_of(const Paragraph& paragraph) {
  return fmt::format("<p{}>{}</p>\n", paragraph.prominent ? " class=\"prominent\"" : "",
                     escaped(paragraph.text));
}

std::string html_of(const Verbatim& verbatim) {
  return fmt::format("<pre>{}</pre>\n", escaped(verbatim.text));
}

std::string html_of(const Plot& plot) {
  return fmt::format("<figure>{}<figcaption>{}</figcaption></figure>\n", plot_html(plot),
                     escaped(plot.caption));
}

std::string html_of(const Bending& bending) {
  return fmt::format("<figure class=\"bending\">{}</figure>\n", to_svg(bending));
}

std::string html_of(const Table& table) {
  std::vector<const char*> classes;
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    classes.push_back(holds_numbers(table, column) ? " class=\"number\"" : "");
  }
  const auto row_of = [&](const std::vector<std::string>& cells, const char* tag) {
    std::string row = "<tr>";
    for (std::size_t i = 0; i < std::min(cells.size(), classes.size()); ++i) {
      row += fmt::format("<{0}{1}>{2}</{0}>", tag, classes[i], escaped(cells[i]));
    }
    return row + "</tr>\n";
  };
  const bool titled = !std::ranges::all_of(table.columns, &std::string::empty);
  std::string html = "<div class=\"table\"><table>";
  html += titled ? "<thead>" + row_of(table.columns, "th") + "</thead>" : "";
  for (const std::vector<std::string>& row : table.rows) {
    html += row_of(row, "td");
  }
  return html + "</table></div>\n";
}

std::string list_of(const Findings& findings) {
  std::string items;
  for (const Finding& finding : findings) {
    items += fmt::format("<li>{}</li>\n", escaped(finding.sentence()));
  }
  return "<ul>" + items + "</ul>";
}

std::string leading_html(const ArrangedFindings& findings) {
  std::string html;
  for (const Finding& stop : findings.stops) {
    html += fmt::format("<div class=\"stop\"><h2>{}</h2><p>{}</p></div>\n",
                        escaped(stop_heading(stop)), escaped(stop.statement()));
  }
  if (findings.simulated) {
    html += fmt::format("<p class=\"simulated\">{}</p>\n", escaped(findings.simulated->sentence()));
  }
  return html;
}

std::string following_html(const ArrangedFindings& findings) {
  std::string html;
  if (!findings.beside.empty()) {
    html += "<div class=\"warnings\"><h2>Keep in mind</h2>" + list_of(findings.beside) + "</div>\n";
  }
  if (!findings.folded.empty()) {
    html += fmt::format("<details><summary>Further findings ({})</summary>{}</details>\n",
                        findings.folded.size(), list_of(findings.folded));
  }
  return html;
}

std::string html_of(const std::vector<Block>& blocks) {
  std::string html;
  for (const Block& block : blocks) {
    html += std::visit([](const auto& kind) { return html_of(kind); }, block);
  }
  return html;
}

}  // namespace

std::string to_html(const Document& document, const ArrangedFindings& findings) {
  std::vector<Block> answer = document.answer;
  std::vector<Block> evidence = document.evidence;
  if (!answer.empty() && std::holds_alternative<Paragraph>(answer.front()) && !evidence.empty() &&
      std::holds_alternative<Plot>(evidence.front())) {
    answer.insert(answer.begin() + 1, std::move(evidence.front()));
    evidence.erase(evidence.begin());
  }
  const std::string subject =
      document.subject.empty() ? ""
                               : "<div class=\"subject\">" + escaped(document.subject) + "</div>";
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0}</title><style>{1}{7}</style></head><body>
<header><p>taplobe report</p><h1>{0}</h1>{6}</header>
{2}{3}{4}<footer>Made by taplobe {5}.</footer></body></html>
)",
                     escaped(document.title), kStyle, leading_html(findings) + html_of(answer),
                     following_html(findings), html_of(evidence), version(), subject,
                     kPlotWidthsStyle);
}

}  // namespace taplobe
