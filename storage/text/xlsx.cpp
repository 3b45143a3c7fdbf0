#include "storage/text/xlsx.h"

#include <fmt/core.h>
#include <zip.h>

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <pugixml.hpp>

#include "base/error.h"
#include "base/units.h"
#include "storage/text/cell_format.h"
#include "storage/text/limits.h"

namespace taplobe {
namespace {

constexpr std::size_t kExcelRows = std::size_t{1} << 20;

/// Some writers give every element a namespace prefix.
std::string_view local_name(const char* qualified) {
  const std::string_view name = qualified;
  return name.substr(name.find(':') + 1);
}

std::vector<pugi::xml_node> children(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node node : parent) {
    if (local_name(node.name()) == name) {
      found.push_back(node);
    }
  }
  return found;
}

pugi::xml_node child(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node node) { return local_name(node.name()) == name; });
}

/// The text of a string item, plain or in formatted runs.
std::string string_cell(pugi::xml_node item) {
  std::string text = child(item, "t").child_value();
  for (const pugi::xml_node run : children(item, "r")) {
    text += child(run, "t").child_value();
  }
  return text;
}

class Workbook {
 public:
  Workbook(std::string_view bytes, std::string name)
      : name_(std::move(name)), bytes_left_(max_unpacked_bytes(bytes.size())) {
    zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    archive_.reset(source != nullptr ? zip_open_from_source(source, ZIP_RDONLY, nullptr) : nullptr);
    if (!archive_) {
      zip_source_free(source);
      fail("it is a zip archive that is damaged or cut short. Copy or save it again.");
    }
  }

  std::vector<Worksheet> sheets() {
    pugi::xml_document book;
    pugi::xml_document relations;
    if (!load("xl/workbook.xml", book) || !load("xl/_rels/workbook.xml.rels", relations)) {
      fail(
          "it is a zip archive but no xlsx workbook. Unpack it, or save its table as xlsx or CSV.");
    }
    if (pugi::xml_document strings; load("xl/sharedStrings.xml", strings)) {
      for (const pugi::xml_node item : children(strings.document_element(), "si")) {
        strings_.push_back(string_cell(item));
      }
    }
    read_formats();
    from_1904_ = child(book.document_element(), "workbookPr").attribute("date1904").as_bool();
    std::map<std::string, std::string> paths;
    for (const pugi::xml_node relation : relations.document_element()) {
      const std::string target = relation.attribute("Target").value();
      paths[relation.attribute("Id").value()] =
          target.starts_with('/') ? target.substr(1) : "xl/" + target;
    }
    std::vector<Worksheet> sheets;
    for (const pugi::xml_node sheet : children(child(book.document_element(), "sheets"), "sheet")) {
      const pugi::xml_attribute id =
          sheet.find_attribute([](pugi::xml_attribute a) { return local_name(a.name()) == "id"; });
      if (pugi::xml_document cells; load(paths[id.value()], cells)) {
        sheets.push_back({sheet.attribute("name").value(), text_of(cells.document_element()),
                          sheet.attribute("state").as_string("visible") != std::string("visible")});
      }
      if (sheets.size() > kMaxColumns) {
        fail(fmt::format("it has more than the limit of {} sheets. Split it.", kMaxColumns));
      }
    }
    return sheets;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(name_ + ": " + cause); }

  void spend(std::size_t bytes) {
    if (bytes > bytes_left_) {
      fail(
          "it unpacks to more than the limit of 50 times its size plus 64 MiB. Save the sheet as "
          "CSV.");
    }
    bytes_left_ -= bytes;
  }

