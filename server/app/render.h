#pragma once

#include "app/settings.h"

namespace partiald {

struct RenderRequest {
  std::string output;
  double durationSeconds = 0;
  /// What `input` nodes read; empty for silence.
  std::string input;
  uint64_t firstFrame = 0;
};

/// `partiald render` of the settings' scene. Prints the replies to its reads. Throws on the first
/// error, and then leaves an older output as it was.
void runRender(const Settings& settings, const RenderRequest& request);

}  // namespace partiald
