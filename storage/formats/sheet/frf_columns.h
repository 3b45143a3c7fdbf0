#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/finding.h"
#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// A unit of motion per force, in which either may be a voltage.
struct FrfUnit {
  double scale = 1;                     ///< The SI value of one unit.
  Quantity motion = Quantity::unknown;  ///< `unknown`: volts.
  bool per_volt = false;
  bool decibels = false;
};

/// Reads `m/N`, `(m/s)/N`, `g/lbf`, `V/N`, `V/V`, `dB re 1e-6 m/N` and their like.
std::optional<FrfUnit> frf_unit(std::string_view unit);

/// One number about a whole FRF. A CSV file keeps it in a column, so that the table stays plain.
struct FrfFact {
  std::string_view name;
  std::string_view unit;
  double (*get)(const Frf&);
  void (*set)(Frf&, double);
};

std::span<const FrfFact> frf_facts();
const FrfFact* find_frf_fact(std::string_view name);

/// The FRFs, as compliances, in a sheet whose roles are set. Lines at 0 Hz and lines without a
/// finite value are left out, and columns that are not used become Role::skip.
std::vector<Frf> frfs_of(Sheet& sheet, const std::vector<Sensor>& sensors, Findings& findings);

}  // namespace taplobe
