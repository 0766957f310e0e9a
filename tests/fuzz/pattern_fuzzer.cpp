#include <fnmatch.h>

#include <algorithm>

#include "fuzzing.h"
#include "protocol/pattern.h"

namespace partiald {

/// The input is a pattern, a line end and an address.
void fuzz(std::span<const uint8_t> input) {
  const auto lineEnd = std::find(input.begin(), input.end(), '\n');
  const std::string text(input.begin(), lineEnd);
  const std::string address(lineEnd == input.end() ? lineEnd : lineEnd + 1, input.end());
  const auto pattern = unlessRefused([&] { return Pattern(text); });
  if (!pattern) return;
  const bool matches = pattern->matches(address);
  if (!Pattern::hasWildcards(text)) expect(matches == (text == address), "plain text is itself");

  // With only * and ?, OSC's patterns are the shell's. fnmatch backtracks, so keep them short.
  constexpr size_t kLongestForShell = 40;
  if (input.size() <= kLongestForShell && std::count(input.begin(), input.end(), 0) == 0 &&
      text.find_first_of("[{") == text.npos && text.find("//") == text.npos) {
    expect(matches == (fnmatch(text.c_str(), address.c_str(), FNM_PATHNAME | FNM_NOESCAPE) == 0),
           "the pattern matches as the shell's does");
  }
}

}  // namespace partiald
