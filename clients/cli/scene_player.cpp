#include "clients/cli/scene_player.h"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iterator>

#include "protocol/error.h"
#include "protocol/packet.h"
#include "protocol/scene_text.h"

namespace partiald {
namespace {

namespace fs = std::filesystem;

constexpr double kLeadSeconds = 0.2;
constexpr double kLongestWaitSeconds = 60;
/// For up to a second after a dropout, the server applies timed bundles late by the time it lost.
constexpr double kLastCuePatienceSeconds = 3;
constexpr const char* kLastCueId = "partialctl's last cue";

double unixSeconds() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

/// The server does not know where the scene is.
void findSoundBeside(const fs::path& scene, Message& message) {
  const auto* file =
      message.arguments.size() == 2 ? std::get_if<std::string>(&message.arguments[1]) : nullptr;
  if (message.address != "/sound/load" || file == nullptr) return;
  const fs::path beside = fs::absolute(scene).parent_path() / *file;
  std::error_code absent;
  if (fs::exists(beside, absent)) message.arguments[1] = beside.string();
}

/// An error names its address but not its line: this is the latest sent whose words it repeats
/// most.
size_t likeliestLine(std::span<const Cue> sent, const std::string& address,
                     const std::string& text) {
  size_t line = 0;
  long most = -1;
  for (const Cue& cue : sent) {
    for (const Message& message : cue.messages) {
      if (message.address != address) continue;
      const long repeated = std::count_if(message.arguments.begin(), message.arguments.end(),
                                          [&](const Argument& argument) {
                                            const auto* word = std::get_if<std::string>(&argument);
                                            return word != nullptr && text.find(*word) != text.npos;
                                          });
      if (repeated >= most) line = message.line;
      most = std::max(most, repeated);
    }
  }
  return line;
}

}  // namespace

void playScene(Connection& connection, const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file || fs::is_directory(path)) throw Error("cannot read {}", path);
  const std::vector<uint8_t> text(std::istreambuf_iterator<char>(file), {});
  std::vector<Cue> cues = parseScene(text, path);

  size_t sentCount = 0;
  bool lastCueDone = false;
  bool serverQuit = false;
  const auto handle = [&](const Message& reply) {
    if (reply.address == "/error" && reply.arguments.size() == 2) {
      const auto& cause = std::get<std::string>(reply.arguments[1]);
      throw Error("{}:{}: {}", path,
                  likeliestLine(std::span(cues).first(sentCount),
                                std::get<std::string>(reply.arguments[0]), cause),
                  cause);
    }
    if (reply.address == "/synced" && reply.arguments == std::vector<Argument>{kLastCueId}) {
      lastCueDone = true;
    } else if (reply.address == "/done" && !reply.arguments.empty() &&
               reply.arguments[0] == Argument("/server/quit")) {
      lastCueDone = serverQuit = true;
    } else if (reply.address != "/done" && reply.address != "/progress") {
      std::puts(formatMessage(reply).c_str());
    }
  };
  const auto waitUntil = [&](double seconds) {
    while (!lastCueDone && unixSeconds() < seconds) {
      if (const auto reply =
              connection.receive(std::min(seconds - unixSeconds(), kLongestWaitSeconds)))
        handle(*reply);
    }
  };
  double startSeconds = unixSeconds();
  for (Cue& cue : cues) {
    for (Message& message : cue.messages) {
      if (connection.isLocal()) findSoundBeside(path, message);
    }
    waitUntil(startSeconds + cue.seconds - kLeadSeconds);
    // Another machine's clock may be anywhere, so there a line is sent when it is due.
    const bool timed = cue.seconds > 0 && connection.isLocal();
    if (!timed) waitUntil(startSeconds + cue.seconds);
    if (++sentCount == cues.size() && cue.seconds > 0)
      cue.messages.push_back({"/sync", {kLastCueId}});
    connection.send({timed ? timetagAt(startSeconds + cue.seconds) : kImmediately, cue.messages});
    if (cue.seconds > 0) continue;
    connection.sync(handle);
    startSeconds = unixSeconds();
  }
  if (cues.empty() || cues.back().seconds == 0) return;
  waitUntil(startSeconds + cues.back().seconds + kLastCuePatienceSeconds);
  if (!serverQuit) connection.sync(handle);
}

}  // namespace partiald
