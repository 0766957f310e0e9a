#pragma once

#include <hwy/targets.h>

#include "support/catch.h"

/// Runs `check` once on every SIMD target that is both compiled in and supported by this CPU.
template <typename Check>
void forEachSimdTarget(const Check& check) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    INFO("SIMD target " << hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}
