#include "storage/database/history.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <map>

#include "base/text.h"
#include "stability/cut/same_size.h"
#include "storage/database/layout.h"
#include "storage/database/losses.h"
#include "storage/database/sitting.h"

namespace taplobe {
namespace {

constexpr const char* kMoveKind = "move";
constexpr std::size_t kDayLength = 10;  ///< Of YYYY-MM-DD.

/// No tap test was kept as a file before this, and a clock that has lost its battery says 1970.
constexpr std::string_view kEarliestDay = "1980-01-02";

std::string day_of(const StoredTest& test) { return test.info.date.substr(0, kDayLength); }

std::chrono::sys_days parse_day(const std::string& date) {
  int year = 0;
  unsigned month = 1;
  unsigned day = 1;
  std::sscanf(date.c_str(), "%4d-%2u-%2u", &year, &month, &day);
  return std::chrono::year(year) / month / day;
}

/// The height of a test's tallest resonance, in m/N. The least limit is inversely proportional.
double tallest_peak(const StoredTest& test, const Supply& supply) {
  double peak = 0;
  for (const Mode& mode : test.model.value_or(Model{}).modes) {
    if (mode.body == supply.body) {
      peak = std::max(peak, std::abs(direction_factor(mode, supply.axes) *
                                     compliance(mode, mode.frequency_hz).imag()));
    }
  }
  for (const Measurement& measurement : test.measurements) {
    for (const Frf& frf : measurement.frfs) {
      const bool wanted = supplied({{frf.axes, frf.body}}, supply);
      for (std::size_t i = 0; wanted && i < frf.compliance.size(); ++i) {
        if (frf.band.contains(frf.frequency_hz[i])) {
          peak = std::max(peak, std::abs(frf.compliance[i].imag()));
        }
      }
    }
  }
  return peak;
}

/// Each value that an attribute was given, with the number of the file that gave it.
std::vector<std::pair<long, Attribute>> stated_values(const Journal& journal, const char* key) {
  std::vector<std::pair<long, Attribute>> values;
  Findings told_elsewhere;
  for (const Entry& entry : journal.visible("attributes")) {
    journal.read(entry, told_elsewhere, [&](const Tree& tree) {
      if (Attribute given = attributes_from(tree)[key]; !given.text.empty()) {
        values.emplace_back(number_of(entry.id), std::move(given));
      }
    });
  }
  return values;
}

class HistoryJudge {
 public:
  HistoryJudge(const Configuration& configuration, const std::vector<StoredTest>& tests)
      : journal_(configuration.folder()), name_(in_quotes(configuration.name())), tests_(tests) {
    for (const StoredTest& test : tests) {
      if (test.finished && !is_further_blow(test, tests)) {
        finished_.push_back({&test, place_of(test), supplies_of(test)});
      }
    }
    std::ranges::sort(finished_, std::greater(), &Finished::place);
  }

  std::vector<HistoryDoubt> doubts() && {
    for (const Loss& loss : find_losses(journal_)) {
      doubts_.push_back({loss.id, loss.witness, finding_for(loss), true});
    }
    for (const StoredTest& test : tests_) {
      if (test.info.date.empty() || std::ranges::count(doubts_, test.id, &HistoryDoubt::id) > 0) {
        continue;  // Its file is damaged or its result lost, and that is said already.
      }
      const bool further = is_further_blow(test, tests_);
      if (!test.finished && !further) {
        judge_unfinished(test);
      } else if (test.finished && !judge_date(test) && !further) {
        judge_order(test);
      }
    }
    judge_geometry();
    judge_moves();
    return std::move(doubts_);
  }

 private:
  using Place = std::pair<std::string, long>;  ///< A moment, and a number to settle ties.

  struct Finished {
    const StoredTest* test;
    Place place;
    std::vector<Supply> supplies;
  };

  static Place place_of(const StoredTest& test) { return {moment_of(test), number_of(test.id)}; }

