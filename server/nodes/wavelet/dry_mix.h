#pragma once

#include <vector>

#include "dsp/wavelet/band_ops.h"
#include "dsp/wavelet/sample_ring.h"
#include "engine/node_type.h"

namespace partiald {

/// Blends a node's input, delayed by the node's latency, into its output by `mix`.
class DryMix {
 public:
  DryMix(const NodeSetup& setup, size_t channels, size_t latencyFrames, float dryGain = 1)
      : mix_(setup.id("mix")),
        latencyFrames_(latencyFrames),
        dryGain_(dryGain),
        history_(channels, SampleRing::forStream(latencyFrames)) {}

  /// Once a block, after the outputs are written, with one dry signal for each of them.
  void apply(const Block& block, std::span<const float* const> dry) {
    const GainRamp wet{block.params.before(mix_), block.params[mix_]};
    for (size_t channel = 0; channel < dry.size(); ++channel) {
      history_[channel].write(time_, dry[channel], block.frames);
      if (wet.from == 1 && wet.to == 1) continue;
      mixRamped(block.outputs[channel], wet, history_[channel].at(time_ - latencyFrames_),
                {dryGain_ * (1 - wet.from), dryGain_ * (1 - wet.to)}, block.frames);
    }
    time_ += block.frames;
  }

 private:
  ParamId mix_;
  int64_t latencyFrames_;
  float dryGain_;
  std::vector<SampleRing> history_;
  int64_t time_ = 0;
};

}  // namespace partiald
