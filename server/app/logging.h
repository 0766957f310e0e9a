#pragma once

#include <string>

namespace partiald {

/// Sends the log to standard error, and to a rotated file unless `path` is empty, while it lives.
/// Lines are written by a thread of their own, so a stalled terminal or disk holds up nothing, and
/// a flood is cut to a line a second, with a count of what was left out.
class Logging {
 public:
  /// Throws if the file cannot be opened.
  explicit Logging(const std::string& path);
  Logging(const Logging&) = delete;
  Logging& operator=(const Logging&) = delete;
  /// Writes what is left.
  ~Logging();
};

}  // namespace partiald
