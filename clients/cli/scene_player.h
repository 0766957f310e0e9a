#pragma once

#include "clients/cli/connection.h"

namespace partiald {

/// Sends a scene file's lines to a server, each bundle shortly before its time, on top of what is
/// there. The clock starts once the lines at time 0 are done. Throws at the first error, naming the
/// line.
void playScene(Connection& connection, const std::string& path);

}  // namespace partiald
