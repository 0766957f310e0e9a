#pragma once

#include "clients/touchosc/widget.h"

namespace partiald::touchosc {

/// The bytes of a .tosc file of format version 6: XML, compressed with zlib. The same widgets give
/// the same bytes. The format is described in docs/guide/format.md of github.com/shakfu/py2tosc.
std::string encodeTosc(const Widget& root);

}  // namespace partiald::touchosc
