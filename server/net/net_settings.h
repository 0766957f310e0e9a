#pragma once

#include <map>
#include <vector>

#include "net/ip_address.h"

namespace partiald {

struct NetSettings {
  /// Loopback is listened on as well, whatever this is.
  IpAddress listen = IpAddress::parse("127.0.0.1");
  /// UDP and TCP.
  uint16_t port = 7440;
  /// 0 for none.
  uint16_t httpPort = 7441;
  /// Besides 127.0.0.1 and ::1. If empty, the private ranges.
  std::vector<IpRange> allow;
  /// Need no password.
  std::vector<IpRange> exempt;
  bool passwordOnLoopback = false;
  /// Where UDP replies go for a host that cannot send `/reply_port`.
  std::map<IpAddress, uint16_t> replyPorts;
  /// The same for every host beyond loopback; 0 for the port that it sent from.
  uint16_t usualReplyPort = 0;
};

}  // namespace partiald
