#include "protocol/error.h"

#include <algorithm>
#include <cctype>
#include <numeric>

namespace partiald {
namespace {

constexpr size_t kLongestComparedName = 64;
constexpr size_t kMostNamesListed = 16;

size_t editDistance(std::string_view left, std::string_view right) {
  const auto lower = [](char letter) { return std::tolower(static_cast<unsigned char>(letter)); };
  std::vector<size_t> row(right.size() + 1);
  std::iota(row.begin(), row.end(), size_t{0});
  for (const char letter : left) {
    size_t diagonal = row[0]++;
    for (size_t column = 1; column < row.size(); ++column) {
      const size_t replaced = diagonal + (lower(letter) == lower(right[column - 1]) ? 0 : 1);
      diagonal = row[column];
      row[column] = std::min({replaced, row[column] + 1, row[column - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

Error unknownName(std::string_view what, std::string_view name,
                  const std::vector<std::string_view>& known) {
  name = name.substr(0, kLongestComparedName);
  std::string_view nearest;
  size_t least = std::max<size_t>(3, name.size() / 2 + 1);
  for (const std::string_view candidate : known) {
    const bool abbreviates = name.size() > 2 && candidate.size() > 2 &&
                             (candidate.starts_with(name) || name.starts_with(candidate));
    size_t distance = editDistance(name, candidate);
    if (abbreviates) distance = std::min<size_t>(distance, 2);
    if (distance < least || (distance == least && nearest.empty())) {
      least = distance;
      nearest = candidate;
    }
  }
  if (!nearest.empty()) return Error("unknown {} '{}'; did you mean '{}'?", what, name, nearest);
  if (known.empty() || known.size() > kMostNamesListed) return Error("unknown {} '{}'", what, name);
  std::string list;
  for (const std::string_view candidate : known) {
    list.append(list.empty() ? "" : ", ").append(candidate);
  }
  return Error("unknown {} '{}'; choose from {}", what, name, list);
}

}  // namespace partiald
