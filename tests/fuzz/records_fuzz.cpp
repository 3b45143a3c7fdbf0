// libFuzzer targets for what a database takes in: its own files, its archives and trial logs.
#include <algorithm>
#include <cmath>
#include <map>

#include "storage/database/archive.h"
#include "storage/database/hdf5_file.h"
#include "storage/database/layout.h"
#include "storage/database/supply.h"
#include "storage/formats/trials/trial_log.h"
#include "tests/fuzz/entry.h"

namespace taplobe {
namespace {

void check_contents(const FileContents& contents) {
  for (const Frf& frf : contents.frfs) {
    expect(frf.compliance.size() == frf.frequency_hz.size() && frf.frequency_hz.front() > 0);
    expect(
        std::ranges::all_of(frf.compliance, [](Complex g) { return std::isfinite(std::abs(g)); }));
  }
  for (const Recording& recording : contents.recordings) {
    expect(recording.rate_hz > 0 && std::isfinite(recording.rate_hz) && recording.length() > 1);
    for (const Channel& channel : recording.channels) {
      expect(channel.samples.size() == recording.length());
    }
  }
  for (const Mode& mode : contents.model.value_or(Model{}).modes) {
    expect(mode.frequency_hz > 0 && mode.damping_ratio > 0 && mode.stiffness_n_per_m > 0);
  }
}

/// Gives a group, and each inside it, to every reader of the layout.
void read_as_each_kind(const Tree& tree) {
  const auto attempt = [&](const auto& read) {
    try {
      read(tree);
    } catch (const InputError&) {  // It is of another kind.
    }
  };
  attempt([](const Tree& root) { check_contents(contents_of(root, "")); });
  attempt(test_info_from);
  attempt(measurement_from);
  attempt(attributes_from);
  attempt(coefficients_from);
  attempt(trial_cut_from);
  attempt(supplies_in);
  for (const auto& [name, group] : tree.groups) {
    read_as_each_kind(group);
  }
}

/// The HDF5 library runs in a child process and is not instrumented. This shows that nothing that
/// it does to itself on a damaged file reaches the program.
void fuzz_hdf5(std::string_view bytes) { read_as_each_kind(decode_tree(bytes)); }

/// Checksums stop nearly every mutation of a whole file, so this begins behind them, with whatever
/// the child process might hand back.
void fuzz_tree(std::string_view bytes) { read_as_each_kind(unpack_tree(bytes)); }

void fuzz_archive(std::string_view bytes) {
  for (const Parcel& parcel : archive_parcels(bytes, "")) {
    const std::filesystem::path folder = folder_of("db", parcel.name);
    for (const auto& [name, read] : parcel.files) {
      const std::filesystem::path path = (folder / name).lexically_normal();
      expect(*path.begin() == "db" && std::distance(path.begin(), path.end()) == 4);
      read();
    }
  }
}

void fuzz_trials(std::string_view bytes) {
  const TrialLog log = parse_trial_log(bytes, "");
  expect(!log.trials.empty() && !log.sheets.empty());
  for (const TrialCut& trial : log.trials) {
    expect(trial.rev_per_s > 0 && std::isfinite(trial.rev_per_s) && trial.depth_m > 0);
  }
}

}  // namespace

Parser parser_named(std::string_view name) {
  const std::map<std::string_view, Parser> parsers{
      {"archive", fuzz_archive}, {"hdf5", fuzz_hdf5}, {"tree", fuzz_tree}, {"trials", fuzz_trials}};
  return parsers.at(name);
}

}  // namespace taplobe
