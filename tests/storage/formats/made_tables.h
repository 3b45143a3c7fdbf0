#pragma once

#include <zip.h>

#include <deque>

#include "base/text.h"
#include "tests/storage/formats/made_files.h"

namespace taplobe::test {

/// `reference` is 0 dB, in (m/s2)/N.
inline std::string decibel_table(const std::string& heading, double reference) {
  return frf_text(heading + ";Phase (deg)", [&](double hz, Complex h) {
    return fmt::format("{};{};{}", hz, 20 * std::log10(std::abs(h) / reference),
                       std::arg(h) / kDegree);
  });
}

inline std::string parts_table(const std::string& heading, double hz_in_unit = 1, double unit = 1) {
  return frf_text(heading, [&](double hz, Complex h) {
    return fmt::format("{},{},{}", hz / hz_in_unit, h.real() / unit, h.imag() / unit);
  });
}

struct MadeSheet {
  std::string name;
  std::string rows;  ///< Cells parted by commas; a number that ends in `@` has the format.
  bool hidden = false;
};

inline std::string xlsx_bytes(const std::vector<MadeSheet>& sheets, const std::string& format) {
  std::deque<std::pair<std::string, std::string>> parts{
      {"xl/styles.xml",
       "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='" + format +
           "'/></numFmts><cellXfs><xf numFmtId='0'/><xf numFmtId='164'/></cellXfs></styleSheet>"}};
  std::string list;
  std::string links;
  for (const MadeSheet& sheet : sheets) {
    list += fmt::format("<sheet name='{0}' id='{0}' state='{1}'/>", sheet.name,
                        sheet.hidden ? "hidden" : "visible");
    links += fmt::format("<Relationship Id='{0}' Target='{0}.xml'/>", sheet.name);
    std::string xml;
    for (const std::string_view row : split(sheet.rows, '\n')) {
      xml += "<row>";
      for (const std::string_view cell : split(row, ',')) {
        const std::string_view value = cell.substr(0, cell.find('@'));
        xml += fmt::format("<c t='{}' s='{:d}'><v>{}</v></c>", parse_number(value) ? "n" : "str",
                           cell.ends_with('@'), value);
      }
      xml += "</row>";
    }
    parts.emplace_back("xl/" + sheet.name + ".xml",
                       "<worksheet><sheetData>" + xml + "</sheetData></worksheet>");
  }
  parts.emplace_back("xl/workbook.xml", "<workbook><sheets>" + list + "</sheets></workbook>");
  parts.emplace_back("xl/_rels/workbook.xml.rels", "<Relationships>" + links + "</Relationships>");
  const Scratch scratch;
  zip_t* archive = zip_open(scratch.path("made.xlsx").c_str(), ZIP_CREATE, nullptr);
  for (const auto& [path, xml] : parts) {
    zip_file_add(archive, path.c_str(), zip_source_buffer(archive, xml.data(), xml.size(), 0), 0);
  }
  zip_close(archive);
  return contents(scratch.path("made.xlsx"));
}

}  // namespace taplobe::test
