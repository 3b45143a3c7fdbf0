// libFuzzer targets for the parsers of users' files. The program's name, fuzz_NAME, picks the
// parser.
#include <algorithm>
#include <cmath>
#include <map>

#include "base/text.h"
#include "storage/formats/compressed_sound.h"
#include "storage/formats/delimited.h"
#include "storage/formats/lvm.h"
#include "storage/formats/mat/mat.h"
#include "storage/formats/pulse.h"
#include "storage/formats/sheet/columns.h"
#include "storage/formats/tdms/tdms.h"
#include "storage/formats/uff/uff.h"
#include "storage/formats/wav.h"
#include "storage/formats/workbook.h"
#include "storage/text/decode.h"
#include "storage/text/named_table.h"
#include "tests/fuzz/entry.h"

namespace taplobe {
namespace {

/// What every reader promises the algorithms.
void check_promises(const FileContents& contents) {
  for (const Recording& recording : contents.recordings) {
    expect(recording.rate_hz > 0 && std::isfinite(recording.rate_hz) && recording.length() > 1);
    for (const Channel& channel : recording.channels) {
      expect(channel.samples.size() == recording.length());
      expect(std::ranges::all_of(channel.samples, [](double x) { return std::isfinite(x); }));
    }
    expect(std::ranges::all_of(recording.gaps,
                               [&](Gap gap) { return gap.sample < recording.length(); }));
  }
  for (const Frf& frf : contents.frfs) {
    expect(frf.compliance.size() == frf.frequency_hz.size() && frf.frequency_hz.front() > 0);
    expect(frf.coherence.empty() || frf.coherence.size() == frf.compliance.size());
    expect(std::ranges::adjacent_find(frf.frequency_hz, std::greater_equal()) ==
           frf.frequency_hz.end());
    expect(
        std::ranges::all_of(frf.compliance, [](Complex g) { return std::isfinite(std::abs(g)); }));
  }
}

void finish(RawFile file) { check_promises(interpret(std::move(file), {})); }

void parse_decode(std::string_view bytes) {
  const std::string text = decode_text(bytes, "");
  for (std::string_view rest = text; !rest.empty(); rest.remove_prefix(utf8_length(rest))) {
    expect(utf8_length(rest) > 0 && rest.front() != '\r');
  }
}

void parse_named(std::string_view bytes) {
  const NamedTable table(bytes, "", {"rpm", "depth", "verdict"});
  const std::optional<std::size_t> depth = table.column({"depth"});
  for (std::size_t row = 0; depth && row < table.rows(); ++row) {
    expect(std::isfinite(table.quantity(row, *depth, dimension::kLength).value_or(0)));
  }
}

/// The first line is the user's `--columns`, and the rest a table.
void parse_described(std::string_view bytes) {
  const std::string_view columns = bytes.substr(0, bytes.find('\n'));
  const std::vector<Sensor> rig{{.quantity = Quantity::force, .volts_per_si = 2e-3},
                                {.quantity = Quantity::acceleration, .volts_per_si = 1e-3}};
  check_promises(interpret(read_delimited(bytes.substr(columns.size()), ""),
                           {.columns = std::string(columns), .sensors = rig}));
}

/// FFmpeg itself is not instrumented, so this tries what is made of its answers.
void parse_sound(std::string_view bytes) {
  if (is_compressed_sound(bytes)) {
    finish(read_compressed_sound(bytes, ""));
  }
}

}  // namespace

Parser parser_named(std::string_view name) {
  const std::map<std::string_view, Parser> parsers{
      {"decode", parse_decode},
      {"named", parse_named},
      {"columns", parse_described},
      {"table", [](std::string_view bytes) { finish(read_delimited(decode_text(bytes, ""), "")); }},
      {"pulse", [](std::string_view bytes) { finish(read_pulse(decode_text(bytes, ""), "")); }},
      {"lvm", [](std::string_view bytes) { finish(read_lvm(decode_text(bytes, ""), "")); }},
      {"uff", [](std::string_view bytes) { finish(read_uff(bytes, "", {})); }},
      {"tdms", [](std::string_view bytes) { finish(read_tdms(bytes, "")); }},
      {"sound", parse_sound},
      {"wav", [](std::string_view bytes) { finish(read_sound_file(bytes, "")); }},
      {"xlsx", [](std::string_view bytes) { finish(read_xlsx(bytes, "")); }},
      {"mat",
       [](std::string_view bytes) { finish(is_mat(bytes) ? read_mat(bytes, "") : RawFile{}); }}};
  return parsers.at(name);
}

}  // namespace taplobe
