#include "workstation/jobs/shop/sheet_page.h"

#include <fmt/core.h>

#include <algorithm>

#include "fitting/coupling/predicted.h"
#include "workstation/report/markup.h"
#include "workstation/report/plot_html.h"
#include "workstation/version.h"

namespace taplobe {
namespace {

// 186 x 250 mm lies within the margins of both A4 and Letter. The chart takes what is left over.
constexpr std::string_view kSheetStyle = R"(
*{box-sizing:border-box;margin:0}
body{font:10pt/1.3 system-ui,"Segoe UI",Roboto,"DejaVu Sans",sans-serif;color:#111820;background:#fff;
print-color-adjust:exact;-webkit-print-color-adjust:exact}
main{display:flex;flex-direction:column;gap:3mm;max-width:186mm;margin:auto;padding:6mm 4mm}
main>*{flex:none}
h1,header p,dd,td,li,.box,.basis{overflow-wrap:anywhere}
header{display:flex;gap:5mm;align-items:center;border-bottom:.6mm solid;padding-bottom:2mm}
header div{min-width:0}
.number{font-size:30pt;font-weight:700;border:.7mm solid;padding:0 3mm;white-space:nowrap}
h1{font-size:18pt;line-height:1.15}
dt,th,footer,.basis,.kind{color:#48535f;font-size:8pt}
.box{border:.4mm solid;border-left-width:2mm;padding:1.5mm 3mm}
.approved{border-color:#17703a;font-weight:600}
.open{border-color:#a86400;background:#fff7e8;font-weight:600}
.stop{border-color:#b3261e;background:#fdecea}
.simulated{border-style:dashed;border-left-width:.4mm;font-weight:600}
dl{display:grid;gap:2mm 4mm;grid-template-columns:repeat(auto-fit,minmax(38mm,1fr))}
dl div{min-width:0}
.figures div{border:.3mm solid #8a949f;padding:1.5mm 3mm}
.figures dd{font-size:21pt;font-weight:700;line-height:1.1;font-variant-numeric:tabular-nums}
.figures small{font-size:9pt;font-weight:400;white-space:nowrap}
.facts{grid-template-columns:repeat(auto-fill,minmax(38mm,1fr))}
.facts dd{font-size:11pt;font-weight:600}
figure svg{display:block;width:100%;height:auto}
table{border-collapse:collapse;width:100%;font-size:9pt}
th,td{text-align:left;padding:.6mm 2mm .6mm 0;border-bottom:.2mm solid #c9cfd6}
ul{padding-left:5mm;font-size:8.5pt}
footer{margin-top:auto;border-top:.2mm solid #8a949f;padding-top:1mm}
@page{margin:12mm}
@media print{
main{width:186mm;height:250mm;padding:0;overflow:hidden}
main>figure{flex:0 1 105mm;min-height:0}
figure div,figure svg{height:100%}
h1,header p,.facts dd,li span,.basis,.box span,td span{display:-webkit-box;-webkit-box-orient:vertical;
-webkit-line-clamp:2;overflow:hidden}
.box span{-webkit-line-clamp:3}header p,td span{-webkit-line-clamp:1}}
)";

std::string entries_html(const std::vector<SetUpSheet::Entry>& entries, const char* kind) {
  std::string html;
  for (const SetUpSheet::Entry& entry : entries) {
    html += fmt::format("<div><dt>{}</dt><dd>{}{}</dd></div>\n", escaped(entry.label),
                        escaped(entry.value),
                        entry.unit.empty() ? "" : " <small>" + escaped(entry.unit) + "</small>");
  }
  return entries.empty() ? "" : fmt::format("<dl class=\"{}\">{}</dl>\n", kind, html);
}

std::string box_html(const char* kind, const std::string& text) {
  return fmt::format("<p class=\"box {}\"><span>{}</span></p>\n", kind, escaped(text));
}

std::string boxes_html(const SetUpSheet& sheet, const ArrangedFindings& findings) {
  constexpr std::size_t kMostStops = 3;
  std::string html =
      findings.simulated ? box_html("simulated", findings.simulated->sentence()) : "";
  if (has_code(findings.beside, kPredicted)) {
    html += box_html("simulated", "Predicted: this tool was never tapped.");
  }
  for (std::size_t i = 0; i < std::min(findings.stops.size(), kMostStops); ++i) {
    html += box_html("stop", stop_heading(findings.stops[i]) + " " + findings.stops[i].statement());
  }
  return html + box_html(sheet.approved ? "approved" : "open", sheet.standing);
}

std::string others_html(const Table& table) {
  const auto row_html = [](const std::vector<std::string>& cells, const char* tag) {
    std::string row;
    for (const std::string& cell : cells) {
      row += fmt::format("<{0}><span>{1}</span></{0}>", tag, escaped(cell));
    }
    return "<tr>" + row + "</tr>\n";
  };
  std::string rows;
  for (const std::vector<std::string>& row : table.rows) {
    rows += row_html(row, "td");
  }
  return rows.empty() ? "" : "<table>" + row_html(table.columns, "th") + rows + "</table>\n";
}

std::string cautions_html(const Findings& cautions) {
  std::string items;
  for (const Finding& caution : cautions) {
    items += fmt::format("<li><span>{}</span></li>\n", escaped(caution.sentence()));
  }
  return items.empty() ? "" : "<ul>" + items + "</ul>\n";
}

}  // namespace

std::string to_html(const SetUpSheet& sheet, const ArrangedFindings& findings) {
  return fmt::format(
      R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Set-up sheet: {machine} {number} {tool}</title><style>{style}{plot_style}</style></head><body><main>
<header>{badge}<div><p class="kind">SET-UP SHEET</p><h1>{tool}</h1><p>{machine}: {cut}</p></div></header>
{boxes}{figures}{facts}<figure>{chart}</figure>
<p class="basis">{basis}</p>
{others}{cautions}<footer>Printed on {printed} by taplobe {version}. These figures hold for this holder and stick-out on this machine. If one of them changes, tap again.</footer>
</main></body></html>
)",
      fmt::arg("machine", escaped(sheet.machine)), fmt::arg("number", escaped(sheet.number)),
      fmt::arg("tool", escaped(sheet.tool)), fmt::arg("style", kSheetStyle),
      fmt::arg("plot_style", kPlotWidthsStyle),
      fmt::arg("badge",
               sheet.number.empty() ? "" : "<b class=\"number\">" + escaped(sheet.number) + "</b>"),
      fmt::arg("cut", escaped(sheet.cut)), fmt::arg("boxes", boxes_html(sheet, findings)),
      fmt::arg("figures", entries_html(sheet.figures, "figures")),
      fmt::arg("facts", entries_html(sheet.facts, "facts")),
      fmt::arg("chart", plot_html(sheet.chart)), fmt::arg("basis", escaped(sheet.basis)),
      fmt::arg("others", others_html(sheet.other_cuts)),
      fmt::arg("cautions", cautions_html(findings.beside)),
      fmt::arg("printed", escaped(sheet.printed)), fmt::arg("version", version()));
}

}  // namespace taplobe
