#pragma once

#include <complex>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace taplobe {

/// The contents of an HDF5 group, in memory. Reading what is absent or of another type throws
/// InputError.
struct Tree {
  using Value = std::variant<std::string, std::vector<double>>;

  struct Array {
    std::variant<std::vector<double>, std::vector<std::complex<double>>> values;
    std::string unit;  ///< Stored as the dataset's attribute `units`.
  };

  std::map<std::string, Value> attributes;
  std::map<std::string, Array> arrays;
  std::map<std::string, Tree> groups;

  void set(const std::string& key, std::string text);
  void set(const std::string& key, double number);
  void set(const std::string& key, const std::optional<double>& number);  ///< Unless empty.

  bool has(const std::string& key) const { return attributes.contains(key); }
  const std::string& text(const std::string& key) const;
  const std::vector<double>& numbers(const std::string& key, std::size_t count) const;
  double number(const std::string& key) const { return numbers(key, 1).front(); }
  std::optional<double> optional_number(const std::string& key) const;

  /// Empty for an absent dataset.
  const std::vector<double>& reals(const std::string& key) const;
  const std::vector<std::complex<double>>& complexes(const std::string& key) const;

  /// A list is a group of groups named 000000, 000001 and so on.
  void append(const std::string& list, Tree item);
  std::vector<const Tree*> items(const std::string& list) const;
};

/// A whole HDF5 file, with checksums on its structure and on every array. After its end, where HDF5
/// does not look, comes a seal: the CRC-32 of all that is before it.
std::string encode_tree(const Tree& tree);

/// Both throw InputError with the cause, but not the file's name, for a damaged file. The HDF5
/// library can crash on one, so a file with no seal is read in a child process.
Tree decode_tree(std::string_view bytes);
Tree read_tree(const std::filesystem::path& file);

/// The tree as it passes between processes, without its units. Unpacking bad bytes throws
/// InputError.
std::string pack_tree(const Tree& tree);
Tree unpack_tree(std::string_view bytes);

inline constexpr int kDeepestGroup = 12;

}  // namespace taplobe
