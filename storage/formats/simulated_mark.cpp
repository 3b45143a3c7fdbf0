#include "storage/formats/simulated_mark.h"

#include <fmt/core.h>

#include <cstdint>

#include "storage/database/hdf5_file.h"
#include "storage/formats/bytes.h"

namespace taplobe {
namespace {

constexpr std::string_view kMarkWords = "Simulated by taplobe";
constexpr std::size_t kMarkWithinBytes = 256;

/// A column and not a comment, which a script would take for the headings or for a row.
std::string with_mark_column(std::string_view csv) {
  const std::string heading = fmt::format(",{}", kSimulatedLabel);
  std::string marked;
  bool quoted = false;
  bool in_headings = true;
  for (const char letter : csv) {
    quoted = quoted != (letter == '"');
    if (letter == '\n' && !quoted) {
      if (in_headings && marked.ends_with(heading)) {
        return std::string(csv);
      }
      marked += in_headings ? heading : ",1";
      in_headings = false;
    }
    marked += letter;
  }
  return marked;
}

/// The standard comment chunk, after the format chunk, which some programs want first.
std::string with_mark_chunk(std::string wav) {
  constexpr std::size_t kFormatChunkAt = 12;
  const std::string comment =
      std::string(kMarkWords) + std::string(2 - kMarkWords.size() % 2, '\0');
  std::string chunk = "LIST";
  store(chunk, static_cast<std::uint32_t>(12 + comment.size()));
  chunk += "INFOICMT";
  store(chunk, static_cast<std::uint32_t>(comment.size()));
  const auto format_bytes = load<std::uint32_t>(std::string_view(wav).substr(kFormatChunkAt + 4));
  wav.insert(kFormatChunkAt + 8 + format_bytes, chunk + comment);
  std::string size;
  store(size, static_cast<std::uint32_t>(wav.size() - 8));
  return wav.replace(4, size.size(), size);
}

std::string with_mark_attribute(std::string hdf5) {
  FileContents contents = read_hdf5(hdf5, "The export");
  if (has_code(contents.findings, kSimulated)) {
    return hdf5;
  }
  contents.findings.push_back(simulated_finding());
  return hdf5_bytes(contents);
}

}  // namespace

std::string with_simulated_mark(std::string bytes, const std::string& extension) {
  if (extension == ".csv") {
    return with_mark_column(bytes);
  }
  if (extension == ".h5") {
    return with_mark_attribute(std::move(bytes));
  }
  if (opens_with_simulated_mark(bytes)) {
    return bytes;
  }
  if (extension == ".wav") {
    return with_mark_chunk(std::move(bytes));
  }
  if (extension == ".toml") {
    return fmt::format("# {}\n{}", kMarkWords, bytes);
  }
  if (extension == ".frf") {  // After the usual labels of the first row.
    constexpr std::string_view kLastLabel = "Imag m/N";
    return bytes.insert(bytes.find(kLastLabel) + kLastLabel.size(),
                        fmt::format("\t{}", kMarkWords));
  }
  if (extension == ".uff" || extension == ".unv" || extension == ".bunv") {
    // The header dataset: a name, a description, a program, two dates, a program and a date.
    return fmt::format(
        "    -1\n   151\nNONE\n{}\ntaplobe\n{:20}{:10}{:10}{:10}\nNONE\ntaplobe\nNONE\n    -1\n{}",
        kMarkWords, "NONE", 0, 0, 0, bytes);
  }
  return bytes;
}

bool opens_with_simulated_mark(std::string_view bytes) {
  return bytes.substr(0, kMarkWithinBytes).find(kMarkWords) != std::string_view::npos;
}

}  // namespace taplobe