  bool load(const std::string& path, pugi::xml_document& document) {
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        zip_fopen(archive_.get(), path.c_str(), ZIP_FL_NOCASE), zip_fclose);
    if (!file) {
      return false;
    }
    std::string xml;
    std::array<char, 1 << 16> block;
    zip_int64_t count = 0;
    while ((count = zip_fread(file.get(), block.data(), block.size())) > 0) {
      // An element costs far more memory parsed than as text.
      spend(static_cast<std::size_t>(count +
                                     4 * std::count(block.data(), block.data() + count, '<')));
      xml.append(block.data(), static_cast<std::size_t>(count));
    }
    if (count < 0 || !document.load_buffer(xml.data(), xml.size(),
                                           pugi::parse_default | pugi::parse_embed_pcdata)) {
      fail("the workbook is damaged. Open it in a spreadsheet and save it again.");
    }
    return true;
  }

  void read_formats() {
    pugi::xml_document styles;
    if (!load("xl/styles.xml", styles)) {
      return;
    }
    std::map<unsigned, CellFormat> custom;
    for (const pugi::xml_node format : child(styles.document_element(), "numFmts")) {
      custom[format.attribute("numFmtId").as_uint()] =
          CellFormat(format.attribute("formatCode").value());
    }
    for (const pugi::xml_node style : children(child(styles.document_element(), "cellXfs"), "xf")) {
      const unsigned id = style.attribute("numFmtId").as_uint();
      formats_.push_back(custom.contains(id) ? custom[id] : CellFormat::built_in(id));
    }
  }

  std::string cell_text(pugi::xml_node cell) const {
    const std::string_view type = cell.attribute("t").value();
    const pugi::xml_text value = child(cell, "v").text();
    std::string text = type == "inlineStr" ? string_cell(child(cell, "is")) : value.get();
    if (type == "s") {
      text = value.as_ullong() < strings_.size() ? strings_[value.as_ullong()] : "";
    } else if (type == "b") {
      text = value.as_bool() ? "true" : "false";
    } else if (type.empty() || type == "n") {
      const std::size_t style = cell.attribute("s").as_ullong();
      const std::optional<double> stored = style < formats_.size() && !formats_[style].is_plain()
                                               ? parse_number(text)
                                               : std::nullopt;
      text =
          stored ? formats_[style].shown(*stored, from_1904_) : ungrouped_digits(std::move(text));
    }
    std::ranges::replace_if(
        text, [](char c) { return c == '\t' || c == '\n' || c == '\r'; }, ' ');
    return text;
  }

  std::string text_of(pugi::xml_node sheet) {
    std::string text;
    std::size_t line = 1;
    for (const pugi::xml_node row : child(sheet, "sheetData")) {
      const std::size_t before = text.size();
      const std::size_t wanted =
          std::clamp<std::size_t>(row.attribute("r").as_ullong(), line, std::max(line, kExcelRows));
      text.append(wanted - line, '\n');
      line = wanted + 1;
      std::size_t tabs = 0;
      std::size_t place = 0;  // From 1.
      for (const pugi::xml_node cell : row) {
        std::size_t lettered = 0;
        for (const char* c = cell.attribute("r").value();
             *c >= 'A' && *c <= 'Z' && lettered <= kMaxColumns; ++c) {
          lettered = 26 * lettered + static_cast<std::size_t>(*c - 'A' + 1);
        }
        place = std::max(lettered, place + 1);
        if (const std::string value = cell_text(cell); !value.empty()) {
          if (place > kMaxColumns) {
            fail(fmt::format(
                "a sheet has more than the limit of {} columns. Save each signal as a column.",
                kMaxColumns));
          }
          spend(value.size());
          text.append(place - 1 - tabs, '\t').append(value);
          tabs = place - 1;
        }
      }
      text += '\n';
      spend((text.size() - before) / 2);
    }
    return text;
  }

  std::string name_;
  std::size_t bytes_left_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive_{nullptr, zip_discard};
  std::vector<std::string> strings_;
  std::vector<CellFormat> formats_;  ///< By the number of a cell's style.
  bool from_1904_ = false;
};

}  // namespace

bool is_zip(std::string_view bytes) { return bytes.starts_with("PK\3\4"); }

std::vector<Worksheet> read_workbook(std::string_view bytes, const std::string& name) {
  return Workbook(bytes, name).sheets();
}

}  // namespace taplobe
