#pragma once

#include "analysis/analysis_options.h"

namespace partiald {

/// The progress of a stage that takes a job from the share `from` to `to`. Never empty, though
/// `whole` may be; `whole` must outlive it.
inline Progress stageOf(const Progress& whole, double from, double to) {
  return [&whole, from, to](double share) {
    if (whole) whole(from + (to - from) * share);
  };
}

}  // namespace partiald
