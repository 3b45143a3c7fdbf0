#pragma once

#include <string>
#include <vector>

#include "storage/formats/sheet/sheet.h"
#include "storage/text/number_table.h"

namespace taplobe {

/// One function of an analyser's export.
struct AnalyserFunction {
  std::string kind;  ///< In the analyser's words.
  std::string abscissa_unit;
  std::string unit;
  std::string phase_unit;             ///< Set where the values are amplitude and phase.
  std::vector<NumberColumn> columns;  ///< The abscissa, then one or two of values.
};

/// An FRF fills `sheet`. A coherence goes to the FRF before it, and a time record to the recording
/// before it if that has the same times. Anything else is listed as skipped.
void add_analyser_function(AnalyserFunction function, Sheet sheet, RawFile& file);

}  // namespace taplobe
