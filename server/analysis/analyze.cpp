#include "analysis/analyze.h"

#include "protocol/error.h"

namespace partiald {

const std::vector<OptionSpec>& analysisOptionSpecs(SoundKind /*kind*/) {
  static const std::vector<OptionSpec> kNone;
  return kNone;
}

SoundPtr analyze(const AudioSound& /*sound*/, SoundKind kind, const AnalysisOptions& /*options*/,
                 const Progress& /*progress*/) {
  throw Error("there is no analyser for {}", kindName(kind));
}

}  // namespace partiald
