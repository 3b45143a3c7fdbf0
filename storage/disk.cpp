#include "storage/disk.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <random>
#include <system_error>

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

fs::path folder_with(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

/// The disk is sound, but the place is not open to this user.
class WritingBarred : public IoError {
 public:
  using IoError::IoError;
};

[[noreturn]] void fail_to_write(const fs::path& path, int error) {
  const std::string start = fmt::format("Cannot write {}: ", path.string());
  std::error_code absent;
  if ((error == ENOENT || error == ENOTDIR) && !fs::is_directory(folder_with(path), absent)) {
    throw InputError(start + "its folder does not exist. Make the folder or choose another path.");
  }
  if (error == EISDIR || error == ENAMETOOLONG || error == ELOOP) {
    throw InputError(start + cause(error) + ". Choose another name.");
  }
  if (error == EACCES || error == EPERM || error == EROFS || error == ENOENT) {
    throw WritingBarred(start + (error == ENOENT ? "its folder takes no new files" : cause(error)) +
                        ". Check its permissions and its folder's, or choose another path.");
  }
  const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw IoError(start + cause(error) +
                (full ? ". Free some space and try again; nothing stored earlier is lost."
                      : ". Check the disk, or choose another path."));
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

/// Some network shares cannot sync a file, and say so.
void sync_file(const Descriptor& file, const fs::path& path) {
  if (fsync(file.number()) != 0 && errno != EINVAL && errno != ENOTSUP && errno != ENOSYS) {
    fail_to_write(path, errno);
  }
}

struct Temporary {
  fs::path path;
  ~Temporary() { unlink(path.c_str()); }
};

/// Where writing to `path` ends up: past every symbolic link, even one to a file not yet made.
fs::path target_of(const fs::path& path) {
  constexpr int kMostLinks = 40;
  fs::path target = path;
  std::error_code absent;
  for (int links = 0; fs::is_symlink(target, absent); ++links) {
    if (links == kMostLinks) {
      fail_to_write(path, ELOOP);
    }
    target = target.parent_path() / fs::read_symlink(target, absent);
  }
  return target;
}

/// As far as the file system and the user's rights allow: a share may have no owners or modes.
void take_permissions(const Descriptor& file, const fs::path& from) {
  struct stat old {};
  if (stat(from.c_str(), &old) != 0) {
    return;
  }
  [[maybe_unused]] const bool owned =
      fchown(file.number(), old.st_uid, old.st_gid) == 0 ||
      fchown(file.number(), static_cast<uid_t>(-1), old.st_gid) == 0;
  fchmod(file.number(), old.st_mode & ALLPERMS);
  constexpr const char* kAccessList = "system.posix_acl_access";
  std::array<char, 4096> list{};
  if (const ssize_t size = getxattr(from.c_str(), kAccessList, list.data(), list.size());
      size > 0) {
    fsetxattr(file.number(), kAccessList, list.data(), static_cast<std::size_t>(size), 0);
  }
}

void replace_file(const fs::path& from, const fs::path& to, std::string_view bytes) {
  if (std::rename(from.c_str(), to.c_str()) == 0) {
    sync_folder(to.parent_path());
    return;
  }
  // A mounted file, or another user's in a shared folder, can be written but not replaced.
  if (errno != EBUSY && errno != EPERM) {
    fail_to_write(to, errno);
  }
  unlink(from.c_str());
  const Descriptor file(to, O_WRONLY | O_TRUNC);
  write_all(file, bytes, to);
  sync_file(file, to);
}

struct Reserved {
  fs::path path;
  struct stat status;
};

std::vector<Reserved>& reserved_outputs() {
  static std::vector<Reserved> outputs;
  return outputs;
}

void refuse_if_reserved(const fs::path& input, const struct stat& status) {
  for (const Reserved& output : reserved_outputs()) {
    if (output.status.st_dev == status.st_dev && output.status.st_ino == status.st_ino) {
      throw OverwritesInput(
          fmt::format("Writing {} would overwrite an input{}. Choose another name for the output.",
                      output.path.string(), output.path == input ? "" : ", " + input.string()));
    }
  }
}

bool same_target(const fs::path& a, const fs::path& b) {
  const fs::path first = target_of(a);
  const fs::path second = target_of(b);
  std::error_code absent;
  return fs::equivalent(first, second, absent) ||
         (first.filename() == second.filename() &&
          fs::equivalent(folder_with(first), folder_with(second), absent));
}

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
  refuse_if_reserved(path, status);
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
  const bool replaces = if_exists == IfExists::replace;
  if (std::error_code absent; replaces && fs::is_other(fs::status(path, absent))) {
    write_all(Descriptor(path, O_WRONLY), bytes, path);  // A pipe or a device stays one.
    return true;
  }
  const fs::path target = replaces ? target_of(path) : path;
  const Temporary temporary{temporary_name(target.parent_path())};
  {
    const Descriptor file(temporary.path, O_WRONLY | O_CREAT | O_EXCL);
    if (replaces && file.is_open()) {
      take_permissions(file, target);
    }
    write_all(file, bytes, target);
    sync_file(file, target);
  }
  if (!replaces) {
    return rename_unless_taken(temporary.path, target);
  }
  replace_file(temporary.path, target, bytes);
  return true;
}

void require_writable(const fs::path& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) == 0) {
    if (S_ISDIR(status.st_mode)) {
      fail_to_write(path, EISDIR);
    }
    if (faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) != 0) {
      fail_to_write(path, errno);
    }
    if (!S_ISREG(status.st_mode)) {
      return;
    }
  } else if (errno != ENOENT) {
    fail_to_write(path, errno);
  }
  // Only a write shows a read-only mount, a full disk or a share's own rules.
  const fs::path target = target_of(path);
  const Temporary trial{temporary_name(target.parent_path())};
  write_all(Descriptor(trial.path, O_WRONLY | O_CREAT | O_EXCL), "\n", target);
}

bool rename_unless_taken(const fs::path& from, const fs::path& to) {
  int result = renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_NOREPLACE);
  // Many shares have neither that call nor hard links. Looking first then leaves a moment for a
  // race, which the random tags in the database's file names make harmless.
  if (result != 0 && errno != EEXIST) {
    if (std::error_code absent; fs::exists(fs::symlink_status(to, absent))) {
      return false;
    }
    result = std::rename(from.c_str(), to.c_str());
  }
  if (result != 0) {
    if (errno == EEXIST || errno == ENOTEMPTY) {
      return false;
    }
    fail_to_write(to, errno);
  }
  sync_folder(to.parent_path());
  return true;
}

fs::path temporary_name(const fs::path& folder) {
  std::random_device random;
  return folder / fmt::format(".taplobe-{:08x}{:08x}.part", random(), random());
}

ReservedOutputs::ReservedOutputs(const std::vector<fs::path>& paths) {
  std::vector<Reserved> outputs;
  for (auto path = paths.begin(); path != paths.end(); ++path) {
    try {
      require_writable(*path);
    } catch (const WritingBarred& error) {
      throw InputError(error.what());
    }
    for (auto earlier = paths.begin(); earlier != path; ++earlier) {
      if (same_target(*earlier, *path)) {
        throw InputError(fmt::format(
            "The outputs {} and {} are one file, so one would be lost. Give each its own name.",
            earlier->string(), path->string()));
      }
    }
    if (Reserved output{*path, {}};
        stat(path->c_str(), &output.status) == 0 && S_ISREG(output.status.st_mode)) {
      outputs.push_back(std::move(output));
    }
  }
  reserved_outputs() = std::move(outputs);
}

ReservedOutputs::~ReservedOutputs() { reserved_outputs().clear(); }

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
