#pragma once

#include <string_view>

namespace partiald {

// spdlog's default logger, without its header. Never from the audio thread.
void logInfo(std::string_view text);
void logWarning(std::string_view text);

}  // namespace partiald
