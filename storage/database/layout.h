#pragma once

#include <string>

#include "storage/database/attribute.h"
#include "storage/database/records.h"
#include "storage/database/tree.h"

// How each value is laid out in HDF5; docs/guide/database.md describes the same for users. A name
// written here is read by every later version: add keys, and never change one's meaning.

namespace taplobe {

inline constexpr int kFormatVersion = 1;

/// A file that only a later taplobe understands.
class NewerFormat : public InputError {
 public:
  using InputError::InputError;
};

/// The bytes of a file with `root`'s contents, marked with the format, its version and `kind`.
std::string file_bytes(Tree root, const std::string& kind);

/// Throws NewerFormat, or InputError for a file that taplobe did not write.
void check_format(const Tree& root, const std::string& file_name);

Tree to_tree(const Frf& frf);
Tree to_tree(const Recording& recording);
Tree to_tree(const Model& model);
Tree to_tree(const TestInfo& info);
Tree to_tree(const TrialCut& cut);
Tree to_tree(const MeasuredCoefficients& measured);
Tree to_tree(const Attributes& attributes);
Tree to_tree(const Measurement& measurement);  ///< All but its hits' records.
Tree verdict_tree(const Hit& hit);             ///< All but its record.

Frf frf_from(const Tree& tree);
Recording recording_from(const Tree& tree);
Model model_from(const Tree& tree);
TestInfo test_info_from(const Tree& tree);
TrialCut trial_cut_from(const Tree& tree);
MeasuredCoefficients coefficients_from(const Tree& tree);
Attributes attributes_from(const Tree& tree);
Measurement measurement_from(const Tree& tree);
Hit verdict_from(const Tree& tree);

/// The group `model` of `tree`, if it is there.
std::optional<Model> model_in(const Tree& tree);

/// A list of texts that hold no line break, as one attribute.
void set_lines(Tree& tree, const std::string& key, const std::vector<std::string>& lines);
std::vector<std::string> lines_of(const Tree& tree, const std::string& key);

}  // namespace taplobe
