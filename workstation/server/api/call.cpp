#include "workstation/server/api/call.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "storage/settings/cut_file.h"
#include "workstation/server/payloads.h"
#include "workstation/server/responses.h"

namespace taplobe {
namespace {

constexpr std::size_t kLongestList = 200;

/// What `read` makes of the key's value.
template <typename Read>
auto read_key(const Json& values, const std::string& key, Read read)
    -> std::optional<decltype(read(values))> {
  const Json value = values[key];
  try {
    return value.is_null() ? std::nullopt : std::optional(read(value));
  } catch (const InputError& error) {
    throw InputError(key + ": " + error.what());
  }
}

/// A query holds its numbers as text.
double number_in(const Json& value) {
  const std::optional<double> number = value.is_text() ? parse_number(value.text()) : std::nullopt;
  return number ? *number : value.number();
}

template <typename T>
T required(std::optional<T> value, const std::string& key) {
  if (!value) {
    throw InputError("The request needs " + key + ".");
  }
  return *std::move(value);
}

/// A serial link is the one path in a rig, and it is opened for writing.
void require_serial_port(const Link& link) {
  const auto* serial = std::get_if<SerialLink>(&link);
  if (serial == nullptr) {
    return;
  }
  const std::string path = std::filesystem::path(serial->path).lexically_normal();
  const auto opens_path = [&](const char* start) { return path.starts_with(start); };
  if (path != serial->path ||
      std::ranges::none_of(std::array{"/dev/tty", "/dev/serial/", "/dev/pts/", "/dev/rfcomm"},
                           opens_path)) {
    throw InputError(in_quotes(serial->path) +
                     " is not a serial port's usual name, such as /dev/ttyACM0. For any other "
                     "path, start the workstation with taplobe serve --rig FILE.");
  }
}

}  // namespace

std::optional<std::string> Call::text(const std::string& key) const {
  return read_key(values_, key, std::mem_fn(&Json::text));
}

std::vector<std::string> Call::texts(const std::string& key) const {
  const auto read = [](const Json& list) {
    std::vector<std::string> texts;
    std::ranges::transform(list.items(), std::back_inserter(texts), &Json::text);
    if (texts.size() > kLongestList) {
      throw InputError(fmt::format("may hold {} items at most.", kLongestList));
    }
    return texts;
  };
  return read_key(values_, key, read).value_or(std::vector<std::string>());
}

bool Call::flag(const std::string& key) const {
  const auto read = [](const Json& value) {
    return value.is_text() ? choose_word(value.text(), {"false", "true"}) == 1 : value.flag();
  };
  return read_key(values_, key, read).value_or(false);
}

std::optional<int> Call::integer(const std::string& key, int least, int most) const {
  return read_key(values_, key, [&](const Json& value) {
    const double number = number_in(value);
    if (number != std::floor(number) || number < least || number > most) {
      throw InputError(fmt::format("must be a whole number from {} to {}.", least, most));
    }
    return static_cast<int>(number);
  });
}

std::optional<std::size_t> Call::choice(const std::string& key,
                                        const std::vector<std::string>& choices) const {
  return read_key(values_, key,
                  [&](const Json& value) { return choose_word(value.text(), choices); });
}

std::optional<double> Call::positive(const std::string& key, double unit) const {
  return read_key(values_, key, [&](const Json& value) {
    const double number = number_in(value) * unit;
    if (number <= 0) {
      throw InputError("must be above zero.");
    }
    return number;
  });
}

std::string Call::required_text(const std::string& key) const { return required(text(key), key); }

double Call::required_positive(const std::string& key, double unit) const {
  return required(positive(key, unit), key);
}

Configuration Call::configuration() const {
  Configuration configuration(bench_.database, required_text("configuration"));
  configuration.require();
  return configuration;
}

std::shared_ptr<const Loaded> Call::loaded() const {
  return bench_.cache.get(bench_.database, configuration(), flag("updated"), progress_);
}

std::optional<Axes> Call::axes() const {
  return read_key(values_, "axes", [](const Json& value) {
    const std::optional<Axes> axes = parse_axes(value.text());
    if (!axes) {
      throw InputError("write x, y, z, an angle such as 30deg, or two of them, such as xy.");
    }
    return *axes;
  });
}

std::optional<Band> Call::band() const {
  return read_key(values_, "band_hz", [](const Json& value) {
    const std::vector<Json> ends = value.items();
    if (ends.size() != 2 || ends[0].number() < 0 || ends[0].number() >= ends[1].number()) {
      throw InputError("give two frequencies, the lower one first.");
    }
    return Band{ends[0].number(), ends[1].number()};
  });
}

Display Call::display() const {
  return Display(choice("units", {"mm", "inch"}) == 1U ? UnitSystem::inch : UnitSystem::metric);
}

Cut Call::cut() const { return parse_cut(required_text("cut"), "The cut"); }

SpeedChoice Call::speeds() const {
  const auto read = [](const Json& value) { return parse_speeds(value.text()); };
  return read_key(values_, "speeds", read).value_or(SpeedChoice());
}

NamedRig Call::rig() const {
  const std::optional<std::string> given = text("rig");
  if (!given) {
    return bench_.rig ? *bench_.rig : NamedRig{built_in_rig("end-mill"), ""};
  }
  Rig rig = parse_rig(*given, "The rig");
  if (const auto* dataq = rig.device ? std::get_if<DataqSettings>(&*rig.device) : nullptr) {
    require_serial_port(dataq->link);
  }
  if (const auto* frames = rig.device ? std::get_if<FramesSettings>(&*rig.device) : nullptr) {
    require_serial_port(frames->link);
  }
  return {std::move(rig), *given};
}

std::vector<FileBytes> Call::files() const {
  const std::string all_names = required_text("name");
  const std::string all_sizes = text("sizes").value_or(std::to_string(file_.size()));
  const std::vector<std::string_view> names = split(all_names, '/');
  const std::vector<std::string_view> sizes = split(all_sizes, '/');
  std::vector<FileBytes> files;
  std::string_view rest = file_;
  for (std::size_t i = 0; i < std::min({names.size(), sizes.size(), kLongestList}); ++i) {
    const double size = parse_number(sizes[i]).value_or(-1);
    if (size < 0 || size > static_cast<double>(rest.size())) {
      break;
    }
    files.push_back({std::string(names[i]), rest.substr(0, static_cast<std::size_t>(size))});
    rest.remove_prefix(files.back().bytes.size());
  }
  if (files.size() != names.size() || !rest.empty()) {
    throw InputError(fmt::format(
        "name and sizes must list up to {} files, without folders, that fill the request's body.",
        kLongestList));
  }
  return files;
}

ReadOptions Call::read_options() const {
  return {.columns = text("columns").value_or(""),
          .rate_hz = positive("rate_hz"),
          .sensors = flag("use_rig") ? rig().rig.sensors : std::vector<Sensor>(),
          .functions = text("function").value_or("")};
}

Response Call::answer(const Outcome& outcome, const std::string& subject) const {
  const std::optional<std::string> format = text("format");
  if (!format) {
    return json_response(outcome_json(outcome));
  }
  std::string name = text("configuration").value_or("taplobe") + " " + subject + "." + *format;
  std::ranges::replace(name, '/', ' ');
  return download_response(file_contents(outcome, "." + *format), name);
}

}  // namespace taplobe
