#include "engine/plan_runner.h"

#include <algorithm>

namespace partiald {

inline void PlanRunner::addThrough(const Link& link, const BlockBuffer& source, BlockBuffer& sum,
                                   size_t frames) {
  if (!link.fading()) {
    addScaled(source, link.amount(0), sum);
    return;
  }
  for (size_t frame = 0; frame < frames; ++frame) amounts_[frame] = link.amount(frame);
  addProduct(source, amounts_, sum);
}

inline void PlanRunner::gatherInputs(const RenderPlan::Step& step, size_t frames) {
  if (step.wires.size() == 1) {
    // A plain chain reads its source in place.
    const RenderPlan::Wire& wire = step.wires[0];
    if (!wire.link->fading() && wire.link->amount(0) == 1 && wire.firstChannel == 0 &&
        wire.source.size() == step.inputChannels) {
      for (size_t channel = 0; channel < step.inputChannels; ++channel) {
        inputPointers_[channel] = wire.source[channel].data();
      }
      return;
    }
  }
  clearBlocks(inputs_.data(), step.inputChannels);
  for (size_t channel = 0; channel < step.inputChannels; ++channel) {
    inputPointers_[channel] = inputs_[channel].data();
  }
  for (const RenderPlan::Wire& wire : step.wires) {
    if (wire.link->silent()) continue;
    const size_t width = wire.spreads ? 2 : wire.source.size();
    const size_t end = std::min(wire.firstChannel + width, step.inputChannels);
    for (size_t channel = wire.firstChannel; channel < end; ++channel) {
      addThrough(*wire.link, wire.source[wire.spreads ? 0 : channel - wire.firstChannel],
                 inputs_[channel], frames);
    }
    wire.link->advance(frames);
  }
}

inline const BlockBuffer* PlanRunner::updateParams(const RenderPlan::Step& step, size_t frames) {
  ParamBank& params = step.slot->params();
  bool gainMoves = params.rampingGain(frames, gains_);
  params.advance(frames);
  for (const RenderPlan::Modulation& modulation : step.modulations) {
    Link& link = *modulation.link;
    if (link.silent()) continue;
    if (modulation.param.index == kGainParam.index) {
      if (!gainMoves) gains_.samples.fill(params.baseGain());
      gainMoves = true;
      addThrough(link, *modulation.source, gains_, frames);
    } else {
      params.modulate(modulation.param, modulation.firstElement, modulation.elementCount,
                      link.amount(frames - 1) * (*modulation.source)[frames - 1]);
    }
    link.advance(frames);
  }
  params.settle(!step.slot->hasRun());
  if (!gainMoves) return nullptr;
  for (float& gain : gains_.samples) gain = std::min(std::max(gain, 0.0F), kMaxGain);
  return &gains_;
}

float PlanRunner::limit(const RenderPlan::Step& step, size_t frames, float peak) {
  limiter_.process(step.buffers, frames, peak, step.slot->sampleRateHz());
  float limitedPeak = 0;
  for (BlockBuffer& channel : step.buffers)
    limitedPeak = std::max(limitedPeak, scaleAndMeasure(channel, 1));
  return limitedPeak;
}

// Flattened, so that what is handed to each slot stays in registers.
[[gnu::flatten]] std::span<const BlockBuffer> PlanRunner::run(
    const RenderPlan& plan, size_t frames, std::span<const float* const> deviceInputs,
    float shedding) {
  std::span<const BlockBuffer> output;
  SlotIo io{.frames = frames,
            .deviceInputs = deviceInputs,
            .shedding = shedding,
            .scratch = scratch_.data()};
  for (const RenderPlan::Step& step : plan.steps) {
    if (!step.slot->started()) continue;
    if (step.inputChannels > 0) gatherInputs(step, frames);
    io.inputs = std::span(inputPointers_).first(step.inputChannels);
    io.buffers = step.buffers;
    io.pointers = step.pointers;
    io.channels = step.outputChannels;
    io.gains = updateParams(step, frames);
    float peak = step.slot->process(io);
    if (step.isOutput) {
      peak = limit(step, frames, peak);
      output = step.buffers;
    }
    step.slot->meter(peak, frames);
    for (Tap* tap : step.taps) tap->write(step.buffers.first(step.outputChannels), frames);
  }
  return output;
}

}  // namespace partiald
