# Writes OUTPUT, a C++ source whose FUNCTION returns the FILES of FOLDER. See taplobe_embed.
set(entries "")
foreach(name IN LISTS FILES)
  file(READ ${FOLDER}/${name} hex HEX)
  file(SIZE ${FOLDER}/${name} size)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND entries "      {\"${name}\", {\"${escaped}\", ${size}}},\n")
endforeach()
file(WRITE ${OUTPUT} "#include <vector>

#include \"storage/embedded.h\"

namespace taplobe {
std::span<const EmbeddedFile> ${FUNCTION}() {
  static const std::vector<EmbeddedFile> files{\n${entries}  };
  return files;
}
}  // namespace taplobe
")
