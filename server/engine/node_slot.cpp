#include "engine/node_slot.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace partiald {
namespace {

/// `level` is the peak of the last one to two of these, so it holds through a cycle of 20 Hz.
constexpr double kMeterWindowSeconds = 0.05;
/// Louder than this counts as a fault, which leaves room to sum and scale without overflow.
constexpr float kLoudestSample = 1e20F;

}  // namespace

NodeInstance::NodeInstance(const NodeSetup& setup)
    : node(setup.settings.type().create(setup)),
      sampleRateHz(setup.sampleRateHz),
      inputChannels(setup.settings.type().takesInput ? setup.inputChannels : 0),
      outputChannels(node->outputChannels()),
      latencyFrames(node->latencyFrames()) {}

NodeSlot::NodeSlot(const NodeSettings& settings)
    : params_(settings), readouts_(settings.type().valueCount) {}

void NodeSlot::release(NodeInstance* instance) {
  if (instance != nullptr) instance->released.store(true, std::memory_order_release);
}

void NodeSlot::replace(NodeInstance& instance, uint64_t fadeFrames) {
  if (incoming_ != nullptr) {
    release(std::exchange(waiting_, &instance));
    waitingFadeFrames_ = fadeFrames;
    return;
  }
  if (current_ != nullptr && !muted_) instance.node->takeOver(*current_->node);
  if (!hasRun_ || (!muted_ && current_->node->idle() && instance.node->idle())) {
    release(std::exchange(current_, &instance));
    return;
  }
  incoming_ = &instance;
  fadeFrames_ = std::max<uint64_t>(fadeFrames, 1);
  fadeElapsed_ = -static_cast<int64_t>(instance.node->warmUpFrames());
}

void NodeSlot::set(ParamId id, size_t element, float value, uint64_t rampFrames, bool smoothing) {
  if (rampFrames > 0 && !smoothing) {
    params_.ramp(id, element, value, rampFrames);
    return;
  }
  if (!hasRun_ || (rampFrames > 0 && incoming_ == nullptr && current_->node->idle())) {
    params_.snap(id, element, value);
  } else if (rampFrames > 0) {
    params_.ramp(id, element, value, rampFrames);
  } else {
    params_.jump(id, element, value);
  }
  params_.markSet(id);
}

void NodeSlot::note(const Note& note) {
  for (NodeInstance* instance : {current_, incoming_}) {
    if (instance != nullptr) instance->node->note(note, params_.view(!instance->hasRun));
  }
}

void NodeSlot::stopNotes() {
  for (NodeInstance* instance : {current_, incoming_}) {
    if (instance != nullptr) instance->node->stopNotes();
  }
}

inline void NodeSlot::run(NodeInstance& instance, const SlotIo& io,
                          std::span<float* const> pointers) {
  instance.node->process({.frames = io.frames,
                          .inputs = io.inputs.first(instance.inputChannels),
                          .outputs = pointers.first(instance.outputChannels),
                          .outlets = pointers.subspan(io.channels),
                          .deviceInputs = io.deviceInputs,
                          .params = params_.view(!instance.hasRun),
                          .shedding = io.shedding,
                          .readouts = readouts_.data()});
  instance.hasRun = true;
  if (instance.outputChannels == 1 && io.channels > 1)
    std::copy_n(pointers[0], io.frames, pointers[1]);
}

void NodeSlot::crossfade(const SlotIo& io) {
  std::array<float*, kMaxChannels + kMaxOutlets> pointers{};
  clearBlocks(io.scratch, io.buffers.size());
  for (size_t index = 0; index < io.buffers.size(); ++index) {
    if (io.pointers[index] != nullptr) pointers[index] = io.scratch[index].data();
  }
  run(*incoming_, io, std::span(pointers).first(io.buffers.size()));
  for (size_t frame = 0; frame < io.frames; ++frame) {
    if (++fadeElapsed_ <= 0) continue;
    const float share = smoothStep(std::min(1.0F, static_cast<float>(fadeElapsed_) / fadeFrames_));
    for (size_t index = 0; index < io.buffers.size(); ++index) {
      float& sample = io.buffers[index][frame];
      sample += share * (io.scratch[index][frame] - sample);
    }
  }
  if (fadeElapsed_ >= static_cast<int64_t>(fadeFrames_)) finishCrossfade();
}

void NodeSlot::finishCrossfade() {
  release(std::exchange(current_, std::exchange(incoming_, nullptr)));
  muted_ = false;
  if (waiting_ != nullptr) replace(*std::exchange(waiting_, nullptr), waitingFadeFrames_);
}

float NodeSlot::process(const SlotIo& io) {
  hasRun_ = true;
  clearBlocks(io.buffers.data(), io.buffers.size());
  if (!muted_) run(*current_, io, io.pointers);
  if (incoming_ != nullptr) crossfade(io);

  const float gain = io.gains != nullptr ? 1 : params_.baseGain();
  float peak = 0;
  bool sane = true;
  for (size_t index = 0; index < io.buffers.size(); ++index) {
    if (io.pointers[index] == nullptr) continue;
    BlockBuffer& buffer = io.buffers[index];
    if (io.gains != nullptr) multiply(buffer, *io.gains);
    if (io.frames < kMaxBlockFrames)
      std::fill(buffer.data() + io.frames, buffer.data() + kMaxBlockFrames, 0.0F);
    const float bufferPeak = scaleAndMeasure(buffer, gain);
    sane = sane && bufferPeak < kLoudestSample;
    if (index < io.channels) peak = std::max(peak, bufferPeak);
  }
  params_.endBlock();
  if (sane) return peak;
  clearBlocks(io.buffers.data(), io.buffers.size());
  muted_ = true;
  faultUnseen_.store(true, std::memory_order_relaxed);
  return 0;
}

void NodeSlot::meter(float peak, size_t frames) {
  if (windowFramesLeft_ <= frames) {
    lastWindowPeak_ = std::exchange(windowPeak_, 0);
    windowFramesLeft_ = static_cast<size_t>(kMeterWindowSeconds * sampleRateHz());
  } else {
    windowFramesLeft_ -= frames;
  }
  windowPeak_ = std::max(windowPeak_, peak);
  readouts_[kLevelParam.offset].store(std::max(windowPeak_, lastWindowPeak_),
                                      std::memory_order_relaxed);
}

size_t NodeSlot::publish() {
  NodeInstance& newest = incoming_ != nullptr ? *incoming_ : *current_;
  newest.latencyFrames.store(newest.node->latencyFrames(), std::memory_order_relaxed);
  return newest.node->voiceCount();
}

}  // namespace partiald
