#include "tests/support/files.h"

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "tests/support/paths.h"

namespace taplobe::test {

Scratch::Scratch() {
  std::string pattern = std::filesystem::temp_directory_path() / "taplobe-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) {
    throw std::runtime_error("Cannot make " + pattern);
  }
  folder_ = pattern;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::path(std::string_view name) const {
  return name.empty() ? folder_ : folder_ / name;
}

std::string Scratch::write(std::string_view name, std::string_view bytes) const {
  const std::filesystem::path file = path(name);
  std::filesystem::create_directories(file.parent_path());
  std::ofstream(file, std::ios::binary) << bytes;
  return file;
}

std::string contents(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    throw std::runtime_error("Cannot read " + path.string());
  }
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

std::string source_file(std::string_view relative) {
  return std::filesystem::path(kSourceFolder) / relative;
}

std::string public_data(std::string_view relative) {
  const char* chosen = std::getenv("TAPLOBE_DATA");
  const std::filesystem::path folder = chosen != nullptr ? chosen : source_file("../shared/data");
  return (folder / relative).lexically_normal();
}

}  // namespace taplobe::test
