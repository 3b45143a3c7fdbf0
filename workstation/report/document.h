#pragma once

#include <string>
#include <variant>
#include <vector>

#include "base/error.h"
#include "workstation/report/arranged_findings.h"
#include "workstation/report/bending.h"
#include "workstation/report/json.h"
#include "workstation/report/plot.h"

namespace taplobe {

struct Heading {
  std::string text;
};

struct Paragraph {
  std::string text;
  bool prominent = false;  ///< The sentence that the reader came for.
};

struct Table {
  std::vector<std::string> columns;  ///< With units: "Depth (mm)".
  std::vector<std::vector<std::string>> rows;
};

/// Whether a column holds only numbers, which are set flush right.
bool holds_numbers(const Table& table, std::size_t column);

/// Text to be copied, such as a file or a command; its lines are kept as they are.
struct Verbatim {
  std::string text;
};

using Block = std::variant<Heading, Paragraph, Table, Plot, Verbatim, Bending>;

/// A result as people read it. All its text is plain text, never markup.
struct Document {
  std::string title;
  std::vector<Block> answer;    ///< Printed on the terminal (less plots); opens the report.
  std::vector<Block> evidence;  ///< In the report only, after the findings.
  std::vector<Block> closing;   ///< On the terminal only, after the findings.
  std::string subject;          ///< Which tool it is about, under the report's title.
};

/// Appends `more` to `blocks`.
void append(std::vector<Block>& blocks, std::vector<Block> more);

/// For a terminal, less any plots.
std::string to_text(const std::vector<Block>& blocks);

/// `text` with nothing in it that a terminal would obey.
std::string printable(std::string_view text);

/// One self-contained, printable page: stops, answer, other findings, evidence. A plot that opens
/// the evidence follows the answer's opening paragraph instead, and so is on the first page.
std::string to_html(const Document& document, const ArrangedFindings& findings);

/// {title, answer[], evidence[]}; each block is {heading}, {paragraph, prominent}, {columns, rows},
/// {svg, width_px, narrower[{svg, width_px}], title, caption} or {verbatim}.
Json to_json(const Document& document);

}  // namespace taplobe
