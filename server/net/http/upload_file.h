#pragma once

#include <string>

namespace partiald {

/// A file that appears whole or not at all, and never in the place of another. Every method may
/// wait for the disk, so they are for a worker; each throws, naming the cause.
class UploadFile {
 public:
  /// Makes the folder, and checks that there is room.
  UploadFile(std::string path, uint64_t expectedBytes);
  UploadFile(const UploadFile&) = delete;
  UploadFile& operator=(const UploadFile&) = delete;
  ~UploadFile();

  void append(std::string_view bytes);
  /// Returns its path, which has a number in it if the name was taken.
  std::string keep();

 private:
  void requireRoom(uint64_t bytes) const;

  std::string path_, folder_, temporary_;
  int descriptor_ = -1;
};

}  // namespace partiald
