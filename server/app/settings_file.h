#pragma once

#include <string>
#include <vector>

namespace partiald {

struct SettingsEntry {
  std::string key;
  /// As text; an array has any number.
  std::vector<std::string> values;
  size_t line = 0;
};

/// The keys of a TOML file, however an editor saved it. Section names only group, and mean nothing.
/// Throws, naming the file and the line.
std::vector<SettingsEntry> readSettingsFile(const std::string& path);

}  // namespace partiald
