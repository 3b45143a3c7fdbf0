#include "storage/disk.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <random>
#include <system_error>

#include "base/error.h"

namespace taplobe {
namespace {

namespace fs = std::filesystem;

class Descriptor {
 public:
  Descriptor(const fs::path& path, int flags)
      : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
  ~Descriptor() {
    if (is_open()) {
      close(number_);
    }
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  bool is_open() const { return number_ >= 0; }
  int number() const { return number_; }

 private:
  int number_;
};

std::string cause(int error) { return std::generic_category().message(error); }

[[noreturn]] void fail_to_write(const fs::path& path, int error) {
  const std::string start = fmt::format("Cannot write {}: ", path.string());
  if (error == ENOENT || error == ENOTDIR) {
    throw InputError(start + "its folder does not exist. Make the folder or choose another path.");
  }
  if (error == EISDIR || error == ENAMETOOLONG) {
    throw InputError(start + cause(error) + ". Choose another name.");
  }
  const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw IoError(start + cause(error) +
                (full ? ". Free some space and try again; nothing stored earlier is lost."
                      : ". Check the folder's permissions, or choose another path."));
}

void write_all(const Descriptor& file, std::string_view bytes, const fs::path& path) {
  if (!file.is_open()) {
    fail_to_write(path, errno);
  }
  while (!bytes.empty()) {
    const ssize_t written = write(file.number(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) {
      fail_to_write(path, errno);
    }
    bytes.remove_prefix(written > 0 ? static_cast<std::size_t>(written) : 0);
  }
}

/// Makes the folder's entries durable. Some network shares cannot, and need not.
void sync_folder(const fs::path& folder) {
  const Descriptor entries(folder.empty() ? "." : folder, O_RDONLY | O_DIRECTORY);
  if (entries.is_open() && fsync(entries.number()) != 0 && (errno == EIO || errno == ENOSPC)) {
    fail_to_write(folder, errno);
  }
}

/// Zero, or the error: EEXIST where `to` exists.
int rename_unless_taken(const fs::path& from, const fs::path& to) {
  if (renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_NOREPLACE) == 0) {
    return 0;
  }
  if (errno != EINVAL && errno != ENOSYS) {
    return errno;
  }
  // NFS lacks that call, but a hard link is as atomic.
  return link(from.c_str(), to.c_str()) == 0 ? 0 : errno;
}

struct Temporary {
  fs::path path;
  ~Temporary() { unlink(path.c_str()); }
};

}  // namespace

std::string read_bytes(const fs::path& path, std::size_t max_bytes) {
  const std::string name = path.string();
  const Descriptor file(path, O_RDONLY);
  struct stat status {};
  if (!file.is_open() || fstat(file.number(), &status) != 0) {
    throw InputError(errno == ENOENT
                         ? name + ": there is no such file. Check the name and the folder."
                         : fmt::format("{}: cannot open it: {}.", name, cause(errno)));
  }
  if (S_ISDIR(status.st_mode)) {
    throw InputError(name + ": this is a folder. Name the files in it.");
  }
  const auto refuse_over = [&](std::size_t size) {
    if (size > max_bytes) {
      throw InputError(
          fmt::format("{}: it is larger than the limit of {} MiB. Check that it is the right file, "
                      "or split it.",
                      name, max_bytes >> 20));
    }
  };
  refuse_over(static_cast<std::size_t>(status.st_size));

  std::string bytes;
  bytes.reserve(static_cast<std::size_t>(status.st_size));
  std::array<char, 1 << 16> chunk;
  while (const ssize_t count = read(file.number(), chunk.data(), chunk.size())) {
    if (count > 0) {
      refuse_over(bytes.size() + static_cast<std::size_t>(count));
      bytes.append(chunk.data(), static_cast<std::size_t>(count));
    } else if (errno != EINTR) {
      throw IoError(fmt::format("{}: reading failed: {}.", name, cause(errno)));
    }
  }
  return bytes;
}

bool write_bytes(const fs::path& path, std::string_view bytes, IfExists if_exists) {
  std::error_code absent;
  fs::path target = path;
  if (if_exists == IfExists::replace) {
    if (fs::is_other(fs::status(path, absent))) {  // A pipe or a device must not be renamed over.
      write_all(Descriptor(path, O_WRONLY), bytes, path);
      return true;
    }
    if (fs::is_symlink(path, absent) && fs::exists(path, absent)) {
      target = fs::canonical(path);
    }
  }

  std::random_device random;
  const Temporary temporary{target.parent_path() /
                            fmt::format(".taplobe-{:08x}{:08x}.part", random(), random())};
  {
    const Descriptor file(temporary.path, O_WRONLY | O_CREAT | O_EXCL);
    write_all(file, bytes, path);
    if (fsync(file.number()) != 0) {
      fail_to_write(path, errno);
    }
  }
  int error = 0;
  if (if_exists == IfExists::refuse) {
    error = rename_unless_taken(temporary.path, target);
  } else if (std::rename(temporary.path.c_str(), target.c_str()) != 0) {
    error = errno;
  }
  if (error == EEXIST && if_exists == IfExists::refuse) {
    return false;
  }
  if (error != 0) {
    fail_to_write(path, error);
  }
  sync_folder(target.parent_path());
  return true;
}

void make_folders(const fs::path& folder) {
  std::error_code absent;
  if (folder.empty() || fs::is_directory(folder, absent)) {
    return;
  }
  make_folders(folder.parent_path());
  if (mkdir(folder.c_str(), 0777) != 0) {
    const int error = errno;
    if (error != EEXIST) {
      fail_to_write(folder, error);
    }
    if (!fs::is_directory(folder, absent)) {
      throw InputError(folder.string() + ": this is a file, not a folder. Choose another path.");
    }
  }
  sync_folder(folder.parent_path());
}

}  // namespace taplobe
