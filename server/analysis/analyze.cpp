#include "analysis/analyze.h"

#include "analysis/ats/ats_analysis.h"
#include "analysis/cwt/cwt_analysis.h"
#include "analysis/hbwt/hbwt_analysis.h"
#include "analysis/progress_stage.h"
#include "sound/partial_model.h"

namespace partiald {

const std::vector<OptionSpec>& analysisOptionSpecs(SoundKind kind) {
  if (kind == SoundKind::Hbwt) return hbwtOptionSpecs();
  return kind == SoundKind::Cwt ? cwtOptionSpecs() : atsOptionSpecs();
}

SoundPtr analyze(const AudioSound& sound, SoundKind kind, const AnalysisOptions& options,
                 const Progress& progress, SoundUse use) {
  if (kind == SoundKind::Hbwt) return analyzeHbwt(sound, options, progress);
  AnalysisInput input = prepareInput(sound, options, stageOf(progress, 0, 0.02));
  const size_t decimation = input.decimation;
  const auto analyzer = kind == SoundKind::Cwt ? analyzeCwt : analyzeAts;
  PartialData data = analyzer(std::move(input), options, stageOf(progress, 0.02, 1));
  restoreRate(data, decimation);
  return std::make_shared<PartialModel>(std::move(data), use);
}

}  // namespace partiald
