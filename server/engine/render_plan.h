#pragma once

#include <span>
#include <vector>

#include "dsp/block_ops.h"
#include "engine/link.h"
#include "engine/node_slot.h"
#include "engine/tap.h"

namespace partiald {

/// The graph flattened into the order in which it renders. The control thread compiles it and keeps
/// alive all that it points to. A plan holds what is about to start and what is still fading, so
/// adopting one changes no sample: events do that, each on its own frame.
struct RenderPlan {
  /// Audio into a node.
  struct Wire {
    Link* link = nullptr;
    std::span<const BlockBuffer> source;
    size_t firstChannel = 0;
    /// A mono source that names no channel feeds the first two.
    bool spreads = false;
  };

  /// A signal added to a parameter.
  struct Modulation {
    Link* link = nullptr;
    const BlockBuffer* source = nullptr;
    ParamId param;
    uint16_t firstElement = 0;
    uint16_t elementCount = 1;
  };

  struct Step {
    NodeSlot* slot = nullptr;
    size_t inputChannels = 0;
    size_t outputChannels = 0;
    /// See SlotIo.
    std::span<BlockBuffer> buffers;
    std::span<float* const> pointers;
    std::span<const Wire> wires;
    std::span<const Modulation> modulations;
    std::span<Tap* const> taps;
    /// The built-in output, which is limited and goes to the device.
    bool isOutput = false;
  };

  /// Sources before their targets.
  std::vector<Step> steps;

  // What the steps' spans point into.
  std::vector<Wire> wires;
  std::vector<Modulation> modulations;
  std::vector<float*> pointers;
  std::vector<Tap*> taps;
};

}  // namespace partiald
