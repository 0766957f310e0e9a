#pragma once

#include <algorithm>

#include "engine/node_type.h"

namespace partiald {

/// Copies its input, which the engine has already summed.
class PassThrough final : public Node {
 public:
  explicit PassThrough(const NodeSetup& setup) : channels_(setup.inputChannels) {}

  void process(const Block& block) override {
    for (size_t channel = 0; channel < channels_; ++channel) {
      std::copy_n(block.inputs[channel], kMaxBlockFrames, block.outputs[channel]);
    }
  }

  size_t outputChannels() const override { return channels_; }

 private:
  size_t channels_;
};

}  // namespace partiald
