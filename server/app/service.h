#pragma once

// What the daemon tells systemd, and asks of the kernel. Outside systemd the notices do nothing.

namespace partiald {

/// Once the sockets are listening, and again after a reload.
void notifyReady();
void notifyReloading();
void notifyStopping();

/// About once a second, while audio progresses or a missing device is being waited for.
void feedServiceWatchdog();

/// Keeps every page that has been touched in memory, now and later, so that the audio thread never
/// waits for the disk. Where a limit forbids that, it logs a note and locks nothing.
void lockMemory();

}  // namespace partiald
