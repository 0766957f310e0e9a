#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace partiald {

/// Quantised values, in rows of equal length.
struct IntTable {
  size_t columns = 0;
  std::vector<int32_t> values;

  size_t rows() const { return columns > 0 ? values.size() / columns : 0; }
  std::span<const int32_t> row(size_t index) const { return {&values[index * columns], columns}; }
  void addRow(std::span<const int32_t> added) {
    columns = added.size();
    values.insert(values.end(), added.begin(), added.end());
  }
  bool operator==(const IntTable&) const = default;
};

}  // namespace partiald
