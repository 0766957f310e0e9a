#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace partiald {

using Bytes = std::vector<uint8_t>;

/// The whole of a regular file. Throws, naming the path, if it cannot be read or is too large.
Bytes readFile(const std::string& path, size_t maxBytes);

/// Replaces `path` so that a power cut at any moment leaves the whole old file or the whole new
/// one. Throws, naming the path, and then leaves nothing behind.
void writeFileAtomically(const std::string& path, std::span<const uint8_t> bytes);
void writeFileAtomically(const std::string& path, std::string_view text);

}  // namespace partiald
