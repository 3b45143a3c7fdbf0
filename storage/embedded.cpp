#include "storage/embedded.h"

#include "base/error.h"
#include "base/text.h"

namespace taplobe {

std::string_view embedded_config(std::string_view name) {
  for (const EmbeddedFile& file : embedded_config()) {
    if (file.name == name) {
      return file.bytes;
    }
  }
  throw InputError("There is no built-in example called " + in_quotes(name) + ".");
}

}  // namespace taplobe
