#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/finding.h"
#include "storage/text/named_table.h"

namespace taplobe {

/// A speed below this is more likely a row's number, or thousands, than a trial cut's.
inline constexpr double kLeastUsualRpm = 50;

/// A column that says what the cuts did.
struct ResultColumn {
  std::size_t index = 0;
  std::optional<bool> yes_is_chatter;  ///< Set under the heading `chatter` or `stable`.
};

/// A column that is read, and what it is read as: a key such as `radial_depth`.
struct UsedColumn {
  std::string role;
  std::string heading;
};

/// What each column of a cutting log means.
struct LogColumns {
  using Column = std::optional<std::size_t>;

  Column speed, depth, radial_depth, frequency, date, note;
  Column material, teeth, diameter, direction, feed_angle, feed, coefficient;
  std::vector<ResultColumn> results;

  std::vector<UsedColumn> used;
  std::vector<std::string> passed_over;  ///< The headings of the others that hold anything.
  Findings findings;

  /// Which of speed, depth and result have no column, each as a sentence with its mend.
  std::vector<std::string> lacks;
};

/// The headings by which a log's table is found.
std::vector<std::string> log_headings();

/// Throws InputError where two columns have an equal claim to be the speed or a depth, and differ.
LogColumns log_columns(const NamedTable& table);

/// A role in words: `radial depth`.
std::string spoken(std::string role);

/// Whether free text speaks of chatter, other than to deny it.
bool tells_of_chatter(std::string_view remark);

/// Whether a cell is empty, or holds a dash or the like.
bool says_nothing(std::string_view cell);

}  // namespace taplobe
