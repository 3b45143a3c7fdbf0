#pragma once

#include <vector>

#include "storage/database/records.h"
#include "storage/database/tree.h"

namespace taplobe {

/// A compliance that a test supplies. A newer test that supplies the same replaces it.
struct Supply {
  Axes axes;
  Body body = Body::tool;
};

bool supplied(const std::vector<Supply>& supplies, const Supply& wanted);

/// A model stands for every compliance among the machine axes along which it moves.
std::vector<Supply> supplies_of(const Model& model);
std::vector<Supply> supplies_of(const StoredTest& test);

/// A test's own file lists them, so that it is known what a lost result held.
void set_supplies(Tree& tree, const std::vector<Supply>& supplies);
std::vector<Supply> supplies_in(const Tree& tree);

}  // namespace taplobe
