#include "control/commands/command.h"
#include "control/dispatch.h"
#include "control/server_state.h"
#include "control/transaction.h"
#include "protocol/error.h"
#include "protocol/packet.h"

namespace partiald {
namespace {

void after(Call& call) {
  const double seconds = call.arguments.seconds("the delay");
  Message message{call.arguments.text("the address"), {}, call.requester.line};
  if (!message.address.starts_with('/') || message.address.size() > kMaxAddressBytes) {
    throw Error("an address must follow the delay, as in /after 2 /node/lead/gain 0");
  }
  const auto rest = call.arguments.takeRest();
  message.arguments.assign(rest.begin(), rest.end());
  call.done(message.address);
  scheduleAfter(call.server, call.transaction, seconds,
                {call.requester.client, call.requester.scene, {std::move(message)}});
}

bool carriesAudio(const Connection& connection) {
  return !connection.leaving && !connection.route.param;
}

void panic(Call& call) {
  const Graph& graph = call.server.graph;
  GraphEdit& edit = call.transaction.edit();
  edit.panic();
  for (const auto& [name, node] : graph.byName()) {
    const ParamId* play = node->type.find("play");
    if (play != nullptr) {
      edit.setElement(*node, *play, 0, 0);
    } else if (!node->type.takesInput &&
               !graph.findPath(*node, graph.out(), carriesAudio).empty()) {
      edit.setElement(*node, kGainParam, 0, 0);
    }
  }
  call.transaction.afterCommit([&server = call.server] { server.scheduler.clear(); });
  call.done("panic");
}

void quit(Call& call) {
  const ClientPtr& client = call.requester.client;
  if (client && !client->onLoopback && !client->gavePassword) {
    throw Error("/server/quit is taken only from loopback, or after /auth with the password");
  }
  call.transaction.afterCommit([&server = call.server] { server.quitRequested = true; });
  call.done("quit");
}

void status(Call& call) {
  call.arguments.finish();
  call.transaction.afterCommit(
      [&server = call.server, to = call.requester] { to.reply(server.status()); });
}

}  // namespace

std::vector<Command> serverCommands() {
  return {{"/after", "seconds address [arg]...", "fs",
           "Applies a message later, for clients that cannot make bundles.", after},
          {"/server/status", "", "",
           "Answers at the same address with key value pairs: `driver device running rate frames "
           "load xruns late dropped nodes voices buffer shedding resets reopenings pending "
           "messages sounds recording`.",
           status},
          {"/server/panic", "", "",
           "Drops all timed messages, ends every note, sets every `play` to 0, and sets `gain` to "
           "0 on other sources that are heard, such as `input`.",
           panic},
          {"/server/quit", "", "",
           "Fades out, finishes all writing, and leaves. Only from loopback, or with the password.",
           quit}};
}

}  // namespace partiald
