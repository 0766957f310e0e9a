#include <algorithm>

#include "fuzzing.h"
#include "protocol/framing.h"

namespace partiald {
namespace {

struct Received {
  std::vector<std::vector<uint8_t>> packets;
  bool followed = false;
  bool operator==(const Received&) const = default;
};

Received receive(StreamFraming& framing, std::span<const uint8_t> stream, size_t pieceBytes) {
  Received received;
  const auto keep = [&](std::span<const uint8_t> packet) {
    received.packets.emplace_back(packet.begin(), packet.end());
  };
  const auto feedAll = [&] {
    for (size_t at = 0; at < stream.size(); at += pieceBytes) {
      framing.feed(stream.subspan(at, std::min(pieceBytes, stream.size() - at)), keep);
    }
    return true;
  };
  received.followed = unlessRefused(feedAll).has_value();
  return received;
}

}  // namespace

void fuzz(std::span<const uint8_t> input) {
  StreamFraming atOnce;
  StreamFraming inPieces;
  const Received received = receive(atOnce, input, input.size());
  expect(received == receive(inPieces, input, 1 + input.size() % 7),
         "it does not matter how TCP cuts the stream");

  std::vector<uint8_t> answer;
  for (const auto& packet : received.packets) atOnce.appendFramed(packet, answer);
  StreamFraming client;
  expect(receive(client, answer, answer.size()) == Received{received.packets, true},
         "what is framed unframes to the same packets");
}

}  // namespace partiald
