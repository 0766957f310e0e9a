#pragma once

#include "clients/touchosc/node_view.h"
#include "clients/touchosc/widget.h"

namespace partiald::touchosc {

/// The controls of one node, on as many pages as they need in a pager of this frame.
std::vector<Widget> nodePages(const NodeView& node, Frame pagerFrame, Colour colour);

/// The control for a number, with its caption above it.
void addNumber(std::vector<Widget>& widgets, const NodeView& node, const ParamView& param,
               const std::string& caption, Frame cell, Colour colour);

}  // namespace partiald::touchosc
