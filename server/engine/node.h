#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>

#include "dsp/units.h"
#include "engine/param.h"

namespace partiald {

/// A node's live parameters during one block, after ramps and modulation, within their ranges.
class ParamValues {
 public:
  /// The value at the end of the block.
  float operator[](ParamId id) const { return now_[id.offset]; }
  /// The value at the end of the block before. Interpolate from here for anything audible.
  float before(ParamId id) const { return before_[id.offset]; }
  bool isOn(ParamId id) const { return now_[id.offset] >= 0.5F; }
  /// An Integer or a Choice.
  int integer(ParamId id) const { return static_cast<int>(now_[id.offset]); }
  /// The whole capacity of a list.
  std::span<const float> list(ParamId id) const { return {now_ + id.offset, id.capacity}; }

  /// Whether it may differ from what this Node saw last. True for all in a Node's first block.
  bool changed(ParamId id) const { return ((changed_ >> id.index) & 1U) != 0; }
  bool anyChanged() const { return changed_ != 0; }
  /// Whether a set with no ramp landed on this block's first frame, even one of the same value.
  bool wasSet(ParamId id) const { return ((set_ >> id.index) & 1U) != 0; }
  /// Nothing changed, and nothing was set.
  bool atRest() const { return (changed_ | set_) == 0; }

 private:
  friend class ParamBank;
  const float* now_ = nullptr;
  const float* before_ = nullptr;
  uint64_t changed_ = 0;
  uint64_t set_ = 0;
};

/// One call's worth of signal. Every buffer but the device's is 64-byte aligned and has room for
/// kMaxBlockFrames, whatever `frames` is; outputs and outlets arrive zeroed.
struct Block {
  /// 1 to kMaxBlockFrames.
  size_t frames = 0;
  /// NodeSetup::inputChannels of them, for a type that takes input.
  std::span<const float* const> inputs;
  /// Node::outputChannels of them.
  std::span<float* const> outputs;
  /// One mono buffer for each of NodeType::outlets; null where nothing listens.
  std::span<float* const> outlets;
  std::span<const float* const> deviceInputs;
  ParamValues params;
  /// 0 unless the machine is overloaded. Towards 1, drop that share of the work, quietest first.
  float shedding = 0;
  std::atomic<float>* readouts = nullptr;

  /// Publishes a ReadOnly parameter.
  void report(ParamId id, float value, size_t element = 0) const {
    readouts[id.offset + element].store(value, std::memory_order_relaxed);
  }
};

struct Note {
  /// MIDI pitch, fractions allowed.
  float pitch = 0;
  /// 0..127; 0 releases.
  float velocity = 0;
  /// Until it releases by itself; 0 holds it.
  float durationSeconds = 0;
};

/// The signal processing of one node, built for one set of Rebuild parameters, sounds, input
/// channel count and sample rate. When any of those changes, the engine builds another, lets it
/// take over, runs both, and crossfades. The engine applies `gain` and measures `level`.
///
/// Built and destroyed on the control thread. Every other method runs on the audio thread, and must
/// not allocate, free, lock, log, throw or make a system call.
class Node {
 public:
  Node() = default;
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  virtual ~Node() = default;

  virtual void process(const Block& block) = 0;

  /// Lands before the next block's first frame. `params` holds what was set up to this frame.
  virtual void note(const Note& /*note*/, const ParamValues& /*params*/) {}
  /// Ends every note within a few milliseconds.
  virtual void stopNotes() {}
  /// Copies what should survive a rebuild (voices, playheads, phases) from the Node being replaced,
  /// which is of the same type but may have had another sound, size or sample rate.
  virtual void takeOver(const Node& /*previous*/) {}

  /// Constant; the control thread reads it too.
  virtual size_t outputChannels() const { return 1; }
  virtual size_t latencyFrames() const { return 0; }
  /// How long a replacement runs unheard before the crossfade to it starts.
  virtual size_t warmUpFrames() const { return latencyFrames(); }
  virtual size_t voiceCount() const { return 0; }
  /// True if silent until a note or a set wakes it. Sets and rebuilds then land without smoothing.
  virtual bool idle() const { return false; }
};

}  // namespace partiald
