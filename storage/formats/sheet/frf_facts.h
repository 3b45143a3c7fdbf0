#pragma once

#include <span>
#include <string_view>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// One number about a whole FRF. A CSV file keeps it in a column, so that the table stays plain.
struct FrfFact {
  std::string_view name;
  std::string_view unit;
  double (*get)(const Frf&);
  void (*set)(Frf&, double);
};

std::span<const FrfFact> frf_facts();
const FrfFact* find_frf_fact(std::string_view name);

}  // namespace taplobe
