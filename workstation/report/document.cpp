#include "workstation/report/document.h"

#include <algorithm>
#include <iterator>

#include "base/text.h"
#include "workstation/report/markup.h"
#include "workstation/report/svg.h"

namespace taplobe {
namespace {

std::string wrapped(std::string_view text) {
  constexpr std::size_t kWidth = 100;
  std::string lines;
  for (const std::string_view line : split(text, '\n')) {
    std::size_t column = 0;
    for (const std::string_view word : split(line, ' ')) {
      const std::size_t width = character_count(word);
      if (column > 0) {
        const bool fits = column + 1 + width <= kWidth;
        lines += fits ? ' ' : '\n';
        column = fits ? column + 1 : 0;
      }
      lines += word;
      column += width;
    }
    lines += '\n';
  }
  return lines;
}

std::string text_of(const Heading& heading) { return heading.text + "\n"; }
std::string text_of(const Paragraph& paragraph) { return wrapped(paragraph.text); }
std::string text_of(const Verbatim& verbatim) { return verbatim.text + "\n"; }
std::string text_of(const Plot& /*plot*/) { return ""; }
std::string text_of(const Bending& /*bending*/) { return ""; }

std::string text_of(const Table& table) {
  std::vector<std::vector<std::string>> rows{table.columns};
  rows.insert(rows.end(), table.rows.begin(), table.rows.end());
  std::vector<std::string> lines(rows.size());
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    std::size_t width = 0;
    for (std::vector<std::string>& row : rows) {
      row.resize(table.columns.size());
      std::ranges::replace(row[column], '\n', ' ');
      width = std::max(width, character_count(row[column]));
    }
    const bool numbers = holds_numbers(table, column);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::string& cell = rows[i][column];
      const std::string padding(width - character_count(cell), ' ');
      lines[i].append("  ").append(numbers ? padding + cell : cell + padding);
    }
  }
  std::string text;
  for (const std::string& line : lines) {
    if (!trimmed(line).empty()) {
      text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
    }
  }
  return text;
}

Json json_of(const Heading& heading) { return Json::object({{"heading", heading.text}}); }
Json json_of(const Verbatim& verbatim) { return Json::object({{"verbatim", verbatim.text}}); }
Json json_of(const Paragraph& paragraph) {
  return Json::object({{"paragraph", paragraph.text}, {"prominent", paragraph.prominent}});
}
Json json_of(const Table& table) {
  return Json::object({{"columns", table.columns}, {"rows", table.rows}});
}

Json picture_json(const std::vector<SizedSvg>& images, const std::string& title,
                  const std::string& caption) {
  const auto image_json = [](const SizedSvg& image) {
    return Json::object({{"svg", image.svg}, {"width_px", image.width_px}});
  };
  Json narrower = Json::array();
  for (std::size_t i = 1; i < images.size(); ++i) {
    narrower.push(image_json(images[i]));
  }
  return image_json(images.front())
      .merge(Json::object({{"narrower", narrower}, {"title", title}, {"caption", caption}}));
}

Json json_of(const Plot& plot) { return picture_json(to_svgs(plot), plot.title, plot.caption); }
Json json_of(const Bending& bending) {
  return picture_json({{svg::kPhoneWidth, to_svg(bending)}}, bending.title, "");
}

Json json_of(const std::vector<Block>& blocks) {
  Json list = Json::array();
  for (const Block& block : blocks) {
    list.push(std::visit([](const auto& kind) { return json_of(kind); }, block));
  }
  return list;
}

}  // namespace

bool holds_numbers(const Table& table, std::size_t column) {
  return std::ranges::all_of(table.rows, [&](const std::vector<std::string>& row) {
    constexpr std::size_t kLongestNumber = 24;
    return column >= row.size() || row[column].empty() ||
           (row[column].size() <= kLongestNumber &&
            row[column].find_first_of("0123456789-+<>") == 0);
  });
}

void append(std::vector<Block>& blocks, std::vector<Block> more) {
  std::ranges::move(more, std::back_inserter(blocks));
}

std::string printable(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const std::string_view letter = text.substr(0, length);
    const bool control = (letter < " " && letter != "\n" && letter != "\t") ||
                         (letter >= "\x7F" && letter < "\u00A0");
    safe += control ? "?" : letter;
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return safe;
}

std::string to_text(const std::vector<Block>& blocks) {
  std::string text;
  bool after_heading = false;
  for (const Block& block : blocks) {
    const std::string piece = std::visit([](const auto& kind) { return text_of(kind); }, block);
    if (!piece.empty()) {
      text.append(text.empty() || after_heading ? "" : "\n").append(piece);
      after_heading = std::holds_alternative<Heading>(block);
    }
  }
  return printable(text);
}

Json to_json(const Document& document) {
  return Json::object({{"title", document.title},
                       {"answer", json_of(document.answer)},
                       {"evidence", json_of(document.evidence)}});
}

}  // namespace taplobe
