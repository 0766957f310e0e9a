#include "control/transaction.h"

#include <algorithm>

namespace partiald {

Transaction::~Transaction() {
  std::for_each(undo_.rbegin(), undo_.rend(), [](const Action& undo) { undo(); });
}

void Transaction::beginStep(const Requester& requester) {
  edit_.setStep(steps_.size());
  steps_.push_back(requester);
}

void Transaction::commit() {
  edit_.commit();
  undo_.clear();
  for (const auto& [step, action] : deferred_) {
    try {
      action();
    } catch (const std::exception& error) {
      steps_[step].fail(error.what());
    }
  }
}

}  // namespace partiald
