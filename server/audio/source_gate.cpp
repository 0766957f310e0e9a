#include "audio/source_gate.h"

#include <chrono>
#include <thread>

#include "audio/stream.h"

namespace partiald {

bool SourceGate::render(const Stream& stream, const float* input, float* output,
                        size_t frames) noexcept {
  if (admitted_ != &stream) return false;
  // Counted before the second look, so that whoever dismisses the stream sees the visit.
  ++visitors_;
  const bool through =
      admitted_ == &stream && !shut_ && isPreparedFor(stream.format().sampleRateHz);
  if (through) source_.render(input, output, frames);
  --visitors_;
  return through;
}

void SourceGate::admit(const Stream* stream) {
  admitted_ = nullptr;
  waitForRender();
  // While the source is being prepared anew, a later stream at the old rate must not render it.
  double preparedHz = preparedRateHz_;
  if (stream != nullptr && preparedHz != stream->format().sampleRateHz) {
    preparedRateHz_.compare_exchange_strong(preparedHz, 0);
  }
  admitted_ = stream;
}

void SourceGate::shut() {
  shut_ = true;
  admit(nullptr);
}

void SourceGate::waitForRender() const {
  while (visitors_ > 0) std::this_thread::sleep_for(std::chrono::microseconds(200));
}

}  // namespace partiald
