#include "storage/isolated_reader.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <fstream>
#include <system_error>
#include <utility>

#include "base/error.h"
#include "storage/text/limits.h"

namespace taplobe {
namespace {

/// What goes ahead of a file on its way to the child, and of the answer on its way back.
struct Envelope {
  std::size_t bytes = 0;
  std::size_t refused = 0;  ///< Not zero where the text is an InputError's.
};

constexpr int kChildsSocket = STDERR_FILENO + 1;
constexpr int kIdleMs = 1000;

/// Repeats send(2) or recv(2) until all is through. False if the other end has gone.
template <typename Call, typename Byte>
bool pass_all(Call call, int socket, Byte* data, std::size_t size) {
  while (size > 0) {
    const ssize_t count = call(socket, data, size, MSG_NOSIGNAL);
    if (count > 0) {
      data += count;
      size -= static_cast<std::size_t>(count);
    } else if (count == 0 || errno != EINTR) {
      return false;
    }
  }
  return true;
}

bool send_text(int socket, std::string_view text, bool refused = false) {
  const Envelope envelope{text.size(), refused ? 1U : 0U};
  return pass_all(send, socket, reinterpret_cast<const char*>(&envelope), sizeof envelope) &&
         pass_all(send, socket, text.data(), text.size());
}

bool receive_envelope(int socket, Envelope& envelope) {
  return pass_all(recv, socket, reinterpret_cast<char*>(&envelope), sizeof envelope);
}

/// The file, the library's copies of it, what it unpacks to, and the answer.
std::size_t memory_allowed(std::size_t file_bytes) { return 4 * max_unpacked_bytes(file_bytes); }

/// A port or a connection that the parent closes must not stay open here. Every signal is blocked,
/// so that no handler of the parent's runs, but for the two that end a reading which takes too
/// long.
void detach_child(int socket) {
  prctl(PR_SET_DUMPABLE, 0);
  dup2(socket, kChildsSocket);
  if (const int nowhere = open("/dev/null", O_RDWR); nowhere >= 0) {
    for (const int standard : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
      dup2(nowhere, standard);
    }
  }
  closefrom(kChildsSocket + 1);
  sigset_t timers;
  sigemptyset(&timers);
  for (const int timer : {SIGALRM, SIGPROF}) {
    std::signal(timer, SIG_DFL);
    sigaddset(&timers, timer);
  }
  pthread_sigmask(SIG_UNBLOCK, &timers, nullptr);
}

void confine_child(rlim_t bytes_at_start, std::size_t file_bytes) {
  if (rlimit memory{}; bytes_at_start > 0 && getrlimit(RLIMIT_AS, &memory) == 0) {
    memory.rlim_cur = bytes_at_start + memory_allowed(file_bytes);
    setrlimit(RLIMIT_AS, &memory);
  }
  // An undamaged file is read at tens of megabytes a second.
  const auto seconds = static_cast<unsigned>(3 + (file_bytes >> 20));
  const itimerval processor_time{.it_interval = {}, .it_value = {seconds, 0}};
  setitimer(ITIMER_PROF, &processor_time, nullptr);
  // A lock that another thread held at the fork is never released here, and waiting uses no CPU.
  alarm(20 * seconds);
}

[[noreturn]] void serve_as_child(const std::function<std::string(std::string_view)>& read) {
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  pollfd request{kChildsSocket, POLLIN, 0};
  try {
    for (Envelope file; poll(&request, 1, kIdleMs) > 0 && receive_envelope(kChildsSocket, file);) {
      confine_child(pages * static_cast<rlim_t>(getpagesize()), file.bytes);
      std::string bytes(file.bytes, '\0');
      if (!pass_all(recv, kChildsSocket, bytes.data(), bytes.size()) ||
          !send_text(kChildsSocket, read(bytes))) {
        break;
      }
    }
  } catch (const InputError& error) {
    send_text(kChildsSocket, error.what(), /*refused=*/true);
  } catch (...) {
    _exit(1);
  }
  _exit(0);
}

}  // namespace

IsolatedReader::IsolatedReader(std::function<std::string(std::string_view)> read)
    : read_(std::move(read)) {}

IsolatedReader::~IsolatedReader() { stop(); }

std::optional<std::string> IsolatedReader::operator()(std::string_view bytes) {
  // One that has served before may have gone idle, so only a new one's failure is the file's.
  if (child_ > 0 && parent_ == getpid()) {
    if (std::optional<std::string> answer = ask(bytes)) {
      return answer;
    }
  }
  stop();
  start();
  return ask(bytes);
}

void IsolatedReader::start() {
  std::array<int, 2> ends{-1, -1};
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  parent_ = getpid();
  child_ = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0 ? fork() : -1;
  if (child_ == 0) {
    detach_child(ends[1]);
    serve_as_child(read_);
  }
  const int error = errno;
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  close(ends[1]);
  socket_ = ends[0];
  if (child_ < 0) {
    stop();
    throw IoError("No process could be started to read a file: " +
                  std::generic_category().message(error) + ". Close other programs.");
  }
}

void IsolatedReader::stop() {
  if (parent_ == getpid() && socket_ >= 0) {
    shutdown(socket_, SHUT_RDWR);
    close(socket_);
    while (child_ > 0 && waitpid(child_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }
  child_ = -1;
  socket_ = -1;
}

std::optional<std::string> IsolatedReader::ask(std::string_view bytes) {
  Envelope answer;
  if (send_text(socket_, bytes) && receive_envelope(socket_, answer) &&
      answer.bytes <= memory_allowed(bytes.size())) {
    if (std::string text(answer.bytes, '\0'); pass_all(recv, socket_, text.data(), text.size())) {
      if (answer.refused == 0) {
        return text;
      }
      stop();
      throw InputError(text);
    }
  }
  stop();
  return std::nullopt;
}

std::mutex& hdf5_mutex() {
  static std::mutex mutex;
  return mutex;
}

}  // namespace taplobe
