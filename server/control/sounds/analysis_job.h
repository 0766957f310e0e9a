#pragma once

#include "analysis/analyze.h"
#include "control/sounds/sound_library.h"
#include "protocol/error.h"

namespace partiald {

/// The work of an analysis, which keeps the job's progress and stops soon after it is cancelled.
inline SoundLibrary::Maker analysisMaker(const SoundJobPtr& job,
                                         const std::shared_ptr<const AudioSound>& recording,
                                         SoundKind kind, const AnalysisOptions& options) {
  job->progress = 0;
  return [job, recording, kind, options] {
    return analyze(*recording, kind, options, [&job](double share) {
      if (job->cancelled) throw Error("cancelled");
      job->progress = static_cast<float>(share);
    });
  };
}

}  // namespace partiald
