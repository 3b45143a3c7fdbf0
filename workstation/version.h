#pragma once

namespace taplobe {

/// The program's version, such as "1.2.0".
const char* version();

}  // namespace taplobe
