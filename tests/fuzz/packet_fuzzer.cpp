#include "fuzzing.h"
#include "protocol/packet.h"

namespace partiald {

void fuzz(std::span<const uint8_t> input) {
  const auto bundles = unlessRefused([&] { return decodePacket(input); });
  if (!bundles) return;
  for (const Bundle& bundle : *bundles) {
    const std::vector<uint8_t> packet = encodeBundle(bundle);
    const std::vector<Bundle> again = decodePacket(packet);
    expect(again.size() == 1 && encodeBundle(again[0]) == packet,
           "what is encoded decodes to the same bundle");
  }
}

}  // namespace partiald
