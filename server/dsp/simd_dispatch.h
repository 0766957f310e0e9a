#pragma once

#include <hwy/targets.h>

namespace partiald {

/// Highway's choice of SIMD target. Its own macro asks the shared library for this on every call,
/// which costs as much as one of the smaller kernels.
inline const hwy::ChosenTarget& chosenSimdTarget = hwy::GetChosenTarget();

}  // namespace partiald

/// HWY_DYNAMIC_DISPATCH, for a kernel that was given to HWY_EXPORT.
#if (HWY_TARGETS & (HWY_TARGETS - 1)) == 0
#define PARTIALD_DISPATCH(kernel) HWY_DYNAMIC_DISPATCH(kernel)
#else
#define PARTIALD_DISPATCH(kernel) (*HWY_DISPATCH_TABLE(kernel)[chosenSimdTarget.GetIndex()])
#endif
