#include "storage/settings/toml_table.h"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>

#include "base/axes.h"
#include "base/error.h"
#include "base/text.h"
#include "base/typed_quantity.h"
#include "storage/disk.h"
#include "storage/text/decode.h"

namespace taplobe {

struct TomlTable::Node {
  std::shared_ptr<const toml::table> root;  ///< Owns `table`.
  const toml::table* table;
  std::string file;
  std::vector<Setting> over;
};

namespace {

/// toml++ recurses once for each part of a dotted key, with no limit of its own.
void refuse_deep_keys(std::string_view text, const std::string& name) {
  constexpr std::ptrdiff_t kMostParts = 64;
  std::size_t number = 0;
  for (const std::string_view line : split(text, '\n')) {
    ++number;
    std::ptrdiff_t parts = 0;
    char quote = 0;
    for (const char letter : line) {
      if (quote != 0) {
        quote = letter == quote ? '\0' : quote;
      } else if (letter == '"' || letter == '\'') {
        quote = letter;
      } else if (letter == '#') {
        break;
      } else if (letter == ',' || letter == '=') {
        parts = 0;
      } else if (letter == '.' && ++parts > kMostParts) {
        throw InputError(
            fmt::format("{}, line {}: a key is nested more than {} deep. Check that "
                        "this is the right file.",
                        name, number, kMostParts));
      }
    }
  }
}

/// Text pasted from a page or a mail has no-break spaces, which TOML does not take for spaces.
std::string with_plain_spaces(std::string_view text) {
  constexpr std::string_view kNoBreak = "\u00A0";
  std::string plain;
  for (std::size_t at = text.find(kNoBreak); at != std::string_view::npos;
       at = text.find(kNoBreak)) {
    plain.append(text.substr(0, at)).push_back(' ');
    text.remove_prefix(at + kNoBreak.size());
  }
  return plain.append(text);
}

std::string syntax_advice(std::string_view line) {
  if (line.find("“") != std::string_view::npos || line.find("”") != std::string_view::npos) {
    return "Replace the curly quotes by straight ones (\").";
  }
  if (line.find('\\') != std::string_view::npos) {
    return "Put text with backslashes in single quotes.";
  }

  return "Write each setting once, as key = value, with a decimal point in numbers and with "
         "words and units in quotes: depth = \"3.2 mm\".";
}

/// A number as text. Three decimals are kept as they were written, since `12.000` may be meant as
/// twelve thousand.
std::string number_text(const toml::node& node) {
  if (const auto* whole = node.as_integer()) {
    return std::to_string(whole->get());
  }
  const double value = node.value_or(0.0);
  const std::string three = fmt::format("{:.3f}", value);
  const std::size_t width = node.source().end.column - node.source().begin.column;
  return three.size() == width && parse_number(three) == value ? three : fmt::format("{}", value);
}

double quantity_of(const toml::node& node, const Dimension& dimension) {
  if (!node.is_string() && !node.is_number()) {
    throw InputError("this must be one number with its unit, in quotes.");
  }
  const std::string text = node.is_string() ? node.as_string()->get() : number_text(node);
  return parse_typed_quantity(text, dimension);
}

/// The items of a list, or the value itself.
std::vector<const toml::node*> items_of(const toml::node* node) {
  if (node == nullptr) {
    return {};
  }
  if (!node->is_array()) {
    return {node};
  }
  std::vector<const toml::node*> items;
  for (const toml::node& item : *node->as_array()) {
    items.push_back(&item);
  }
  return items;
}

void put(toml::table& table, const Setting& setting) {
  table.erase(setting.key);
  if (setting.values.size() == 1) {
    table.insert(setting.key, setting.values.front());
  } else if (!setting.values.empty()) {
    toml::array items;
    items.insert(items.cend(), setting.values.begin(), setting.values.end());
    table.insert(setting.key, std::move(items));
  }
}

}  // namespace

TomlTable::TomlTable(std::shared_ptr<const Node> node) : node_(std::move(node)) {}

TomlTable TomlTable::parse(std::string_view bytes, const std::string& name,
                           const std::vector<Setting>& over) {
  if (bytes.size() > kMaxSettingsBytes) {
    throw InputError(
        fmt::format("{}: settings are limited to {} MiB. Check that it is the right file.", name,
                    kMaxSettingsBytes >> 20));
  }
  const std::string text = with_plain_spaces(decode_text(bytes, name));
  refuse_deep_keys(text, name);
  try {
    auto root = std::make_shared<toml::table>(toml::parse(text));
    for (const Setting& setting : over) {
      put(*root, setting);
    }
    return TomlTable(std::make_shared<const Node>(Node{root, root.get(), name, over}));
  } catch (const toml::parse_error& error) {
    const std::vector<std::string_view> lines = split(text, '\n');
    const std::size_t number = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    throw InputError(fmt::format("{}, line {}: {} is not valid TOML ({}). {}", name, number,
                                 in_quotes(trimmed(lines[number - 1])), error.description(),
                                 syntax_advice(lines[number - 1])));
  }
}

void TomlTable::allow_keys(const std::vector<std::string>& allowed) const {
  for (const std::string& key : keys()) {
    if (std::ranges::find(allowed, key) == allowed.end()) {
      const std::optional<std::string> nearest = nearest_word(key, allowed);
      fail(key, nearest
                    ? fmt::format("unknown key. Did you mean {}?", in_quotes(*nearest))
                    : fmt::format("unknown key. The keys here are {}.", word_list(allowed, "and")));
    }
  }
}

std::vector<std::string> TomlTable::keys() const {
  std::vector<std::string> names;
  for (const auto& [key, value] : *node_->table) {
    names.emplace_back(key.str());
  }
  return names;
}

std::vector<Setting> TomlTable::settings() const {
  std::vector<Setting> all;
  for (const auto& [key, value] : *node_->table) {
    Setting setting{std::string(key.str()), {}, node_->file + ": " + std::string(key.str())};
    for (const toml::node* item : items_of(&value)) {
      if (item->is_string()) {
        setting.values.push_back(item->as_string()->get());
      } else if (item->is_number()) {
        setting.values.push_back(number_text(*item));
      }
    }
    if (!setting.values.empty()) {
      all.push_back(std::move(setting));
    }
  }
  return all;
}

bool TomlTable::has(std::string_view key) const { return node_->table->contains(key); }

bool TomlTable::holds_text(std::string_view key) const { return (*node_->table)[key].is_string(); }

std::optional<std::string> TomlTable::text(std::string_view key) const {
  if (has(key) && !holds_text(key)) {
    fail(key, "this must be text. Put it in quotes.");
  }
  return (*node_->table)[key].value_exact<std::string>();
}

std::optional<std::string> TomlTable::as_written(std::string_view key) const {
  if (const auto whole = (*node_->table)[key].value_exact<std::int64_t>()) {
    return std::to_string(*whole);
  }
  if (const auto date = (*node_->table)[key].value_exact<toml::date>()) {
    return fmt::format("{:04}-{:02}-{:02}", date->year, date->month, date->day);
  }
  return text(key);
}

std::optional<bool> TomlTable::flag(std::string_view key) const {
  const std::optional<bool> value = (*node_->table)[key].value_exact<bool>();
  if (has(key) && !value) {
    fail(key, "this must be true or false, without quotes.");
  }
  return value;
}

std::optional<std::int64_t> TomlTable::integer(std::string_view key) const {
  const auto node = (*node_->table)[key];
  if (!node || node.is_integer()) {
    return node.value_exact<std::int64_t>();
  }
  constexpr double kLargestExact = 9e15;
  const std::optional<double> number =
      node.is_string() ? parse_number(*text(key)) : node.value_exact<double>();
  if (!number || !(std::abs(*number) < kLargestExact) || *number != std::round(*number)) {
    fail(key, "this must be a whole number.");
  }
  return static_cast<std::int64_t>(*number);
}

std::optional<double> TomlTable::quantity(std::string_view key, const Dimension& dimension) const {
  const toml::node* node = node_->table->get(key);
  try {
    return node != nullptr ? std::optional(quantity_of(*node, dimension)) : std::nullopt;
  } catch (const InputError& error) {
    fail(key, error.what());
  }
}

std::optional<double> TomlTable::positive(std::string_view key, const Dimension& dimension) const {
  const std::optional<double> value = quantity(key, dimension);
  if (value && *value <= 0) {
    fail(key, "this must be above zero.");
  }
  return value;
}

std::optional<std::size_t> TomlTable::choice(std::string_view key,
                                             const std::vector<std::string>& choices) const {
  const std::optional<std::string> word = text(key);
  try {
    return word ? std::optional(choose_word(*word, choices)) : std::nullopt;
  } catch (const InputError& error) {
    fail(key, error.what());
  }
}

std::optional<Direction> TomlTable::direction(std::string_view key) const {
  if (!has(key)) {
    return std::nullopt;
  }
  std::optional<Direction> result;
  if (holds_text(key)) {
    result = parse_direction(*text(key));
  } else if (const std::vector<double> v = quantities(key, dimension::kRatio); v.size() == 3) {
    result = unit_direction(v[0], v[1], v[2]);
  }
  if (!result) {
    fail(key, R"(give "x", "y", "z", an angle such as "30 deg", or [x, y, z] not all zero.)");
  }
  return result;
}

std::vector<double> TomlTable::quantities(std::string_view key, const Dimension& dimension) const {
  std::vector<double> values;
  try {
    for (const toml::node* item : items_of(node_->table->get(key))) {
      values.push_back(quantity_of(*item, dimension));
    }
  } catch (const InputError& error) {
    fail(key,
         fmt::format("{}{}", values.empty() ? "" : fmt::format("entry {}: ", values.size() + 1),
                     error.what()));
  }
  return values;
}

std::vector<std::string> TomlTable::texts(std::string_view key) const {
  std::vector<std::string> values;
  for (const toml::node* item : items_of(node_->table->get(key))) {
    if (!item->is_string()) {
      fail(key, "each entry must be text. Put it in quotes.");
    }
    values.push_back(item->as_string()->get());
  }
  return values;
}

std::optional<TomlTable> TomlTable::table(std::string_view key) const {
  std::vector<TomlTable> found = tables(key);
  if (found.size() > 1) {
    fail(key, fmt::format("there can be only one. Write it once, as [{}].", key));
  }
  return found.empty() ? std::nullopt : std::optional(found.front());
}

std::vector<TomlTable> TomlTable::tables(std::string_view key) const {
  std::vector<TomlTable> found;
  for (const toml::node* item : items_of(node_->table->get(key))) {
    if (!item->is_table()) {
      fail(key, fmt::format("this must be a section: a line [[{}]] with its keys below it.", key));
    }
    found.push_back(
        TomlTable(std::make_shared<const Node>(Node{node_->root, item->as_table(), node_->file})));
  }
  return found;
}

void TomlTable::missing(std::string_view key, std::string_view example) const {
  fail(key, fmt::format("missing. Add a line such as {} = {}", key, example));
}

void TomlTable::fail(std::string_view key, std::string_view problem) const {
  const toml::node* node = node_->table->get(key);
  if (const auto set = std::ranges::find(node_->over, key, &Setting::key);
      node != nullptr && set != node_->over.end()) {
    throw InputError(fmt::format("{}: {}", set->origin, problem));
  }
  const bool whole_file = node == nullptr && node_->table == node_->root.get();
  const auto line = (node != nullptr ? node : node_->table)->source().begin.line;
  const std::string quoted = in_quotes(key);
  throw InputError(
      fmt::format("{}{}: {}{}", node_->file, whole_file ? "" : fmt::format(", line {}", line),
                  key.empty() ? "" : quoted.substr(1, quoted.size() - 2) + ": ", problem));
}

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char byte : text) {
    if (byte == '"' || byte == '\\') {
      quoted += {'\\', byte};
    } else if (static_cast<unsigned char>(byte) < ' ' || byte == '\x7F') {
      quoted += fmt::format("\\u{:04X}", static_cast<int>(static_cast<unsigned char>(byte)));
    } else {
      quoted += byte;
    }
  }
  return quoted + '"';
}

}  // namespace taplobe
