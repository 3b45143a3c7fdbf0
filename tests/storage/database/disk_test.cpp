#include "storage/disk.h"

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "storage/database/current.h"
#include "storage/database/relocation.h"
#include "storage/isolated_reader.h"
#include "tests/support/files.h"

namespace {

/// While this is set, the calls below fail as they do on an SMB or exFAT share.
bool is_plain_share = false;
int calls_refused = 0;

int refuse_call(int error) {
  ++calls_refused;
  errno = error;
  return -1;
}

}  // namespace

// These take the place of the C library's throughout this program.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" int linkat(int from_folder, const char* from, int to_folder, const char* to,
                      int flags) noexcept {
  return is_plain_share
             ? refuse_call(EPERM)
             : static_cast<int>(syscall(SYS_linkat, from_folder, from, to_folder, to, flags));
}

extern "C" int link(const char* from, const char* to) noexcept {
  return linkat(AT_FDCWD, from, AT_FDCWD, to, 0);
}

extern "C" int renameat2(int from_folder, const char* from, int to_folder, const char* to,
                         unsigned flags) noexcept {
  return is_plain_share && flags != 0
             ? refuse_call(EINVAL)
             : static_cast<int>(syscall(SYS_renameat2, from_folder, from, to_folder, to, flags));
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

namespace taplobe {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Disk, ADatabaseWorksOnAShareWithoutHardLinks) {
  const test::Scratch scratch;
  is_plain_share = true;
  EXPECT_NO_THROW({
    const Configuration tool(scratch.path(), "m/a");
    tool.add_test({.model = Model{.modes = {{500, 0.02, 2e7}}}});
    copy_stored(scratch.path(), "m/a", "m/b");
    rename_stored(scratch.path(), "m/b", "m/c");
    EXPECT_EQ(current_state({scratch.path(), "m/c"}).model->modes.at(0).frequency_hz, 500);
    EXPECT_FALSE(write_bytes(scratch.write("taken", "first"), "second", IfExists::refuse));
  });
  is_plain_share = false;
  EXPECT_GT(calls_refused, 0);
  EXPECT_EQ(test::contents(scratch.path("taken")), "first");
  EXPECT_THAT(verify_database(scratch.path()).leftovers, testing::IsEmpty());
}

TEST(Disk, AReplacedFileKeepsItsModeAndTheLinksToIt) {
  const test::Scratch scratch;
  for (const auto mode : {fs::perms(0600), fs::perms(0666), fs::perms(0750)}) {
    fs::permissions(scratch.write("real", "old"), mode);
    write_bytes(scratch.path("real"), "new");
    EXPECT_EQ(fs::status(scratch.path("real")).permissions(), mode);
  }
  fs::create_symlink("real", scratch.path("link"));
  fs::create_symlink("link", scratch.path("chain"));
  fs::create_symlink("not-yet", scratch.path("dangling"));
  write_bytes(scratch.path("chain"), "through");
  write_bytes(scratch.path("dangling"), "made");
  EXPECT_EQ(test::contents(scratch.path("real")), "through");
  EXPECT_EQ(fs::status(scratch.path("real")).permissions(), fs::perms(0750));
  EXPECT_EQ(test::contents(scratch.path("not-yet")), "made");
  EXPECT_TRUE(fs::is_symlink(scratch.path("chain")) && fs::is_symlink(scratch.path("dangling")));
}

TEST(Disk, WhatCannotBeWrittenIsKnownBeforehand) {
  const test::Scratch scratch;
  fs::create_symlink("loop", scratch.path("loop"));
  fs::create_symlink("absent/file", scratch.path("astray"));
  for (const std::string& path :
       {scratch.path(), scratch.path("absent/file"), scratch.write("file", "") + "/below",
        scratch.path("loop"), scratch.path("astray"), scratch.path(std::string(300, 'x')),
        std::string("/proc/file")}) {
    EXPECT_THROW(require_writable(path), Error) << path;
  }
  require_writable(scratch.path("new"));
  Configuration(scratch.path("new/db"), "m/a").require_writable();
  EXPECT_EQ(names_in(scratch.path()).size(), 3U);
}

/// Permissions do not bind root, so this is tried by a child that has given up being root.
TEST(Disk, PermissionsBarAnOutputButNotTheListingOfOtherFolders) {
  const test::Scratch scratch;
  for (const char* name : {"closed/a", "open/closed", "open/a"}) {
    Configuration(scratch.path("db"), name).set_attributes({});
  }
  fs::permissions(scratch.write("read-only", ""), fs::perms(0444));
  fs::permissions(scratch.path(), fs::perms(0777));
  const auto set_modes = [&](int closed, int read_only) {
    fs::permissions(scratch.path("db/closed"), fs::perms(closed));
    fs::permissions(scratch.path("db/open/closed"), fs::perms(closed));
    fs::permissions(scratch.path("db/open/a"), fs::perms(read_only));
  };
  set_modes(0, 0555);
  IsolatedReader as_nobody([&](std::string_view /*file*/) {
    constexpr uid_t kNobody = 65534;
    std::string text = geteuid() == 0 && setuid(kNobody) != 0 ? "still root " : "";
    Findings findings;
    for (const ConfigurationSummary& one : list_configurations(scratch.path("db"), {}, findings)) {
      text += one.name + " ";
    }
    for (const Finding& finding : findings) {
      text += finding.code + " ";
    }
    text += std::to_string(verify_database(scratch.path("db")).damaged.size());
    const auto attempt = [&](const auto& check) {
      try {
        check();
      } catch (const IoError&) {
        text += " refused";
      }
    };
    attempt([&] { require_writable(scratch.path("read-only")); });
    attempt([&] { require_writable(scratch.path("db/open/a/new")); });
    attempt([&] { Configuration(scratch.path("db"), "OPEN/A").require_writable(); });
    return text;
  });
  const auto seen = as_nobody("");
  set_modes(0755, 0755);
  EXPECT_EQ(seen,
            "open/a open/closed folder_unreadable folder_unreadable 2 refused refused refused");
}

TEST(Disk, AnOutputIsNoInputAndNoOtherOutputHoweverItIsSpelt) {
  const test::Scratch scratch;
  const std::string input = scratch.write("tap.csv", "1");
  fs::create_symlink("tap.csv", scratch.path("soft.csv"));
  fs::create_hard_link(input, scratch.path("hard.csv"));
  fs::create_directory_symlink(".", scratch.path("here"));
  for (const char* output : {"tap.csv", "./tap.csv", "here/tap.csv", "soft.csv", "hard.csv"}) {
    const ReservedOutputs reserved({scratch.path(output)});
    EXPECT_THROW(read_bytes(input, 10), OverwritesInput) << output;
  }
  EXPECT_EQ(read_bytes(input, 10), "1");
  fs::create_symlink("new.csv", scratch.path("ahead.csv"));
  for (const char* twin : {"new.csv", "here/new.csv", "ahead.csv"}) {
    EXPECT_THAT(
        [&] {
          const ReservedOutputs both({scratch.path("new.csv"), scratch.path(twin)});
        },
        ThrowsMessage<InputError>(HasSubstr("one file")));
  }
}

TEST(IsolatedReader, ACrashIsAnAnswerAndARefusalIsPassedOn) {
  IsolatedReader isolated([](std::string_view file) {
    if (file == "crash") {
      std::raise(SIGKILL);
    } else if (file == "refuse") {
      throw InputError("cause");
    }
    return file.empty() ? std::to_string(getpid()) : std::string(file);
  });
  const std::string large(1 << 20, 'x');
  EXPECT_EQ(isolated(large), large);
  EXPECT_EQ(isolated("crash"), std::nullopt);
  const std::string second = isolated("").value();
  EXPECT_THAT([&] { isolated("refuse"); }, ThrowsMessage<InputError>(HasSubstr("cause")));
  const std::string third = isolated("").value();
  EXPECT_NE(third, second);
  kill(std::stoi(third), SIGKILL);
  EXPECT_EQ(isolated("next"), "next") << "a death between files is not the next one's";
}

}  // namespace
}  // namespace taplobe
