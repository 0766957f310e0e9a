// The part of SoundLibrary that brings sounds to nodes, analysing a recording where one needs a
// model.

#include "analysis/analyze.h"
#include "control/graph/graph_edit.h"
#include "control/sounds/analysis_job.h"
#include "control/sounds/sound_library.h"
#include "protocol/error.h"

namespace partiald {
namespace {

bool isPartialKind(SoundKind kind) { return kind == SoundKind::Ats || kind == SoundKind::Cwt; }

bool fits(SoundKind given, SoundKind needed) {
  return given == needed || (isPartialKind(given) && isPartialKind(needed));
}

bool canServe(const Sound& sound, SoundKind needed) {
  return fits(sound.kind(), needed) || sound.kind() == SoundKind::Audio;
}

std::string misfitText(std::string_view name, const Sound& sound, SoundKind needed) {
  const std::string_view kind = kindName(sound.kind());
  return fmt::format("{} is a model of type {}, not {}; a node of type {} plays it", name, kind,
                     kindName(needed), kind);
}

/// Null while the model is being made, or if that failed.
SoundPtr servedSound(const SoundEntry& entry, SoundKind needed) {
  if (!entry.sound || fits(entry.sound->kind(), needed)) return entry.sound;
  const auto model = entry.derived.find(needed);
  return model != entry.derived.end() && model->second->finished ? model->second->result : nullptr;
}

}  // namespace

SoundPtr SoundLibrary::playable(std::string_view name, SoundKind kind) const {
  const SoundEntry& entry = require(name);
  if (entry.sound && entry.jobs.empty()) {
    if (!canServe(*entry.sound, kind)) throw Error("{}", misfitText(name, *entry.sound, kind));
    const auto model = entry.derived.find(kind);
    if (model != entry.derived.end()) {
      if (const auto& failure = model->second->failure)
        throw Error("cannot make a model of {}: {}", name, *failure);
    }
  }
  return servedSound(entry, kind);
}

void SoundLibrary::prepare(const std::string& name, SoundKind kind, const Requester& requester) {
  if (!entries_.contains(name)) return;
  auto cause = std::make_shared<SoundJob>();
  cause->requester = requester;
  cause->tickets = {requester.openJob()};
  whenDone(promiseOf(name),
           [this, name, kind, cause](const auto& /*sound*/, const auto& /*failure*/) {
             derive(name, kind, *cause);
           });
}

void SoundLibrary::derive(const std::string& name, SoundKind kind, const SoundJob& cause) {
  const auto found = entries_.find(name);
  if (found == entries_.end() || kind == SoundKind::Audio) return;
  const auto recording = std::dynamic_pointer_cast<const AudioSound>(found->second.sound);
  if (!recording) return;
  SoundJobPtr& job = found->second.derived[kind];
  if (!job) {
    job = std::make_shared<SoundJob>();
    job->name = name;
    job->derivedKind = kind;
    run(Workers::Lane::Analysis, job, analysisMaker(job, recording, kind, {}));
  }
  if (job->finished) return;
  // The last to ask is the one who named the player, and so the one to tell of a failure.
  job->requester = cause.requester;
  job->tickets.insert(job->tickets.end(), cause.tickets.begin(), cause.tickets.end());
}

void SoundLibrary::installDerived(SoundEntry& entry, const SoundJobPtr& job) {
  if (entry.memoryBytes() > roomBytesFor(job->name)) {
    throw Error("it would pass the limit of {} MiB of sounds; free some", limits_.soundBytes >> 20);
  }
  refreshPlayers(job->name, *job, false);
}

void SoundLibrary::refreshPlayers(const std::string& name, const SoundJob& cause,
                                  bool refuseMisfit) {
  const SoundEntry& entry = entries_.at(name);
  GraphEdit edit(graph_);
  for (const auto& [nodeName, node] : graph_.byName()) {
    for (const ParamId& id : node->type.ids) {
      if (node->settings[id.index].soundName != name) continue;
      const SoundKind needed = node->spec(id).soundKind;
      if (!canServe(*entry.sound, needed)) {
        const std::string text = fmt::format("node {} cannot play it: {}", nodeName,
                                             misfitText(name, *entry.sound, needed));
        if (refuseMisfit) throw Error("{}", text);
        cause.requester.fail(text);
      } else if (SoundPtr sound = servedSound(entry, needed)) {
        edit.setSound(*node, id, name, std::move(sound));
      } else if (!cause.derivedKind) {
        // It plays on with what it has until the model is made.
        derive(name, needed, cause);
      }
    }
  }
  edit.commit();
}

}  // namespace partiald
