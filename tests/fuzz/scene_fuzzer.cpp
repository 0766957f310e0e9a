#include "fuzzing.h"
#include "protocol/scene_text.h"

namespace partiald {
namespace {

Message savedAndLoaded(const Message& message) {
  const std::string line = formatMessage(message) + '\n';
  const std::vector<Cue> cues =
      parseScene({reinterpret_cast<const uint8_t*>(line.data()), line.size()}, "saved.scene");
  expect(cues.size() == 1 && cues[0].messages.size() == 1, "a saved message loads as one message");
  return cues[0].messages[0];
}

}  // namespace

void fuzz(std::span<const uint8_t> input) {
  const auto cues = unlessRefused([&] { return parseScene(input, "fuzzed.scene"); });
  if (!cues) return;
  for (const Cue& cue : *cues) {
    expect(cue.seconds >= 0, "a cue has a time");
    for (const Message& message : cue.messages) {
      // The first saving may round numbers and replace control characters.
      const Message once = savedAndLoaded(message);
      expect(once.arguments.size() == message.arguments.size(), "saving keeps every argument");
      expect(savedAndLoaded(once).arguments == once.arguments, "saving again changes nothing");
    }
  }
}

}  // namespace partiald
