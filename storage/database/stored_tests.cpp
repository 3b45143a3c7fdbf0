// The members of Configuration that store and load tap tests, with their hits and samples.

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "storage/database/database.h"
#include "storage/database/history.h"
#include "storage/database/journal.h"
#include "storage/database/layout.h"
#include "storage/database/losses.h"
#include "storage/disk.h"

namespace taplobe {
namespace {

/// The first release took the sensors' mass out of what it measured, and kept no note in the FRF.
void note_stated_mass(Measurement& measurement, const std::vector<Sensor>& sensors) {
  for (Frf& frf : measurement.frfs) {
    if (measurement.excitation && !frf.stated_mass_kg) {
      frf.stated_mass_kg = pickup_mass_on(frf.body, sensors);
    }
  }
}

Tree header_tree(TestInfo info, bool live) {
  if (info.date.empty()) {
    info.date = now_in_utc();
  }
  Tree header = to_tree(info);
  header.set("live", live ? 1.0 : 0.0);
  return header;
}

void append_hit(Tree& file, const Hit& hit) {
  file.append("hits", verdict_tree(hit));
  file.append("recordings", to_tree(hit.record));
}

/// `files` hold the records of the measurements' hits, in order: one file for all, or one each.
Tree result_tree(const std::vector<Measurement>& measurements,
                 const std::vector<std::string>& files) {
  Tree result;
  set_lines(result, "record_files", files);
  for (const Measurement& measurement : measurements) {
    result.append("measurements", to_tree(measurement));
  }
  return result;
}

/// Writes the hits' records as one file, if there are any, and returns its id.
std::vector<std::string> store_records(Journal& journal, const std::string& test,
                                       const std::vector<Measurement>& measurements) {
  Tree records;
  for (const Measurement& measurement : measurements) {
    for (const Hit& hit : measurement.hits) {
      append_hit(records, hit);
    }
  }
  if (records.groups.empty()) {
    return {};
  }
  return {journal.add("records", test, std::move(records))};
}

/// The same for a shaker's samples.
std::vector<std::string> store_records(Journal& journal, const std::string& test,
                                       const ShakerRecords& shaken) {
  std::vector<std::string> files;
  for (const auto& [measurement, recordings] : shaken) {
    Tree records;
    records.set("measurement", static_cast<double>(measurement));
    for (const Recording& recording : recordings) {
      records.append("recordings", to_tree(recording));
    }
    files.push_back(journal.add("records", test, std::move(records)));
  }
  return files;
}

std::vector<Hit> hits_in(const Journal& journal, const Entry& entry, Findings& findings) {
  std::vector<Hit> hits;
  const bool whole = journal.read(entry, findings, [&](const Tree& tree) {
    const std::vector<const Tree*> verdicts = tree.items("hits");
    const std::vector<const Tree*> records = tree.items("recordings");
    for (std::size_t i = 0; i < std::min(verdicts.size(), records.size()); ++i) {
      hits.push_back(verdict_from(*verdicts[i]));
      hits.back().record = recording_from(*records[i]);
    }
  });
  return whole ? hits : std::vector<Hit>{};
}

/// Empty, with a finding, where the file of a test's samples is missing.
std::optional<Entry> samples_entry(const Journal& journal, const std::string& id,
                                   const StoredTest& test, Findings& findings) {
  const auto found = std::ranges::find(journal.all(), id, &Entry::id);
  if (found == journal.all().end()) {
    add_findings(findings, {missing_samples_finding(test.id, id)});
    return std::nullopt;
  }
  return *found;
}

void attach_shaken(const Journal& journal, const std::vector<std::string>& files, StoredTest& test,
                   Findings& findings) {
  const auto attach = [&](const Tree& tree) {
    const double index = tree.number("measurement");
    if (!(index >= 0 && index < static_cast<double>(test.measurements.size()))) {
      throw InputError("its samples belong to no measurement");
    }
    for (const Tree* recording : tree.items("recordings")) {
      test.shaken[static_cast<std::size_t>(index)].push_back(recording_from(*recording));
    }
  };
  for (const std::string& id : files) {
    if (const std::optional<Entry> file = samples_entry(journal, id, test, findings)) {
      journal.read(*file, findings, attach);
    }
  }
}

void attach_records(const Journal& journal, const std::vector<std::string>& files, StoredTest& test,
                    Findings& findings) {
  std::vector<Hit> raw;
  for (const std::string& id : files) {
    const std::optional<Entry> file = samples_entry(journal, id, test, findings);
    std::vector<Hit> hits = file ? hits_in(journal, *file, findings) : std::vector<Hit>{};
    hits.resize(std::max<std::size_t>(hits.size(), 1));  // A damaged hit keeps its place.
    std::ranges::move(hits, std::back_inserter(raw));
  }
  auto next = raw.begin();
  for (Measurement& measurement : test.measurements) {
    for (Hit& hit : measurement.hits) {
      if (next != raw.end()) {
        hit.record = std::move((next++)->record);
      }
    }
  }
}

StoredTest load_header(const Journal& journal, const Entry& header, Findings& findings) {
  StoredTest test{.id = header.id};
  journal.read(header, findings, [&](const Tree& tree) {
    test.info = test_info_from(tree);
    test.stored = tree.text("stored");
    test.live = is_live(journal, header, tree);
  });
  if (const std::vector<Entry> dates = journal.visible("date", header.id); !dates.empty()) {
    journal.read(dates.back(), findings, [&](const Tree& tree) {
      test.info.date = tree.text("date");
      test.dated_by = dates.back().id;
    });
  }
  return test;
}

StoredTest load_test(const Journal& journal, const Entry& header, Configuration::Samples samples,
                     Findings& findings) {
  StoredTest test = load_header(journal, header, findings);
  const std::vector<Entry> live_hits = journal.visible("hit", header.id);
  const std::vector<Entry> results = journal.visible("result", header.id);
  std::vector<std::string> record_files;
  std::vector<std::string> shaker_files;
  if (!results.empty()) {
    journal.read(results.back(), findings, [&](const Tree& tree) {
      // A hit added or undone since the result was written reopens the test; a lost one does not.
      std::vector<std::string> averaged = lines_of(tree, "live_hits");
      std::erase_if(averaged, [&](const std::string& id) { return !journal.has_file_of(id); });
      if (averaged != ids_of(live_hits)) {
        return;
      }
      record_files = lines_of(tree, "record_files");
      shaker_files = tree.has("shaker_files") ? lines_of(tree, "shaker_files") : shaker_files;
      for (const Tree* measurement : tree.items("measurements")) {
        test.measurements.push_back(measurement_from(*measurement));
        note_stated_mass(test.measurements.back(), test.info.sensors);
      }
      test.model = model_in(tree);
      test.finished = true;
    });
  }
  if (!test.finished) {
    test.measurements.assign(1, {});
    for (const Entry& entry : live_hits) {
      std::ranges::move(hits_in(journal, entry, findings),
                        std::back_inserter(test.measurements.front().hits));
    }
  } else if (samples == Configuration::Samples::load) {
    attach_records(journal, record_files, test, findings);
    attach_shaken(journal, shaker_files, test, findings);
  }
  return test;
}

/// Opens the files of kinds that this version does not know, so that their version is refused.
void refuse_newer_kinds(const Journal& journal, Findings& findings) {
  constexpr std::string_view kKinds[] = {
      "attributes",   "test", "hit", "records",  "result",  "fit",   "trials",
      "coefficients", "date", "cut", "geometry", "drawing", "joint", "move"};
  for (const Entry& entry : journal.visible()) {
    if (std::ranges::count(kKinds, entry.kind) == 0) {
      journal.read(entry, findings, [](const Tree& /*tree*/) {});
    }
  }
}

}  // namespace

std::string Configuration::add_test(const StoredTest& test) const {
  Journal journal(folder_);
  const Entry entry{journal.new_id(), "test", ""};
  const std::string& id = entry.id;
  Tree header = header_tree(test.info, /*live=*/false);
  set_supplies(header, supplies_of(test));
  journal.write_pending(entry, std::move(header));
  Tree result = result_tree(test.measurements, store_records(journal, id, test.measurements));
  set_lines(result, "shaker_files", store_records(journal, id, test.shaken));
  set_lines(result, "live_hits", {});
  if (test.model) {
    result.groups["model"] = to_tree(*test.model);
  }
  journal.add("result", id, std::move(result));
  journal.commit(entry);
  return id;
}

std::string Configuration::begin_test(const TestInfo& info) const {
  return Journal(folder_).add("test", "", header_tree(info, /*live=*/true));
}

std::string Configuration::add_hit(const std::string& test, const Hit& hit) const {
  Journal journal(folder_);
  Tree tree;
  append_hit(tree, hit);
  return journal.add("hit", require_id(journal.visible("test"), test, name_), std::move(tree));
}

void Configuration::finish_test(const std::string& test, const Measurement& result) const {
  Journal journal(folder_);
  const std::string id = require_id(journal.visible("test"), test, name_);
  const std::vector<std::string> live_hits = ids_of(journal.visible("hit", id));
  const std::vector<Measurement> measurements{result};
  Tree tree = result_tree(measurements, live_hits.size() == result.hits.size()
                                            ? live_hits
                                            : store_records(journal, id, measurements));
  set_lines(tree, "live_hits", live_hits);
  journal.add("result", id, std::move(tree));
}

std::string Configuration::set_date(const std::string& test, const std::string& date) const {
  require();
  if (const std::string now = now_in_utc(); lies_ahead(date, now)) {
    throw InputError(fmt::format(
        "{} has not come yet: this computer's clock says {}. Correct the date, or the clock.", date,
        now.substr(0, date.size())));
  }
  Journal journal(folder_);
  const std::string id = require_id(journal.visible("test"), test, name_);
  Tree tree;
  tree.set("date", date);
  journal.add("date", id, std::move(tree));
  return id;
}

std::vector<std::string> Configuration::hit_ids(const std::string& test) const {
  return ids_of(Journal(folder_).visible("hit", test));
}

std::vector<StoredTest> Configuration::tests(Samples samples, Findings& findings) const {
  const Journal journal(folder_);
  refuse_newer_kinds(journal, findings);
  std::vector<StoredTest> all;
  for (const Entry& header : journal.visible("test")) {
    all.push_back(load_test(journal, header, samples, findings));
  }
  return all;
}

StoredTest Configuration::test(const std::string& id, Findings& findings) const {
  const Journal journal(folder_);
  return load_test(journal, {require_id(journal.visible("test"), id, name_), "test", ""},
                   Samples::load, findings);
}

std::optional<StoredTest> Configuration::interrupted_test(const Axes& axes,
                                                          Findings& findings) const {
  std::optional<StoredTest> latest;
  for (StoredTest& candidate : tests(Samples::leave, findings)) {
    if (candidate.info.settings.axes.value_or(Axes{}) == axes) {
      latest = std::move(candidate);
    }
  }
  return latest && latest->live && !latest->finished ? latest : std::nullopt;
}

}  // namespace taplobe
