#include "storage/database/tree.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "base/text.h"

namespace taplobe {
namespace {

[[noreturn]] void malformed(const std::string& key) {
  throw InputError(in_quotes(key) + " is missing or malformed");
}

template <typename T>
const T& attribute_as(const Tree& tree, const std::string& key) {
  const auto found = tree.attributes.find(key);
  if (found == tree.attributes.end() || !std::holds_alternative<T>(found->second)) {
    malformed(key);
  }
  return std::get<T>(found->second);
}

template <typename T>
const std::vector<T>& array_as(const Tree& tree, const std::string& key) {
  static const std::vector<T> none;
  const auto found = tree.arrays.find(key);
  if (found == tree.arrays.end()) {
    return none;
  }
  const auto* values = std::get_if<std::vector<T>>(&found->second.values);
  const auto is_nan = [](T value) { return std::isnan(std::real(value) + std::imag(value)); };
  if (values == nullptr || std::ranges::any_of(*values, is_nan)) {
    malformed(key);
  }
  return *values;
}

}  // namespace

void Tree::set(const std::string& key, std::string text) { attributes[key] = std::move(text); }
void Tree::set(const std::string& key, double number) { attributes[key] = std::vector{number}; }
void Tree::set(const std::string& key, const std::optional<double>& number) {
  if (number) {
    set(key, *number);
  }
}

const std::string& Tree::text(const std::string& key) const {
  return attribute_as<std::string>(*this, key);
}

const std::vector<double>& Tree::numbers(const std::string& key, std::size_t count) const {
  const auto& values = attribute_as<std::vector<double>>(*this, key);
  if (values.size() != count) {
    malformed(key);
  }
  return values;
}

std::optional<double> Tree::optional_number(const std::string& key) const {
  return has(key) ? std::optional(number(key)) : std::nullopt;
}

const std::vector<double>& Tree::reals(const std::string& key) const {
  return array_as<double>(*this, key);
}

const std::vector<std::complex<double>>& Tree::complexes(const std::string& key) const {
  return array_as<std::complex<double>>(*this, key);
}

void Tree::append(const std::string& list, Tree item) {
  std::map<std::string, Tree>& entries = groups[list].groups;
  entries.emplace(fmt::format("{:06}", entries.size()), std::move(item));
}

std::vector<const Tree*> Tree::items(const std::string& list) const {
  std::vector<const Tree*> entries;
  if (const auto found = groups.find(list); found != groups.end()) {
    for (const auto& [number, entry] : found->second.groups) {
      entries.push_back(&entry);
    }
  }
  return entries;
}

}  // namespace taplobe
