#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "storage/database/journal.h"
#include "storage/database/supply.h"

namespace taplobe {

/// Something that was stored and is no longer there, as the files that are left show it.
struct Loss {
  enum class Kind {
    test_file,  ///< Parts name a test whose own file is gone.
    result,     ///< A test that was finished has no result.
    samples,    ///< A result names raw samples that are gone.
    unknown     ///< The files' numbers have a gap.
  };
  Kind kind = Kind::unknown;

  /// Removing this gives the loss up: the test's id, that of the samples, or a gap's first number.
  std::string id;
  std::string of;                 ///< For samples, their test's id; for a gap, its last number.
  std::filesystem::path witness;  ///< The file that shows it; for a gap, the folder.

  std::vector<Supply> supplies;  ///< What a lost test held; empty if that is not known.
  std::string stored;            ///< When that test was stored, if known.
};

/// Those that were not given up. Files that were the last to be written, and that no other
/// implies, leave no trace. In a whole folder this reads names alone.
std::vector<Loss> find_losses(const Journal& journal);

/// Whether a test was stored hit by hit. `tree` is what its own file holds.
bool is_live(const Journal& journal, const Entry& test, const Tree& tree);

}  // namespace taplobe