  /// The newest finished test that supplies it, or null.
  const Finished* in_use_for(const Supply& supply) const {
    const auto found = std::ranges::find_if(
        finished_, [&](const Finished& one) { return supplied(one.supplies, supply); });
    return found != finished_.end() ? &*found : nullptr;
  }

  void add(const StoredTest& test, Finding finding, bool is_damage = false) {
    doubts_.push_back({test.id, journal_.folder() / Entry{test.id, "test", ""}.file_name(),
                       std::move(finding), is_damage});
  }

  /// Whether tests that were both made and stored later have replaced all that a lost test held.
  bool is_replaced(const Loss& loss) const {
    std::vector<Supply> held = loss.supplies;
    const auto test = std::ranges::find(tests_, loss.id, &StoredTest::id);
    if (test != tests_.end() && test->live) {
      const std::vector<Sensor>& sensors = test->info.sensors;
      const auto hammer = std::ranges::find(sensors, Quantity::force, &Sensor::quantity);
      held = {{test->info.settings.axes.value_or(Axes{}),
               hammer != sensors.end() ? hammer->body : Body::tool}};
    }
    const std::string moment = test != tests_.end() ? moment_of(*test) : loss.stored;
    return !held.empty() && std::ranges::all_of(held, [&](const Supply& supply) {
      const Finished* used = in_use_for(supply);
      return used != nullptr && used->place.first >= moment &&
             used->place.second > number_of(loss.id);
    });
  }

  Finding finding_for(const Loss& loss) const {
    if (loss.kind == Loss::Kind::samples) {
      return missing_samples_finding(loss.of, loss.id).about(name_);
    }
    if (loss.kind == Loss::Kind::unknown) {
      return Finding::stop(
          "file_missing",
          fmt::format("{} lacks its {}, which may have held a newer test or a trial cut.", name_,
                      loss.id == loss.of ? "file number " + loss.id
                                         : "files number " + loss.id + " to " + loss.of),
          fmt::format("Copy what is missing back into {} from a backup, or let the sync finish. If "
                      "it is gone for good, test again and remove {}.",
                      journal_.folder().string(), loss.id));
    }
    const bool lacks_result = loss.kind == Loss::Kind::result;
    const std::string lack =
        fmt::format("Test {} of {} has lost its {}", loss.id, name_,
                    lacks_result ? "result" : "own file, with its date; its data are still there");
    const std::string copy_back = fmt::format(
        "Copy {} back into {} from a backup, or let the sync finish, and delete nothing.",
        lacks_result ? "*.result." + loss.id + ".h5" : loss.id + ".test.h5",
        journal_.folder().string());
    if (is_replaced(loss)) {
      return Finding::note("old_file_missing", lack + ". Newer tests have replaced it.", copy_back);
    }
    return Finding::stop(
        "file_missing", lack + ". What is used in its place may be older.",
        fmt::format("{} If it is gone for good, test again and remove {}.", copy_back, loss.id));
  }

  void judge_unfinished(const StoredTest& test) {
    if (std::ranges::none_of(test.measurements.front().hits, &Hit::accepted)) {
      return;
    }
    const Axes axes = test.info.settings.axes.value_or(Axes{});
    const Finished* newest = nullptr;
    for (const Body body : {Body::tool, Body::workpiece}) {
      const Finished* used = in_use_for({axes, body});
      newest =
          newest == nullptr || (used != nullptr && used->place > newest->place) ? used : newest;
    }
    if (newest != nullptr && newest->place < place_of(test)) {
      add(test,
          Finding::stop(
              "newer_test_unfinished",
              fmt::format("Test {} of {}, along {}, has no result, so the older test {} of {} "
                          "is used in its place.",
                          test.id, name_, to_string(axes), newest->test->id, day_of(*newest->test)),
              fmt::format("Resume and finish the newer test. If the set-up has not changed, "
                          "remove {} instead.",
                          test.id)));
    }
  }

