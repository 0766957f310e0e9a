#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace partiald {

inline uint64_t readBigEndian(std::span<const uint8_t> bytes) {
  uint64_t value = 0;
  for (const uint8_t byte : bytes) value = value << 8 | byte;
  return value;
}

inline void appendBigEndian(std::vector<uint8_t>& bytes, uint64_t value, size_t byteCount) {
  while (byteCount-- > 0) bytes.push_back(static_cast<uint8_t>(value >> (8 * byteCount)));
}

}  // namespace partiald
