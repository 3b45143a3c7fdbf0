#include "storage/formats/read_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>

#include "base/text.h"
#include "storage/database/hdf5_file.h"
#include "storage/disk.h"
#include "storage/formats/analyser_text.h"
#include "storage/formats/compressed_sound.h"
#include "storage/formats/delimited.h"
#include "storage/formats/functions.h"
#include "storage/formats/lvm.h"
#include "storage/formats/mat/mat.h"
#include "storage/formats/simulated_mark.h"
#include "storage/formats/uff/uff.h"
#include "storage/formats/wav.h"
#include "storage/settings/model_file.h"
#include "storage/text/decode.h"
#include "storage/text/limits.h"
#include "storage/text/xlsx.h"

namespace taplobe {
namespace {

constexpr std::size_t kHeadBytes = std::size_t{1} << 16;

bool is_hdf5(std::string_view bytes) { return bytes.starts_with("\x89HDF\r\n\x1A\n"); }

/// Says what the file is, where its opening bytes tell, and how to get its data out.
void refuse_if_unknown(std::string_view bytes, const std::string& name) {
  struct Foreign {
    std::string_view signature;
    std::string_view advice;
  };
  constexpr Foreign kForeign[] = {
      {"\xD0\xCF\x11\xE0", "an old or password-protected Office file. Save it as xlsx or CSV"},
      {"TDSm", "an NI TDMS file. Export it as CSV, xlsx or LVM"},
      {"\x1F\x8B", "a gzip archive. Unpack it"},
      {"\x93NUMPY", "a NumPy array. Save it as CSV with numpy.savetxt"},
      {"%PDF", "a PDF document. Export the measurement as CSV or UFF"},
      {"version https://git-lfs", "a Git LFS pointer. Fetch the real file with git lfs pull"}};
  if (bytes.empty()) {
    throw InputError(name + ": the file is empty. Save or export it again.");
  }
  for (const Foreign& foreign : kForeign) {
    if (bytes.starts_with(foreign.signature)) {
      throw InputError(fmt::format("{}: this is {}.", name, foreign.advice));
    }
  }
  if (!is_hdf5(bytes) && !is_sound_file(bytes) && !is_compressed_sound(bytes) && !is_zip(bytes) &&
      !is_mat(bytes) && !is_uff(bytes) && !looks_like_text(bytes)) {
    throw InputError(name +
                     ": this is a binary file of no format that taplobe knows. Export it as CSV, "
                     "UFF, WAV, MAT or xlsx.");
  }
}

enum class Toml { none, model, cut, rig };

Toml toml_kind(std::string_view text) {
  Toml kind = Toml::none;
  for (const std::string_view line : split(text.substr(0, kHeadBytes), '\n')) {
    const std::string_view code = trimmed(line.substr(0, line.find('#')));
    const std::size_t equals = code.find('=');
    const bool table = code.starts_with('[') && code.ends_with(']');
    const std::string key =
        table || equals != std::string::npos ? name_key(code.substr(0, equals)) : "";
    const bool listed =
        equals != std::string::npos && trimmed(code.substr(equals + 1)).starts_with('[');
    if (((key == "mode" || key == "modes") && (table || listed)) || (key == "damping" && !table)) {
      return Toml::model;
    }
    kind = key == "operation" && !table ? Toml::cut : key == "driver" && !table ? Toml::rig : kind;
  }
  return kind;
}

RawFile read_text(std::string_view bytes, const std::string& name, const ReadOptions& options) {
  const std::string decoded = is_decoded(bytes) ? "" : decode_text(bytes, name);
  const std::string_view text = decoded.empty() ? bytes : decoded;
  if (is_uff(text)) {
    return read_uff(text, name, options.functions);
  }
  if (is_lvm(text)) {
    return read_lvm(text, name);
  }
  if (is_pulse(text)) {
    return read_pulse(text, name);
  }
  // A logger's settings may look like TOML, but then rows of numbers follow.
  const std::string_view last_line = trimmed(text).substr(trimmed(text).rfind('\n') + 1);
  const Toml kind = last_line.find_first_of("0123456789-") == 0 ? Toml::none : toml_kind(text);
  if (kind == Toml::model) {
    return {{.format = "model TOML", .model = parse_model(bytes, name)}};
  }
  if (kind != Toml::none) {
    throw InputError(
        fmt::format("{0}: this is a {1} file, not a measurement or a model. Give it with --{1}.",
                    name, kind == Toml::cut ? "cut" : "rig"));
  }
  return read_delimited(text, name);
}

RawFile take_apart(std::string_view bytes, const std::string& name, const ReadOptions& options) {
  refuse_if_unknown(bytes, name);
  if (is_hdf5(bytes)) {
    return {read_hdf5(bytes, name)};
  }
  if (is_sound_file(bytes)) {
    return read_sound_file(bytes, name);
  }
  if (is_compressed_sound(bytes)) {
    return read_compressed_sound(bytes, name);
  }
  if (is_zip(bytes)) {
    return read_xlsx(bytes, name);
  }
  if (is_mat(bytes)) {
    return read_mat(bytes, name);
  }
  return is_uff(bytes) && has_binary_uff(bytes) ? read_uff(bytes, name, options.functions)
                                                : read_text(bytes, name, options);
}

[[noreturn]] void refuse_for_memory(const std::string& name) {
  throw InputError(
      name + ": it is too large for the memory that is free. Split it, or close other programs.");
}

}  // namespace

FileContents read_file(const std::filesystem::path& path, const ReadOptions& options) {
  // A large file of the wrong kind is refused by its opening bytes, unread.
  std::error_code unknown;
  if (std::filesystem::is_regular_file(path, unknown) ||
      std::filesystem::is_character_file(path, unknown)) {
    std::string head(kHeadBytes, '\0');
    if (std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head)) &&
        std::filesystem::file_size(path, unknown) > kMaxSettingsBytes) {
      refuse_if_unknown(head, path.string());
    }
  }
  try {
    return read_contents(read_bytes(path, kMaxFileBytes), path.string(), options);
  } catch (const std::bad_alloc&) {
    refuse_for_memory(path.string());
  }
}

FileContents read_contents(std::string_view bytes, const std::string& name,
                           const ReadOptions& options) {
  try {
    FileContents contents = interpret(take_apart(bytes, name, options), options);
    if (opens_with_simulated_mark(bytes)) {
      add_findings(contents.findings, {simulated_finding()});
    }
    if (!options.functions.empty() && (!contents.frfs.empty() || !contents.recordings.empty())) {
      keep_functions(contents, parse_function_numbers(options.functions), name);
    }
    return contents;
  } catch (const std::bad_alloc&) {
    refuse_for_memory(name);
  }
}

}  // namespace taplobe