  /// Returns whether the date cannot be true.
  bool judge_date(const StoredTest& test) {
    const bool ahead = lies_ahead(test.info.date, test.stored);
    if (!test.dated_by.empty() || (!ahead && test.info.date >= kEarliestDay)) {
      return false;
    }
    add(test,
        Finding::stop("date_doubtful",
                      fmt::format("Test {} of {} is dated {}, {}, so it is not known which test is "
                                  "the newest.",
                                  test.id, name_, day_of(test),
                                  ahead ? "but was stored on " + test.stored.substr(0, kDayLength)
                                        : "which is too long ago"),
                      fmt::format("Give test {} its true date.", test.id)),
        true);
    return true;
  }

  /// A test that was stored after the one in use, yet is dated before it, is either an old one
  /// brought in or a new one with a wrong date. Were it new, the depths would be too deep by as
  /// much as its resonance is taller.
  void judge_order(const StoredTest& test) {
    const long number = number_of(test.id);
    const StoredTest* rival = nullptr;
    double share = 0;
    for (const Supply& supply : supplies_of(test)) {
      const StoredTest& used = *in_use_for(supply)->test;
      if (test.dated_by.empty() && supply.axes.is_driving_point() && vouched_at(used) < number) {
        rival = &used;
        const double peak = tallest_peak(test, supply);
        share = std::max(share, peak > 0 ? 1 - tallest_peak(used, supply) / peak : 0);
      }
    }
    if (rival == nullptr) {
      return;
    }
    add(test, Finding::doubt(
                  share, "date_doubtful",
                  fmt::format("Test {} of {} was stored after test {}, but is dated before it ({} "
                              "against {}) and is not used.{}",
                              test.id, name_, rival->id, day_of(test), day_of(*rival),
                              share >= 0.01
                                  ? fmt::format(" It would allow {:.0f}% less depth.", 100 * share)
                                  : ""),
                  fmt::format("Correct the date that is wrong. If both are right, confirm that of "
                              "test {} by giving it again.",
                              rival->id)));
  }

  /// Whether a test is the newest of some compliance that was measured on `body`.
  bool measures_in_use(const StoredTest& test, Body body) const {
    if (!test.finished) {  // Its hits count where no finished test has their axes.
      const Axes axes = test.info.settings.axes.value_or(Axes{});
      return std::ranges::any_of(test.measurements.front().hits, &Hit::accepted) &&
             in_use_for({axes, Body::tool}) == nullptr &&
             in_use_for({axes, Body::workpiece}) == nullptr;
    }
    const bool measures = !test.measurements.empty() || (test.model && !test.model->modes.empty());
    return measures && std::ranges::any_of(supplies_of(test), [&](const Supply& supply) {
             const Finished* used = in_use_for(supply);
             return supply.body == body && supply.axes.is_driving_point() && used != nullptr &&
                    used->test == &test;
           });
  }

  /// The number of the file that last vouched for a test: its own, or that of its date.
  static long vouched_at(const StoredTest& test) {
    return std::max(number_of(test.id), number_of(test.dated_by));
  }

  /// A tool that has been given another stick-out, diameter or holder is not the one that was
  /// tapped. Its resonances have moved, so no allowance would do.
  void judge_geometry() {
    for (const auto& [key, word] :
         {std::pair("overhang", "stick-out"), {"diameter", "diameter"}, {"holder", "holder"}}) {
      const std::vector<std::pair<long, Attribute>> values = stated_values(journal_, key);
      for (const StoredTest& test : tests_) {
        if (values.size() < 2 || !measures_in_use(test, Body::tool)) {
          continue;
        }
        const auto later = std::ranges::upper_bound(values, vouched_at(test), {},
                                                    &std::pair<long, Attribute>::first);
        const Attribute& then = (later == values.begin() ? later : later - 1)->second;
        const Attribute& now = values.back().second;
        if (then.value && now.value ? !is_same_size(*now.value, *then.value)
                                    : name_identity(now.text) != name_identity(then.text)) {
          add(test,
              Finding::stop(
                  "tool_changed",
                  fmt::format("Test {} of {} was made with the {} {}, and the tool now has {}.",
                              test.id, name_, word, then.text, now.text),
                  "Tap it again. If only the entry was wrong, confirm each such test by giving its "
                  "date again."));
        }
      }
    }
  }

