#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/text.h"
#include "storage/database/layout.h"

// The small fields that several of the stored values share. Reading a bad one throws InputError.

namespace taplobe::fields {

/// In the order of their enumeration.
using Names = std::vector<std::string>;

inline const Names kBodies{"tool", "workpiece"};

template <typename Enum>
void set_name(Tree& tree, const std::string& key, const Names& names, Enum value) {
  tree.set(key, names.at(static_cast<std::size_t>(value)));
}

template <typename Enum>
Enum named(const Tree& tree, const std::string& key, const Names& names) {
  return static_cast<Enum>(choose_word(tree.text(key), names));
}

void require(bool holds, const char* problem);

double positive(const Tree& tree, const std::string& key);

void set_direction(Tree& tree, const std::string& key, const std::optional<Direction>& direction);

Direction direction_in(const Tree& tree, const std::string& key);

void set_band(Tree& tree, const Band& band);

Band band_in(const Tree& tree);

void set_heights(Tree& tree, const TapHeights& heights);

TapHeights heights_in(const Tree& tree);

/// `key` is zero for an unknown mass, and `mass_stated` tells that from a stated zero.
void set_mass(Tree& tree, const std::string& key, const std::optional<double>& mass_kg);

/// Where a file does not say whether a mass of zero was stated, `zero_is_stated` does.
std::optional<double> mass_in(const Tree& tree, const std::string& key, bool zero_is_stated);

/// The list `findings`, and the same as sentences under `key`.
void set_findings(Tree& tree, const std::string& key, const Findings& findings);

Findings findings_in(const Tree& tree, const std::string& key);

}  // namespace taplobe::fields
