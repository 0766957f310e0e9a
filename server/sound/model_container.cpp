#include "sound/model_container.h"

#include <zlib.h>

#include <array>

#include "protocol/error.h"

namespace partiald {
namespace {

constexpr size_t kHeaderBytes = 16;
constexpr size_t kChecksumBytes = 4;

uint32_t checksum(std::span<const uint8_t> bytes) { return crc32_z(0, bytes.data(), bytes.size()); }

}  // namespace

bool ModelFormat::matches(std::span<const uint8_t> file) const {
  return file.size() >= magic.size() && std::memcmp(file.data(), magic.data(), magic.size()) == 0;
}

Bytes ModelFormat::wrap(Bytes payload) const {
  ByteWriter writer;
  writer.putAll<char>(magic);
  writer.put(version);
  writer.put<uint64_t>(payload.size());
  payload.insert(payload.begin(), writer.bytes().begin(), writer.bytes().end());
  const auto sum = std::bit_cast<std::array<uint8_t, kChecksumBytes>>(checksum(payload));
  payload.insert(payload.end(), sum.begin(), sum.end());
  return payload;
}

ModelFormat::Contents ModelFormat::unwrap(std::span<const uint8_t> file) const {
  if (!matches(file)) throw Error("not a {} model", name);
  if (file.size() < kHeaderBytes + kChecksumBytes) throw Error("the {} model is truncated", name);
  ByteReader reader(file.subspan(magic.size()));
  const auto found = reader.get<uint32_t>();
  if (found > version) {
    throw Error("the {} model is of version {}, newer than this partiald reads ({})", name, found,
                version);
  }
  const auto length = reader.get<uint64_t>();
  const size_t present = reader.remainingBytes() - kChecksumBytes;
  if (length != present) {
    throw Error("the {} model is truncated or damaged: it holds {} bytes of {}", name, present,
                length);
  }
  const auto payload = reader.take(length);
  if (found == 0 || reader.get<uint32_t>() != checksum(file.first(kHeaderBytes + length))) {
    throw Error("the {} model is damaged: its checksum is wrong", name);
  }
  return {found, payload};
}

std::span<const uint8_t> ByteReader::take(size_t count, size_t bytesEach) {
  if (count > rest_.size() / bytesEach) throw Error("the model is damaged: its data ends early");
  const auto taken = rest_.first(count * bytesEach);
  rest_ = rest_.subspan(taken.size());
  return taken;
}

}  // namespace partiald
