#pragma once

#include <vector>

#include "control/graph/addresses.h"
#include "protocol/message.h"

namespace partiald {

/// More numbers than this would not fit one small packet.
inline constexpr size_t kMostNumbersInReply = 240;

/// One value as it is shown: a choice by name, a toggle or a count as an integer.
Argument shownValue(const ParamSpec& spec, float value);

/// A parameter's values at `frame`, as a read gives them. The path must name a parameter.
std::vector<Argument> readParam(const ParamPath& path, uint64_t frame);

/// The reply to a read. What a long list has beyond one packet follows element by element.
std::vector<Message> paramReplies(const ParamPath& path, const std::vector<Argument>& values);

}  // namespace partiald
