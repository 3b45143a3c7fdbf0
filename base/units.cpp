#include "base/units.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <vector>

#include "base/direction.h"
#include "base/error.h"
#include "base/text.h"

namespace taplobe {
namespace {

using namespace dimension;

constexpr double kFoot = 12 * kInch;
constexpr double kPsi = kPoundForce / (kInch * kInch);
constexpr Dimension kTurn = kSpindleSpeed * kTime;
constexpr std::size_t kLongestUnit = 48;

struct Meaning {
  double scale = 1;
  Dimension dimension;
};

struct Symbol {
  std::string_view spellings;  ///< Separated by spaces.
  Meaning meaning;
  bool exact_case = false;  ///< A rare unit that must not be taken for a common one typed loosely.
};

// A spelling may appear twice: the wanted dimension decides between the meanings.
constexpr Symbol kSymbols[] = {
    {"m meter meters metre metres", {1, kLength}},
    {"cm centimeter centimeters centimetre centimetres", {1e-2, kLength}},
    {"mm millimeter millimeters millimetre millimetres", {1e-3, kLength}},
    {"um micron microns micrometer micrometers micrometre micrometres", {1e-6, kLength}},
    {"nm", {1e-9, kLength}},
    {"in inch inches \" ipr ipt", {kInch, kLength}},
    {"mil mils thou", {1e-3 * kInch, kLength}},
    {"uin", {1e-6 * kInch, kLength}},
    {"ft foot feet", {kFoot, kLength}},
    {"kg", {1, kMass}},
    {"g gram grams", {1e-3, kMass}},
    {"lb lbs lbm pound pounds", {kPound, kMass}},
    {"oz", {kPound / 16, kMass}},
    {"s sec secs second seconds Sekunde Sekunden", {1, kTime}},
    {"ms msec msecs millisecond milliseconds", {1e-3, kTime}},
    {"us usec usecs microsecond microseconds", {1e-6, kTime}},
    {"ns nsec nanosecond nanoseconds", {1e-9, kTime}},
    {"min minute minutes", {60, kTime}},
    {"h", {3600, kTime}},
    {"Hz hertz sps cps", {1, kFrequency}},
    {"kHz kilohertz ksps", {1e3, kFrequency}},
    {"MHz Msps", {1e6, kFrequency}},
    {"GHz", {1e9, kFrequency}},
    {"cpm", {1.0 / 60, kFrequency}},
    {"kcpm", {1e3 / 60, kFrequency}},
    {"mHz", {1e-3, kFrequency}, true},
    {"rpm", {1.0 / 60, kSpindleSpeed}},
    {"rps", {1, kSpindleSpeed}},
    {"rev r", {1, kTurn}},
    {"rev tooth", {1, kRatio}},
    {"%", {1e-2, kRatio}},
    {"rad radian radians", {1, kAngle}},
    {"deg degree degrees", {kDegree, kAngle}},
    {"Grad", {kDegree, kAngle}, true},
    {"mrad", {1e-3, kAngle}},
    {"V volt volts", {1, kVoltage}},
    {"mV mVolt mVolts millivolt millivolts", {1e-3, kVoltage}},
    {"uV microvolt microvolts", {1e-6, kVoltage}},
    {"g gn gs g's", {kStandardGravity, kAcceleration}},
    {"mg", {1e-3 * kStandardGravity, kAcceleration}},
    {"ug", {1e-6 * kStandardGravity, kAcceleration}},
    {"ips", {kInch, kVelocity}},
    {"ipm", {kInch / 60, kVelocity}},
    {"sfm", {kFoot / 60, kVelocity}},
    {"N newton newtons", {1, kForce}},
    {"mN", {1e-3, kForce}},
    {"daN", {10, kForce}},
    {"kN kilonewton kilonewtons", {1e3, kForce}},
    {"MN", {1e6, kForce}},
    {"kgf kilopond", {kStandardGravity, kForce}},
    {"lbf lb lbs lb_f pound pounds", {kPoundForce, kForce}},
    {"ozf", {kPoundForce / 16, kForce}},
    {"kip kips klbf", {1e3 * kPoundForce, kForce}},
    {"Ns", {1, kForce* kTime}},
    {"Nm", {1, kTorque}},
    {"Pa pascal pascals", {1, kPressure}},
    {"mPa", {1e-3, kPressure}, true},
    {"kPa", {1e3, kPressure}},
    {"MPa", {1e6, kPressure}},
    {"GPa", {1e9, kPressure}},
    {"psi", {kPsi, kPressure}},
    {"ksi kpsi", {1e3 * kPsi, kPressure}},
    {"Msi", {1e6 * kPsi, kPressure}},
    {"W", {1, kPower}},
    {"kW", {1e3, kPower}},
    {"hp", {550 * kFoot * kPoundForce, kPower}},
};

// Customary spellings that the rules for products and quotients do not give.
constexpr Symbol kWholeUnits[] = {
    {"rad/s rad/sec", {1 / kTwoPi, kFrequency}},
    {"S/s Sa/s samples/s samples/sec samples/second cycles/s", {1, kFrequency}},
    {"kS/s kSa/s kSamples/s", {1e3, kFrequency}},
    {"MS/s MSa/s MSamples/s", {1e6, kFrequency}},
    {"GS/s GSa/s", {1e9, kFrequency}},
    {"c/min cyc/min cycles/min", {1.0 / 60, kFrequency}},
    {"pound-force pounds-force lb-f", {kPoundForce, kForce}},
    {"1/min min-1 min^-1 U/min", {1.0 / 60, kSpindleSpeed}},
    {"ms-2 ms^-2", {1, kAcceleration}},
    {"ms-1 ms^-1", {1, kVelocity}},
    {"ms-2/N ms^-2/N", {1, kAcceleration / kForce}},
    {"ms-1/N ms^-1/N", {1, kVelocity / kForce}},
};

struct Customary {
  Dimension dimension;
  std::string_view name;
  std::string_view si_unit;
  std::string_view usual_units;
};

constexpr Customary kCustomary[] = {
    {kRatio, "a ratio", "", "%"},
    {kLength, "a length", "m", "mm or in"},
    {kMass, "a mass", "kg", "kg, g or lb"},
    {kTime, "a time", "s", "s, ms or us"},
    {kVoltage, "a voltage", "V", "V or mV"},
    {kAngle, "an angle", "rad", "deg"},
    {kFrequency, "a frequency", "Hz", "Hz or kHz"},
    {kSpindleSpeed, "a spindle speed", "rev/s", "rpm"},
    {kVelocity, "a speed", "m/s", "m/min, m/s or ft/min"},
    {kAcceleration, "an acceleration", "m/s2", "m/s2 or g"},
    {kForce, "a force", "N", "N or lbf"},
    {kStiffness, "a stiffness", "N/m", "N/m, N/um or lbf/in"},
    {kCompliance, "a compliance", "m/N", "m/N, um/N or in/lbf"},
    {kDamper, "a damper's coefficient", "N s/m", "N s/m"},
    {kPressure, "a force per area", "Pa", "MPa, N/mm2 or psi"},
    {kTorque, "a torque", "N m", "N m or lbf ft"},
    {kPower, "a power", "W", "kW or hp"},
    {kDensity, "a density", "kg/m3", "kg/m3 or lb/in3"},
    {kVoltage / kForce, "a force sensor's sensitivity", "V/N", "mV/N or mV/lbf"},
    {kVoltage / kAcceleration, "an accelerometer's sensitivity", "V/(m/s2)", "mV/g or mV/(m/s2)"},
    {kVoltage / kVelocity, "a velocity pickup's sensitivity", "V/(m/s)", "V/(m/s) or mV/(mm/s)"},
    {kVoltage / kLength, "a displacement probe's sensitivity", "V/m", "V/mm or mV/um"},
    {kVoltage / kPressure, "a microphone's sensitivity", "V/Pa", "mV/Pa"},
};

Customary customary(const Dimension& wanted) {
  const auto* found = std::ranges::find(kCustomary, wanted, &Customary::dimension);
  return found != std::end(kCustomary) ? *found
                                       : Customary{wanted, "this quantity", "", "SI units"};
}

/// Typographic forms as plain ASCII.
std::string plain(std::string_view text) {
  constexpr std::pair<std::string_view, std::string_view> kForms[] = {
      {"µ", "u"},   {"μ", "u"},      {"Μ", "u"},      {"²", "2"}, {"³", "3"},
      {"¹", "1"},   {"⁻", "-"},      {"−", "-"},      {"·", "*"}, {"⋅", "*"},
      {"**", "^"},  {"″", "\""},     {"[", "("},      {"]", ")"}, {"°", "deg"},
      {"º", "deg"}, {"\u00A0", " "}, {"\u202F", " "}, {"’", "'"}};
  std::string result(text);
  for (const auto& [form, ascii] : kForms) {
    for (std::size_t at = result.find(form); at != std::string::npos; at = result.find(form, at)) {
      result.replace(at, form.size(), ascii);
    }
  }
  return std::string(trimmed(result));
}

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

template <std::size_t N>
std::vector<Meaning> look_up(const Symbol (&symbols)[N], std::string_view word, bool any_case) {
  std::vector<Meaning> meanings;
  const std::string lower = lower_case(word);
  for (const Symbol& symbol : symbols) {
    for (std::string_view rest = symbol.spellings; !rest.empty();) {
      const std::string_view spelling = rest.substr(0, rest.find(' '));
      rest.remove_prefix(std::min(spelling.size() + 1, rest.size()));
      if (spelling == word || (any_case && !symbol.exact_case && spelling.size() == word.size() &&
                               lower_case(spelling) == lower)) {
        meanings.push_back(symbol.meaning);
      }
    }
  }
  return meanings;
}

/// Every meaning of products, quotients, powers and brackets of symbols. None on a syntax error.
class UnitParser {
 public:
  UnitParser(std::string_view text, bool any_case) : rest_(text), any_case_(any_case) {}

