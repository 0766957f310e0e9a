#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace partiald {

/// Partials are processed side by side, one to a lane, in packs as wide as the widest vector.
inline constexpr size_t kPackLanes = 16;
/// Phases are integers that wrap after one turn, so they never lose precision.
inline constexpr double kPhasePerTurn = 0x1p32;

constexpr size_t wholePacks(size_t lanes) {
  return (lanes + kPackLanes - 1) / kPackLanes * kPackLanes;
}

template <typename Item>
struct PackAllocator {
  using value_type = Item;
  static constexpr std::align_val_t kAlignment{kPackLanes * sizeof(float)};

  Item* allocate(size_t count) {
    return static_cast<Item*>(::operator new(count * sizeof(Item), kAlignment));
  }
  void deallocate(Item* items, size_t /*count*/) { ::operator delete(items, kAlignment); }
  bool operator==(const PackAllocator&) const = default;
};

/// One value a lane, aligned for vectors.
template <typename Item>
using LaneValues = std::vector<Item, PackAllocator<Item>>;

/// Every partial of a sound at one moment. A spare pack follows the lanes, so that a kernel may
/// write whole vectors from any lane. Frequencies are positive, even where nothing sounds.
struct PartialFrame {
  explicit PartialFrame(size_t partialCount)
      : lanes(wholePacks(partialCount)),
        amplitudes(lanes + kPackLanes),
        frequenciesHz(lanes + kPackLanes, 1),
        noisePowers(lanes + kPackLanes),
        phases(lanes + kPackLanes) {}

  size_t lanes;
  LaneValues<float> amplitudes;
  LaneValues<float> frequenciesHz;
  /// The mean square of the noise that each partial carries.
  LaneValues<float> noisePowers;
  /// Of a cosine.
  LaneValues<int32_t> phases;
  /// Whether the last two hold anything.
  bool hasNoise = false;
  bool hasPhases = false;
};

}  // namespace partiald