  /// A tap is as much of the spindle as of the tool. It was made on the machine that the next move
  /// left, so it counts again when the tool comes back. A machine's own new name is no move.
  void judge_moves() {
    std::map<long, std::string> left;
    std::string reached;
    for (const Entry& entry : journal_.visible(kMoveKind)) {
      Findings damage;
      if (!journal_.read(entry, damage, [&](const Tree& tree) {
            left[number_of(entry.id)] = tree.text("from");
            reached = tree.text("to");
          })) {
        doubts_.push_back({entry.id, journal_.folder() / entry.file_name(), damage.front()});
      }
    }
    for (const StoredTest& test : tests_) {
      const auto next = left.lower_bound(vouched_at(test));
      if (next != left.end() && name_identity(next->second) != name_identity(reached) &&
          (measures_in_use(test, Body::tool) || measures_in_use(test, Body::workpiece))) {
        add(test, Finding::stop("machine_changed",
                                fmt::format("Test {} of {} was made on another machine, {}.",
                                            test.id, name_, in_quotes(next->second)),
                                "Tap it again. If both names mean one machine, confirm each such "
                                "test by giving its date again."));
      }
    }
  }

  Journal journal_;
  std::string name_;
  const std::vector<StoredTest>& tests_;
  std::vector<Finished> finished_;  ///< The newest first.
  std::vector<HistoryDoubt> doubts_;
};

}  // namespace

std::string moment_of(const StoredTest& test) {
  if (test.info.date.size() != kDayLength) {
    return test.info.date;
  }
  const std::string end_of_day = test.info.date + "T23:59:59Z";
  // A corrected date holds even against the clock that stored the test.
  const bool clock_was_wrong = !test.dated_by.empty() && lies_ahead(test.info.date, test.stored);
  return clock_was_wrong ? end_of_day : std::min(end_of_day, test.stored);
}

int days_between(const std::string& first, const std::string& second) {
  return static_cast<int>((parse_day(second) - parse_day(first)).count());
}

bool lies_ahead(const std::string& date, const std::string& now) {
  return days_between(now, date) > 1;
}

void record_move(const Configuration& moved, const std::string& from) {
  Tree tree;
  tree.set("from", from);
  tree.set("to", moved.name().substr(0, moved.name().find('/')));
  Journal(moved.folder()).add(kMoveKind, "", std::move(tree));
}

std::vector<HistoryDoubt> history_doubts(const Configuration& configuration,
                                         const std::vector<StoredTest>& tests) {
  return HistoryJudge(configuration, tests).doubts();
}

Findings history_findings(const Configuration& configuration) {
  Findings findings;
  const std::vector<StoredTest> tests =
      configuration.tests(Configuration::Samples::leave, findings);
  for (const HistoryDoubt& doubt : history_doubts(configuration, tests)) {
    add_findings(findings, {doubt.finding});
  }
  return findings;
}

bool is_of_history(const Finding& finding) {
  constexpr std::string_view kCodes[] = {"file_missing",  "file_damaged",
                                         "date_doubtful", "newer_test_unfinished",
                                         "tool_changed",  "machine_changed"};
  return std::ranges::count(kCodes, finding.code) > 0;
}

Finding missing_samples_finding(const std::string& test, const std::string& file) {
  return Finding::note(
      "samples_missing",
      fmt::format("Test {} has lost the raw samples of file {}. Its stored compliance is whole.",
                  test, file),
      fmt::format("Copy that file back from a backup, or remove {} to give it up.", file));
}

Finding twin_finding(const std::string& name, const std::string& twin) {
  return Finding::caution(
      "name_twin",
      fmt::format(
          "{} and {} differ only in spelling, yet are stored apart, each with its own tests.",
          in_quotes(name), in_quotes(twin)),
      "See which holds the newer test, and rename or remove the other.");
}

}  // namespace taplobe
