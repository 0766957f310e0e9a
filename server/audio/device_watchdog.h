#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <string>

#include "audio/audio_device.h"
#include "audio/stream.h"

namespace partiald {

/// The policy behind AudioDevice: which stream plays, and when it is given up. Opening and closing
/// can hang inside a driver, so they run on detached threads, which share ownership of this object.
class DeviceWatchdog : public std::enable_shared_from_this<DeviceWatchdog> {
 public:
  /// Opens a stream on the one driver that the settings name, or throws the reason why not.
  using CardOpener =
      std::function<std::unique_ptr<Stream>(const DeviceSettings&, std::shared_ptr<SourceGate>)>;

  DeviceWatchdog(const DeviceSettings& settings, AudioSource& source, CardOpener openCard);

  void start();
  /// Lets go of the source, and waits up to a second for the device to close.
  void stop();

  /// Any thread.
  DeviceStatus status() const;
  void sourcePreparedFor(double sampleRateHz) { gate_->setPreparedRate(sampleRateHz); }

 private:
  using Clock = std::chrono::steady_clock;

  void run();
  void lookForCard();
  void play(std::unique_ptr<Stream> stream);
  void playNullClock();
  void watch(double elapsedSeconds);
  void retireStream();
  bool hasCard() const;
  bool mayUseNullClock() const;
  bool mayLookForCard() const;
  void report(bool isTrouble, const std::string& text);

  const DeviceSettings settings_;
  const std::shared_ptr<SourceGate> gate_;
  const CardOpener openCard_;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  DeviceStatus status_;
  bool stopping_ = false;
  bool stopped_ = false;
  int closingStreams_ = 0;
  Clock::time_point closingSince_;
  Clock::time_point roundEndedAt_ = Clock::now();

  // The rest belongs to the watchdog's thread.
  std::unique_ptr<Stream> stream_;
  StreamHealth health_{0};
  uint64_t streamXruns_ = 0;
  Clock::time_point nextLook_;
  Clock::time_point lostAt_;
  std::string lostDriver_;
  std::string reportedCause_;
  bool reportedPriority_ = false;
  Clock::time_point logPaidUntil_;
  uint64_t unloggedLines_ = 0;
};

}  // namespace partiald
