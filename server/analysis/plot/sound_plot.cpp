#include "analysis/plot/sound_plot.h"

#include "analysis/hbwt/hbwt_report.h"
#include "analysis/plot/partial_charts.h"
#include "sound/partial_model.h"

namespace partiald {

std::string plotSound(const Sound& sound, std::string_view title, const AudioSound* /*source*/) {
  std::vector<SvgChart> charts;
  if (const auto* model = dynamic_cast<const PartialModel*>(&sound)) {
    charts = partialCharts(model->data());
  }
  if (const auto* model = dynamic_cast<const HarmonicModel*>(&sound))
    charts = harmonicCharts(*model);
  return svgDocument(title, charts);
}

}  // namespace partiald
