#include "storage/formats/read_file.h"

#include <fstream>
#include <utility>

#include "base/text.h"
#include "storage/disk.h"
#include "storage/formats/functions.h"
#include "storage/formats/known_formats.h"
#include "storage/formats/sheet/joining.h"
#include "storage/text/limits.h"

namespace taplobe {
namespace {

template <typename Work>
auto within_memory(const std::string& name, Work work) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    throw InputError(
        name + ": it is too large for the memory that is free. Split it, or close other programs.");
  }
}

RawFile take_file_apart(const std::filesystem::path& path, const ReadOptions& options) {
  constexpr std::size_t kHeadBytes = std::size_t{1} << 16;
  // A large file of the wrong kind is refused by its opening bytes, unread.
  std::error_code unknown;
  if (std::filesystem::is_regular_file(path, unknown) ||
      std::filesystem::is_character_file(path, unknown)) {
    std::string head(kHeadBytes, '\0');
    if (std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head)) &&
        std::filesystem::file_size(path, unknown) > kMaxSettingsBytes) {
      refuse_if_unknown(head, path.string());
    }
  }
  return take_apart(read_bytes(path, kMaxFileBytes), path.string(), options);
}

RawFile raw_file(const std::string& name, const ReadOptions& options) {
  const std::vector<std::string> paths = files_named(name);
  if (paths.size() < 2) {
    return take_file_apart(name, options);
  }
  std::vector<RawFile> parts;
  for (const std::string& path : paths) {
    parts.push_back(take_file_apart(path, options));
  }
  return joined_files(std::move(parts));
}

RawFile raw_file(const FileBytes& file, const ReadOptions& options) {
  return take_apart(file.bytes, file.name, options);
}

FileContents finished(RawFile file, const ReadOptions& options) {
  FileContents contents = interpret(std::move(file), options);
  if (!options.functions.empty() && (!contents.frfs.empty() || !contents.recordings.empty())) {
    keep_functions(contents, parse_function_numbers(options.functions), contents.name);
  }
  return contents;
}

const std::string& name_of(const std::string& path) { return path; }
const std::string& name_of(const FileBytes& file) { return file.name; }

template <typename Source>
std::vector<FileContents> read_all(std::span<const Source> sources, const ReadOptions& options) {
  std::vector<RawFile> files;
  for (const Source& source : sources) {
    files.push_back(within_memory(name_of(source), [&] { return raw_file(source, options); }));
  }
  std::vector<FileContents> all;
  for (RawFile& file : with_parts_joined(std::move(files), options)) {
    const std::string name = file.contents.name;
    all.push_back(within_memory(name, [&] { return finished(std::move(file), options); }));
  }
  return all;
}

}  // namespace

FileContents read_file(const std::filesystem::path& path, const ReadOptions& options) {
  const std::string name = path.string();
  return std::move(read_together({&name, 1}, options).front());
}

FileContents read_contents(std::string_view bytes, const std::string& name,
                           const ReadOptions& options) {
  const FileBytes file{name, bytes};
  return std::move(read_together({&file, 1}, options).front());
}

std::vector<FileContents> read_together(std::span<const std::string> paths,
                                        const ReadOptions& options) {
  return read_all(paths, options);
}

std::vector<FileContents> read_together(std::span<const FileBytes> files,
                                        const ReadOptions& options) {
  return read_all(files, options);
}

std::vector<std::string> files_named(const std::string& name) {
  std::error_code absent;
  if (std::filesystem::exists(name, absent)) {
    return {name};
  }
  std::vector<std::string> paths;
  std::string part;  // A file's own name may hold a plus.
  for (const std::string_view piece : split(name, '+')) {
    part += piece;
    if (std::filesystem::exists(part, absent) && !std::filesystem::is_directory(part, absent)) {
      paths.push_back(std::exchange(part, ""));
    } else {
      part += '+';
    }
  }
  return part.empty() ? paths : std::vector<std::string>();
}

}  // namespace taplobe