  std::vector<Meaning> whole() {
    std::vector<Meaning> meanings = product();
    return rest_.empty() ? meanings : std::vector<Meaning>{};
  }

 private:
  static constexpr std::size_t kMostMeanings = 64;

  bool take(std::string_view letters) {
    rest_ = trimmed(rest_);
    if (rest_.empty() || letters.find(rest_.front()) == std::string_view::npos) {
      return false;
    }
    rest_.remove_prefix(1);
    return true;
  }

  std::vector<Meaning> product() {
    std::vector<Meaning> meanings = factor();
    while (!meanings.empty() && !(rest_ = trimmed(rest_)).empty() && rest_.front() != ')') {
      const bool divide = take("/");
      if (!divide) {
        take("*.-");
      }
      std::vector<Meaning> combined;
      for (const Meaning& b : factor()) {
        for (const Meaning& a : meanings) {
          combined.push_back(divide ? Meaning{a.scale / b.scale, a.dimension / b.dimension}
                                    : Meaning{a.scale * b.scale, a.dimension * b.dimension});
        }
      }
      meanings = combined.size() <= kMostMeanings ? combined : std::vector<Meaning>{};
    }
    return meanings;
  }

  std::vector<Meaning> factor() {
    std::vector<Meaning> meanings;
    if (take("(")) {
      meanings = product();
      if (!take(")")) {
        return {};
      }
    } else if (rest_.starts_with("1/")) {
      rest_.remove_prefix(1);
      return {Meaning{}};
    } else {
      const std::string_view word = rest_.substr(0, rest_.find_first_of("0123456789^-*./() "));
      rest_.remove_prefix(word.size());
      meanings = look_up(kSymbols, word, any_case_);
    }
    const int exponent = power();
    for (Meaning& meaning : meanings) {
      Dimension raised;
      for (int i = 0; i < std::abs(exponent); ++i) {
        raised = exponent > 0 ? raised * meaning.dimension : raised / meaning.dimension;
      }
      meaning = {std::pow(meaning.scale, exponent), raised};
    }
    return meanings;
  }

