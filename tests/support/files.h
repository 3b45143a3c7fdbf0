#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace taplobe::test {

/// A fresh folder that is removed with this object.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::string path(std::string_view name = "") const;
  std::string write(std::string_view name, std::string_view bytes) const;  ///< Returns the path.

 private:
  std::filesystem::path folder_;
};

std::string contents(const std::filesystem::path& path);

/// A file of the project, such as `config/materials.toml`.
std::string source_file(std::string_view relative);

/// A public measured file, kept outside the project in ../shared/data or $TAPLOBE_DATA.
std::string public_data(std::string_view relative = "");

}  // namespace taplobe::test

#define SKIP_WITHOUT_PUBLIC_DATA()                                                             \
  if (!std::filesystem::exists(::taplobe::test::public_data())) {                              \
    GTEST_SKIP() << "The public measured files are not at " << ::taplobe::test::public_data(); \
  }
