#include "drivers/transport/baud_rate.h"

#include <asm/termbits.h>
#include <sys/ioctl.h>

namespace taplobe {

int set_baud_rate(int descriptor, int baud) {
  termios2 settings{};
  if (ioctl(descriptor, TCGETS2, &settings) != 0) {
    return 0;
  }
  // With no rate of its own in CIBAUD, the input runs at that of the output.
  settings.c_cflag = (settings.c_cflag & ~static_cast<tcflag_t>(CBAUD | CIBAUD)) | BOTHER;
  settings.c_ispeed = settings.c_ospeed = static_cast<speed_t>(baud);
  return ioctl(descriptor, TCSETS2, &settings) == 0 ? baud_rate_of(descriptor) : 0;
}

int baud_rate_of(int descriptor) {
  termios2 settings{};
  return ioctl(descriptor, TCGETS2, &settings) == 0 ? static_cast<int>(settings.c_ospeed) : 0;
}

}  // namespace taplobe
