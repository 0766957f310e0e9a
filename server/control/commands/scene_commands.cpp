#include "control/commands/command.h"
#include "control/scenes/scene_loader.h"
#include "control/server_state.h"
#include "control/transaction.h"
#include "protocol/error.h"

namespace partiald {
namespace {

void saveScene(Call& call) {
  const std::string name = call.arguments.path("the scene's name");
  const std::string path = call.server.scenes.pathForSaving(name, call.requester.scene.get());
  call.transaction.afterCommit([&server = call.server, to = call.requester, name, path] {
    server.scenes.save(to, name, path);
  });
}

void loadNamedScene(Call& call) {
  const std::string name = call.arguments.text("the scene's name");
  const double glideSeconds = call.arguments.optionalSeconds("the glide time");
  call.arguments.finish();
  const SceneSource* from = call.requester.scene.get();
  const SceneStore::Found found = call.server.scenes.read(name, from);
  SceneSource source{.path = found.path,
                     .trusted = from != nullptr && from->trusted,
                     .tolerant = !call.server.playback.isOffline(),
                     .loader = call.requester.scene};
  for (const SceneSource* above = from; above != nullptr; above = above->loader.get()) {
    if (resolvedPath(above->path) != found.path) continue;
    if (call.transaction.edit().loadingScene())
      throw Error("a scene can load itself only on a timed line, such as @60");
    source.loader = above->loader;
  }
  call.done(name);
  loadScene(call.server, call.transaction,
            {call.requester.client, std::make_shared<SceneSource>(source)}, found.text,
            glideSeconds);
}

void listScenes(Call& call) {
  call.arguments.finish();
  for (const std::string& name : call.server.scenes.names()) call.reply({"/scene/list", {name}});
  call.done("scenes");
}

}  // namespace

std::vector<Command> sceneCommands() {
  return {{"/scene/save", "name", "s",
           "Saves the graph, values, maps and sounds as `scenes/NAME.scene` in the data folder.",
           saveScene},
          {"/scene/load", "name [seconds]", "sf",
           "Replaces the graph with a saved scene, or a scene file in the media folders. What both "
           "have, by name and type, glides; the rest crossfades.",
           loadNamedScene},
          {"/scene/list", "", "", "Answers `/scene/list NAME` for each saved scene, then `/done`.",
           listScenes}};
}

}  // namespace partiald
