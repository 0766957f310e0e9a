#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace partiald {

class Graph;
class Tap;
class Workers;

/// Takes a node's output on the control thread.
class TapReader {
 public:
  virtual ~TapReader() = default;

  /// Throwing refuses the tap.
  virtual void begin(size_t channels, double sampleRateHz) = 0;
  /// Returns whether it wants more.
  virtual bool take(const std::vector<float>& interleaved) = 0;
  /// The last call, also where begin() never came. `trouble` says why samples are missing.
  virtual void end(const std::optional<std::string>& trouble) = 0;
};

/// Brings nodes' output to their readers. Not to be called while an edit is open.
class TapReaders {
 public:
  TapReaders(Graph& graph, Workers& workers, bool offline)
      : graph_(graph), workers_(workers), offline_(offline) {}

  /// From `frame` (0 for at once) until it has had `limitFrames`, is stopped, or the node is gone.
  void start(const std::shared_ptr<TapReader>& reader, const std::string& node, uint64_t frame,
             uint64_t limitFrames = UINT64_MAX);
  void stop(const TapReader& reader, uint64_t frame);
  void drain();
  /// An empty `trouble` is none.
  void endAll(const std::string& trouble);

 private:
  struct Reading {
    std::shared_ptr<TapReader> reader;
    /// Null until it is attached.
    std::shared_ptr<Tap> tap;
    std::optional<std::string> trouble;
    bool stopped = false;
  };

  void attach(Reading& reading, const std::string& node, uint64_t frame, uint64_t limitFrames);

  Graph& graph_;
  Workers& workers_;
  bool offline_;
  std::vector<std::shared_ptr<Reading>> readings_;
};

}  // namespace partiald
