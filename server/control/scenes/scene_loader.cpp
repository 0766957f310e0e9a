#include "control/scenes/scene_loader.h"

#include "control/dispatch.h"
#include "control/server_state.h"
#include "control/transaction.h"
#include "protocol/scene_text.h"

namespace partiald {

void loadScene(ServerState& server, Transaction& transaction, const Batch& sender,
               std::span<const uint8_t> text, double glideSeconds) {
  std::vector<Cue> cues = parseScene(text, sender.scene->path);
  transaction.edit().beginScene(glideSeconds);
  if (sender.scene->tolerant) transaction.edit().allowMissingChannels();
  server.maps.clearForScene(transaction);
  transaction.afterCommit(
      [&server, scene = sender.scene] { server.scheduler.clearScenesBut(*scene); });

  for (Cue& cue : cues) {
    if (cue.seconds > 0)
      scheduleAfter(server, transaction, cue.seconds,
                    {sender.client, sender.scene, std::move(cue.messages)});
  }
  if (cues.empty() || cues[0].seconds > 0) return;
  for (const Message& message : cues[0].messages) dispatch(server, transaction, sender, message);
}

}  // namespace partiald
