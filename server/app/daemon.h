#pragma once

#include <functional>

#include "app/settings.h"

namespace partiald {

/// Serves until `/server/quit`, SIGTERM or SIGINT. Reads the settings at the start and on each
/// SIGHUP. Throws if it cannot start.
void runDaemon(const std::function<Settings()>& readSettings);

}  // namespace partiald
