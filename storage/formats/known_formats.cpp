#include "storage/formats/known_formats.h"

#include <fmt/core.h>

#include <algorithm>

#include "storage/database/hdf5_file.h"
#include "storage/formats/compressed_sound.h"
#include "storage/formats/delimited.h"
#include "storage/formats/lvm.h"
#include "storage/formats/mat/mat.h"
#include "storage/formats/model_text.h"
#include "storage/formats/pulse.h"
#include "storage/formats/simulated_mark.h"
#include "storage/formats/tdms/tdms.h"
#include "storage/formats/uff/uff.h"
#include "storage/formats/wav.h"
#include "storage/formats/workbook.h"
#include "storage/text/decode.h"
#include "storage/text/xlsx.h"

namespace taplobe {
namespace {

struct Format {
  bool (*recognises)(std::string_view);
  RawFile (*read)(std::string_view, const std::string& name, const ReadOptions&);
  bool is_text = false;  ///< It is given the file decoded.
};

template <auto kReader>
RawFile without_options(std::string_view bytes, const std::string& name,
                        const ReadOptions& /*options*/) {
  return {kReader(bytes, name)};
}

bool is_hdf5(std::string_view bytes) { return bytes.starts_with("\x89HDF\r\n\x1A\n"); }

// Tried in order; those of text come last. A new format is a reader and a row here.
constexpr bool kText = true;
constexpr Format kFormats[] = {
    {is_hdf5, without_options<read_hdf5>},
    {is_tdms, without_options<read_tdms>},
    {is_sound_file, without_options<read_sound_file>},
    {is_compressed_sound, without_options<read_compressed_sound>},
    {is_zip, without_options<read_xlsx>},
    {is_mat, without_options<read_mat>},
    {is_binary_uff, read_uff},
    {is_uff, read_uff, kText},
    {is_lvm, without_options<read_lvm>, kText},
    {is_pulse, without_options<read_pulse>, kText},
    {is_settings_text, without_options<read_model_text>, kText},
    {looks_like_text, without_options<read_delimited>, kText},
};

struct Foreign {
  std::string_view signature;
  std::string_view advice;
};

constexpr Foreign kForeign[] = {
    {"\xD0\xCF\x11\xE0", "an old or password-protected Office file. Save it as xlsx or CSV"},
    {"TDSh", "the index of a TDMS file. Give the .tdms file beside it"},
    {"\x1F\x8B", "a gzip archive. Unpack it"},
    {"\x93NUMPY", "a NumPy array. Save it as CSV with numpy.savetxt"},
    {"%PDF", "a PDF document. Export the measurement as CSV or UFF"},
    {"version https://git-lfs", "a Git LFS pointer. Fetch the real file with git lfs pull"}};

RawFile read_by_format(std::string_view bytes, const std::string& name,
                       const ReadOptions& options) {
  const auto* const first_text = std::ranges::find(kFormats, kText, &Format::is_text);
  const auto first_for = [](std::string_view contents, const Format* from, const Format* to) {
    return std::find_if(from, to, [&](const Format& row) { return row.recognises(contents); });
  };
  if (const Format* binary = first_for(bytes, kFormats, first_text); binary != first_text) {
    return binary->read(bytes, name, options);
  }
  const bool plain = is_decoded(bytes);
  Findings of_encoding;
  const std::string decoded = plain ? "" : decode_text(bytes, name, of_encoding);
  const std::string_view text = plain ? bytes : decoded;
  RawFile file = first_for(text, first_text, std::end(kFormats) - 1)->read(text, name, options);
  add_findings(file.contents.findings, of_encoding);
  return file;
}

}  // namespace

void refuse_if_unknown(std::string_view bytes, const std::string& name) {
  if (bytes.empty()) {
    throw InputError(name + ": the file is empty. Save or export it again.");
  }
  for (const Foreign& foreign : kForeign) {
    if (bytes.starts_with(foreign.signature)) {
      throw InputError(fmt::format("{}: this is {}.", name, foreign.advice));
    }
  }
  if (!looks_like_text(bytes) &&
      std::ranges::none_of(kFormats, [&](const Format& row) { return row.recognises(bytes); })) {
    throw InputError(name +
                     ": this is a binary file of no format that taplobe knows. Export it as CSV, "
                     "UFF, TDMS, WAV, MAT or xlsx.");
  }
}

RawFile take_apart(std::string_view bytes, const std::string& name, const ReadOptions& options) {
  refuse_if_unknown(bytes, name);
  RawFile file = read_by_format(bytes, name, options);
  file.contents.name = name;
  if (opens_with_simulated_mark(bytes)) {
    add_findings(file.contents.findings, {simulated_finding()});
  }
  return file;
}

}  // namespace taplobe
