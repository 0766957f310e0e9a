#include "protocol/number_text.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

#include "protocol/error.h"

namespace partiald {
namespace {

std::string withDecimalPoint(std::string_view word) {
  std::string changed(word);
  std::replace(changed.begin(), changed.end(), ',', '.');
  return changed;
}

}  // namespace

std::optional<double> parseNumber(std::string_view word) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  double value = 0;
  const char* end = word.data() + word.size();
  const auto result = std::from_chars(word.data(), word.data() + word.size(), value);
  if (result.ptr != end || result.ec != std::errc()) return std::nullopt;
  return value;
}

std::optional<bool> parseSwitch(std::string_view word) {
  if (word == "on" || word == "true" || word == "yes") return true;
  if (word == "off" || word == "false" || word == "no") return false;
  const auto number = parseNumber(word);
  if (number && std::isfinite(*number)) return *number >= 0.5;
  return std::nullopt;
}

bool hasDecimalComma(std::string_view word) {
  return word.find(',') != std::string_view::npos && !word.ends_with(',') &&
         parseNumber(withDecimalPoint(word)).has_value();
}

double requireNumber(std::string_view word, std::string_view subject) {
  const auto number = parseNumber(word);
  if (number && std::isfinite(*number)) return *number;
  if (number) throw Error("{} must be a finite number, not {}", subject, word);
  if (hasDecimalComma(word)) {
    throw Error("{} has a decimal comma in '{}'; write {}", subject, word, withDecimalPoint(word));
  }
  throw Error("{} must be a number, not '{}'", subject, word.substr(0, 64));
}

}  // namespace partiald