  int power() {
    const std::size_t sign = rest_.starts_with('^') ? 1 : 0;
    const bool negative = rest_.substr(sign).starts_with('-');
    const std::size_t digit = sign + (negative ? 1 : 0);
    if (digit >= rest_.size() || rest_[digit] < '1' || rest_[digit] > '4') {
      return 1;
    }
    const int magnitude = rest_[digit] - '0';
    rest_.remove_prefix(digit + 1);
    return negative ? -magnitude : magnitude;
  }

  std::string_view rest_;
  bool any_case_;
};

/// The number as people type it: `0.5`, `0,5`, `1/2`, `1,340,000`. `1,340` could be either.
double typed_number(std::string digits, std::string_view whole_text) {
  const std::vector<std::string_view> groups = split(digits, ',');
  if (groups.size() > 1) {
    const auto three_digits = [](std::string_view group) {
      return group.substr(0, group.find_first_of(".eE")).size() == 3;
    };
    const bool grouped = std::all_of(groups.begin() + 1, groups.end(), three_digits) &&
                         parse_number(groups[0]).value_or(0) != 0;
    if (grouped && groups.size() == 2 && digits.find('.') == std::string::npos) {
      throw InputError(fmt::format("the comma in {} could mean {}.{} or {}{}. Write one of those.",
                                   in_quotes(whole_text), groups[0], groups[1], groups[0],
                                   groups[1]));
    }
    if (grouped) {
      std::erase(digits, ',');
    } else {
      std::ranges::replace(digits, ',', '.');
    }
  }
  const std::vector<std::string_view> parts = split(digits, '/');
  const std::optional<double> top = parse_number(parts[0]);
  const std::optional<double> bottom = parts.size() == 2 ? parse_number(parts[1]) : 1.0;
  if (!top || !bottom || *bottom == 0 || parts.size() > 2) {
    throw InputError(fmt::format("{} does not start with a number.", in_quotes(whole_text)));
  }
  return *top / *bottom;
}

std::size_t number_length(std::string_view text) {
  std::size_t length = text.starts_with('-') || text.starts_with('+') ? 1 : 0;
  const auto digit_at = [&](std::size_t i) { return i < text.size() && is_digit(text[i]); };
  while (length < text.size()) {
    const char letter = text[length];
    const bool exponent = letter == 'e' || letter == 'E';
    if (is_digit(letter) || letter == '.' ||
        ((exponent || letter == ',' || letter == '/') && digit_at(length + 1))) {
      ++length;
    } else if (exponent && digit_at(length + 2) && text.find_first_of("+-", length) == length + 1) {
      length += 2;
    } else {
      break;
    }
  }
  return length;
}

}  // namespace

std::optional<double> unit_scale(std::string_view unit, const Dimension& dimension) {
  if (unit.size() > kLongestUnit) {
    return std::nullopt;
  }
  const std::string text = plain(unit);
  for (const bool any_case : {false, true}) {
    std::vector<Meaning> meanings = UnitParser(text, any_case).whole();
    std::ranges::copy(look_up(kWholeUnits, text, any_case), std::back_inserter(meanings));
    std::erase_if(meanings, [&](const Meaning& meaning) { return meaning.dimension != dimension; });
    if (!meanings.empty()) {
      const double scale = meanings.front().scale;
      const bool agreed = std::ranges::all_of(meanings, [&](const Meaning& other) {
        return std::abs(other.scale / scale - 1) < 1e-12;
      });
      return agreed ? std::optional(scale) : std::nullopt;
    }
  }
  return std::nullopt;
}

double parse_quantity(std::string_view text, const Dimension& dimension) {
  constexpr std::size_t kLongestQuantity = 200;
  if (text.size() > kLongestQuantity) {
    throw InputError(fmt::format("{} is too long for a number and its unit.", in_quotes(text)));
  }
  const std::string typed = plain(text);
  const std::size_t length = number_length(typed);
  double number = typed_number(typed.substr(0, length), text);
  std::string_view unit = trimmed(std::string_view(typed).substr(length));
  if (typed.size() > length && typed[length] == '-' &&
      unit.substr(0, number_length(unit)).find('/') != std::string::npos) {  // 1-1/2 in
    unit.remove_prefix(1);
  }
  if (const std::string fraction(unit.substr(0, number_length(unit)));
      fraction.find('/') != std::string::npos && is_digit(fraction.front()) &&
      number == std::abs(std::round(number))) {  // 1 1/2 in
    number += typed_number(fraction, text);
    unit = trimmed(unit.substr(fraction.size()));
  }
  const Customary wanted = customary(dimension);

  if (unit.empty()) {
    if (dimension == kRatio || dimension == kFrequency) {
      return number;
    }
    if (dimension == kSpindleSpeed) {
      return number / 60;
    }
    throw InputError(fmt::format("{} has no unit. Add one: {} is given in {}.", in_quotes(text),
                                 wanted.name, wanted.usual_units));
  }
  const std::optional<double> scale = unit_scale(unit, dimension);
  if (!scale) {
    throw InputError(fmt::format("{} in {} is not a unit for {}. Use {}.", in_quotes(unit),
                                 in_quotes(text), wanted.name, wanted.usual_units));
  }
  // Dividing by 60 or 1000 is exact where multiplying by the rounded inverse is not.
  const double inverse = std::round(1 / *scale);
  const bool whole_inverse = *scale < 1 && std::abs(inverse * *scale - 1) < 1e-15;
  const double value = whole_inverse ? number / inverse : number * *scale;
  if (!std::isfinite(value)) {
    throw InputError(fmt::format("{} is too large. Check its exponent.", in_quotes(text)));
  }
  return value;
}

std::optional<double> parse_number(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('+') && !text.starts_with("+-")) {
    text.remove_prefix(1);
  }
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) {
    return std::nullopt;
  }
  return value;
}

std::string si_unit(const Dimension& dimension) {
  return std::string(customary(dimension).si_unit);
}

std::string exact_quantity(double value, const Dimension& dimension) {
  return std::string(trimmed(fmt::format("{} {}", value, si_unit(dimension))));
}

}  // namespace taplobe
