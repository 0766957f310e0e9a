#include "protocol/framing.h"

#include "protocol/big_endian.h"
#include "protocol/error.h"

namespace partiald {
namespace {

// RFC 1055.
constexpr uint8_t kEnd = 0xC0;
constexpr uint8_t kEscape = 0xDB;
constexpr uint8_t kEscapedEnd = 0xDC;
constexpr uint8_t kEscapedEscape = 0xDD;
constexpr size_t kPrefixBytes = 4;

void checkSize(size_t size) {
  if (size > kMaxStreamPacketBytes) {
    throw Error("a TCP packet may have at most {} MiB, with a length prefix or SLIP framing",
                kMaxStreamPacketBytes >> 20);
  }
}

}  // namespace

void StreamFraming::feed(std::span<const uint8_t> bytes, const PacketHandler& handle) {
  if (bytes.empty()) return;
  if (kind_ == Kind::Unknown) {
    const bool slip = bytes[0] == kEnd || bytes[0] == '/' || bytes[0] == '#';
    kind_ = slip ? Kind::Slip : Kind::LengthPrefix;
  }
  if (kind_ == Kind::Slip) {
    feedSlip(bytes, handle);
  } else {
    feedPrefixed(bytes, handle);
  }
}

void StreamFraming::feedPrefixed(std::span<const uint8_t> bytes, const PacketHandler& handle) {
  partial_.insert(partial_.end(), bytes.begin(), bytes.end());
  std::span<const uint8_t> rest = partial_;
  while (rest.size() >= kPrefixBytes) {
    const size_t size = readBigEndian(rest.first(kPrefixBytes));
    checkSize(size);
    if (rest.size() < kPrefixBytes + size) break;
    if (size > 0) handle(rest.subspan(kPrefixBytes, size));
    rest = rest.subspan(kPrefixBytes + size);
  }
  partial_.erase(partial_.begin(), partial_.end() - static_cast<ptrdiff_t>(rest.size()));
}

void StreamFraming::feedSlip(std::span<const uint8_t> bytes, const PacketHandler& handle) {
  for (const uint8_t byte : bytes) {
    if (byte == kEnd) {
      if (!partial_.empty()) handle(partial_);
      partial_.clear();
      escaped_ = false;
    } else if (escaped_) {
      if (byte != kEscapedEnd && byte != kEscapedEscape) throw Error("damaged SLIP framing");
      partial_.push_back(byte == kEscapedEnd ? kEnd : kEscape);
      escaped_ = false;
    } else if (byte == kEscape) {
      escaped_ = true;
    } else {
      partial_.push_back(byte);
    }
    checkSize(partial_.size());
  }
}

void StreamFraming::appendFramed(std::span<const uint8_t> packet,
                                 std::vector<uint8_t>& stream) const {
  if (kind_ != Kind::Slip) {
    appendBigEndian(stream, packet.size(), kPrefixBytes);
    stream.insert(stream.end(), packet.begin(), packet.end());
    return;
  }
  stream.push_back(kEnd);
  for (const uint8_t byte : packet) {
    if (byte == kEnd || byte == kEscape) {
      stream.push_back(kEscape);
      stream.push_back(byte == kEnd ? kEscapedEnd : kEscapedEscape);
    } else {
      stream.push_back(byte);
    }
  }
  stream.push_back(kEnd);
}

}  // namespace partiald
