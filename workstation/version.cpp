#include "workstation/version.h"

namespace taplobe {

const char* version() { return TAPLOBE_VERSION; }

}  // namespace taplobe
