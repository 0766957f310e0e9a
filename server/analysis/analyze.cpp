#include "analysis/analyze.h"

#include "analysis/hbwt/hbwt_analysis.h"
#include "protocol/error.h"

namespace partiald {

const std::vector<OptionSpec>& analysisOptionSpecs(SoundKind kind) {
  if (kind == SoundKind::Hbwt) return hbwtOptionSpecs();
  static const std::vector<OptionSpec> kNone;
  return kNone;
}

SoundPtr analyze(const AudioSound& sound, SoundKind kind, const AnalysisOptions& options,
                 const Progress& progress) {
  if (kind == SoundKind::Hbwt) return analyzeHbwt(sound, options, progress);
  throw Error("there is no analyser for {}", kindName(kind));
}

}  // namespace partiald
