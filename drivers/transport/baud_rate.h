#pragma once

namespace taplobe {

/// Asks an open terminal for any number of baud, not only those that POSIX has names for. Returns
/// the rate that it then reports, which is the nearest that its hardware has; zero if it refuses.
int set_baud_rate(int descriptor, int baud);

/// The rate that a terminal is set to; zero if it does not say.
int baud_rate_of(int descriptor);

}  // namespace taplobe
