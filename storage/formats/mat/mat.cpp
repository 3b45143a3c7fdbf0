#include "storage/formats/mat/mat.h"

#include <fmt/core.h>
#include <matio.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <span>
#include <utility>

#include "base/text.h"
#include "storage/disk.h"
#include "storage/formats/mat/mat_settings.h"
#include "storage/formats/mat/mat_sizes.h"
#include "storage/isolated_reader.h"
#include "storage/text/decode.h"
#include "storage/text/limits.h"

namespace taplobe {
namespace {

constexpr std::size_t kShortestSignal = 8;

template <typename Stored>
std::vector<double> widened(const void* data, std::size_t first, std::size_t count,
                            std::size_t stride) {
  std::vector<double> values(count);
  for (std::size_t i = 0; i < count; ++i) {
    values[i] = static_cast<double>(static_cast<const Stored*>(data)[first + i * stride]);
  }
  return values;
}

/// Null for a class that holds no signal.
decltype(&widened<double>) reader_for(matio_classes type) {
  switch (type) {
    case MAT_C_DOUBLE:
      return widened<double>;
    case MAT_C_SINGLE:
      return widened<float>;
    case MAT_C_INT8:
      return widened<std::int8_t>;
    case MAT_C_UINT8:
      return widened<std::uint8_t>;
    case MAT_C_INT16:
      return widened<std::int16_t>;
    case MAT_C_UINT16:
      return widened<std::uint16_t>;
    case MAT_C_INT32:
      return widened<std::int32_t>;
    case MAT_C_UINT32:
      return widened<std::uint32_t>;
    case MAT_C_INT64:
      return widened<std::int64_t>;
    case MAT_C_UINT64:
      return widened<std::uint64_t>;
    default:
      return nullptr;
  }
}

bool names_spectrum(const std::string& name) {
  return std::ranges::any_of(words_of(name), [](const std::string& word) {
    return word == "spec" || word == "specs" || word.starts_with("spectr") ||
           word.starts_with("psd") || word.starts_with("correl") || word.starts_with("fft");
  });
}

/// A short row of characters, as far as it is Latin-1; empty for any other variable.
std::string short_text(const matvar_t& variable) {
  constexpr std::size_t kLongest = 100;
  const std::size_t width = variable.data_size == 2 ? 2 : 1;
  if (variable.class_type != MAT_C_CHAR || variable.data == nullptr || variable.nbytes > kLongest) {
    return "";
  }
  std::string text;
  for (std::size_t i = 0; i + width <= variable.nbytes; i += width) {
    const char letter = static_cast<const char*>(variable.data)[i];
    text += letter == '\0' ? ' ' : letter;
  }
  return std::string(trimmed(decode_text("  " + text, "")));
}

/// Stops at SIZE_MAX rather than overflow.
std::size_t element_count(const matvar_t& variable) {
  std::size_t count = variable.dims != nullptr ? 1 : 0;
  for (int i = 0; i < variable.rank && count > 0; ++i) {
    count = variable.dims[i] > SIZE_MAX / count ? SIZE_MAX : count * variable.dims[i];
  }
  return count;
}

/// matio, and HDF5 under it, open only files that have a name in a folder.
class TemporaryCopy {
 public:
  TemporaryCopy(std::string_view bytes, const std::string& name) {
    std::error_code none;
    path_ = std::filesystem::temp_directory_path(none) / "taplobe-XXXXXX";
    const int descriptor = mkstemp(path_.data());
    const std::unique_ptr<FILE, int (*)(FILE*)> file(
        descriptor < 0 ? nullptr : fdopen(descriptor, "wb"), fclose);
    if (!file || fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size() ||
        fflush(file.get()) != 0) {
      unlink(path());
      throw IoError(name +
                    ": a working copy cannot be written to the temporary folder. Free some space "
                    "there, or set TMPDIR.");
    }
  }
  ~TemporaryCopy() { unlink(path()); }
  TemporaryCopy(const TemporaryCopy&) = delete;
  TemporaryCopy& operator=(const TemporaryCopy&) = delete;

  const char* path() const { return path_.c_str(); }

 private:
  std::string path_;
};

class MatReader {
 public:
  MatReader(std::size_t file_bytes, std::string name)
      : name_(std::move(name)),
        values_left_(std::min(kMaxValues, max_unpacked_bytes(file_bytes) / sizeof(double))) {}

  RawFile read(mat_t* mat) {
    using Variable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;
    while (const Variable variable{Mat_VarReadNextInfo(mat), Mat_VarFree}) {
      const std::string label = variable->name != nullptr ? variable->name : "";
      walk(*variable, label, 0, &MatReader::count);
      if (Mat_VarReadDataAll(mat, variable.get()) == 0) {
        walk(*variable, label, 0, &MatReader::take);
      } else {
        file_.contents.skipped.push_back(
            fmt::format("The variable {}, which cannot be read.", in_quotes(label)));
      }
    }
    if (visits_ == 0) {
      throw InputError(name_ + ": no variable in it can be read. Save the signals again with -v7.");
    }
    for (Sheet& sheet : file_.sheets) {
      sheet.name = file_.sheets.size() > 1 ? fmt::format("{}, vectors of {} points", name_,
                                                         sheet.columns[0].values.size())
                                           : name_;
    }
    settings_.apply(file_.sheets);
    if (!unused_.empty()) {
      file_.contents.skipped.push_back(fmt::format(
          "Variables that are neither time records nor FRFs: {}.", word_list(unused_, "and")));
    }
    return std::move(file_);
  }

 private:
  using Visit = void (MatReader::*)(const matvar_t&, const std::string&);

  void walk(matvar_t& variable, const std::string& label, int depth, Visit visit) {
    const bool is_struct = variable.class_type == MAT_C_STRUCT;
    if (depth > kMaxMatDepth || ++visits_ > 10 * kMaxFunctions) {
      throw InputError(name_ +
                       ": its variables are too many or too deeply nested. Save only the signals.");
    }
    if (!is_struct && variable.class_type != MAT_C_CELL) {
      (this->*visit)(variable, label);
      return;
    }
    const std::size_t elements = element_count(variable);
    const std::size_t fields = is_struct ? Mat_VarGetNumberOfFields(&variable) : 1;
    char* const* names = is_struct ? Mat_VarGetStructFieldnames(&variable) : nullptr;
    const std::size_t held = variable.data != nullptr ? variable.nbytes / sizeof(matvar_t*) : 0;
    for (std::size_t i = 0; i < std::min(held, std::min(elements, kMaxFunctions) * fields); ++i) {
      if (matvar_t* part = static_cast<matvar_t**>(variable.data)[i]) {
        const char* field = names != nullptr ? names[i % fields] : nullptr;
        walk(*part,
             label + (elements > 1 ? std::to_string(i / fields + 1) : "") +
                 (field != nullptr ? std::string(".") + field : ""),
             depth + 1, visit);
      }
    }
  }

  void count(const matvar_t& variable, const std::string& label) {
    if (element_count(variable) > values_left_) {
      throw InputError(
          fmt::format("{}: the variable {} declares more values than a file of this size may hold. "
                      "Save it again, uncompressed (-v6).",
                      name_, in_quotes(label)));
    }
    values_left_ -= element_count(variable);
  }

  void pass_over(const std::string& label) {
    if (constexpr std::size_t kMostNamed = 30; unused_.size() < kMostNamed) {
      unused_.push_back(in_quotes(label));
    }
  }

  void take(const matvar_t& variable, const std::string& label) {
    if (settings_.take_text(label, short_text(variable))) {
      return;
    }
    const auto values = reader_for(variable.class_type);
    const std::size_t elements = element_count(variable);
    if (values == nullptr || variable.data == nullptr || variable.rank != 2 || elements == 0 ||
        !is_plain_text(label)) {
      pass_over(label);
      return;
    }
    const auto* parts =
        variable.isComplex != 0 ? static_cast<const mat_complex_split_t*>(variable.data) : nullptr;
    const std::size_t length = std::max(variable.dims[0], variable.dims[1]);
    const std::size_t width = elements / length;
    if (elements == 1 && parts == nullptr &&
        settings_.take_number(label, values(variable.data, 0, 1, 1)[0])) {
      return;
    }
    if (length < kShortestSignal || width > kMaxColumns || names_spectrum(label)) {
      if (length >= kShortestSignal) {
        file_.passed_over.push_back("the variable " + in_quotes(label));
      }
      pass_over(label);
      return;
    }
    const bool tall = variable.dims[0] == length;
    Sheet& sheet = sheet_of_length(length);
    const Label heading = split_label(label);
    for (std::size_t k = 0; k < width; ++k) {
      const auto add = [&](const void* data, std::optional<Role> role) {
        if (sheet.columns.size() >= kMaxColumns) {
          throw InputError(
              fmt::format("{}: it has more than the limit of {} signals of one length. Save fewer.",
                          name_, kMaxColumns));
        }
        // The name of a matrix says nothing of what each of its columns is.
        sheet.columns.push_back(
            {.label = width == 1 ? heading : Label{},
             .values = values(data, tall ? k * length : k, length, tall ? 1 : width),
             .role = role});
      };
      if (parts != nullptr) {
        add(parts->Re, Role::real);
        add(parts->Im, Role::imag);
      } else {
        add(variable.data, std::nullopt);
      }
    }
  }

  Sheet& sheet_of_length(std::size_t length) {
    const auto [entry, is_new] = sheet_by_length_.try_emplace(length, file_.sheets.size());
    file_.sheets.resize(file_.sheets.size() + (is_new ? 1 : 0));
    return file_.sheets[entry->second];
  }

  std::string name_;
  std::size_t values_left_;
  std::size_t visits_ = 0;
  RawFile file_{{.format = "MATLAB file"}};
  std::map<std::size_t, std::size_t> sheet_by_length_;
  std::vector<std::string> unused_;
  MatSettings settings_;
};

using MatFile = std::unique_ptr<mat_t, int (*)(mat_t*)>;

[[noreturn]] void refuse_damaged_mat(const std::string& name) {
  throw InputError(name + ": this MATLAB file is damaged. Save it again with -v7.");
}

/// What matio cannot write, such as an object, becomes an empty matrix of the same name.
void blank_all_but_numbers(matvar_t*& variable, int depth) {
  const matio_classes type = variable->class_type;
  if (variable->data != nullptr && (type == MAT_C_STRUCT || type == MAT_C_CELL) &&
      depth <= kMaxMatDepth) {
    for (matvar_t*& part :
         std::span(static_cast<matvar_t**>(variable->data), variable->nbytes / sizeof(matvar_t*))) {
      if (part != nullptr) {
        blank_all_but_numbers(part, depth + 1);
      }
    }
  } else if (variable->data == nullptr || (reader_for(type) == nullptr && type != MAT_C_CHAR)) {
    std::array<std::size_t, 2> size{};
    matvar_t* blank =
        Mat_VarCreate(variable->name, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, size.data(), nullptr, 0);
    Mat_VarFree(std::exchange(variable, blank));
  }
}

void copy_to_level5(const TemporaryCopy& original, const TemporaryCopy& copy,
                    const std::string& name) {
  Mat_LogInitFunc("taplobe", [](int, char*) {});
  const MatFile from(Mat_Open(original.path(), MAT_ACC_RDONLY), Mat_Close);
  const MatFile to(Mat_CreateVer(copy.path(), nullptr, MAT_FT_MAT5), Mat_Close);
  if (!from || !to) {
    refuse_damaged_mat(name);
  }
  while (matvar_t* variable = Mat_VarReadNextInfo(from.get())) {
    const matio_classes type = variable->class_type;
    if (Mat_VarReadDataAll(from.get(), variable) != 0 &&
        (reader_for(type) != nullptr || type == MAT_C_STRUCT || type == MAT_C_CELL)) {
      refuse_damaged_mat(name);
    }
    blank_all_but_numbers(variable, 0);
    Mat_VarWrite(to.get(), variable, MAT_COMPRESSION_NONE);
    Mat_VarFree(variable);
  }
}

/// Version 7.3 is HDF5 without checksums, and the library can crash on a damaged one. So a child
/// process copies its variables to a file of level 5, whose sizes are then checked like any
/// other's.
std::string as_level5(std::string_view bytes, const std::string& name) {
  const TemporaryCopy original(bytes, name);  // Made here, since a crash would leave them behind.
  const TemporaryCopy copy(" ", name);
  IsolatedReader isolated([&](std::string_view /*bytes*/) {
    copy_to_level5(original, copy, name);
    return std::string();
  });
  if (const std::scoped_lock lock(hdf5_mutex()); !isolated(bytes)) {
    refuse_damaged_mat(name);
  }
  return read_bytes(copy.path(), kMaxFileBytes);
}

}  // namespace

bool is_mat(std::string_view bytes) {
  return (bytes.starts_with("MATLAB ") &&
          bytes.substr(0, 32).find("MAT-file") != std::string::npos) ||
         is_level4_mat(bytes);
}

RawFile read_mat(std::string_view bytes, const std::string& name) {
  const bool is_version73 =
      bytes.size() > 128 && bytes.substr(124, 4) == std::string_view("\0\2IM", 4);
  const std::string converted = is_version73 ? as_level5(bytes, name) : "";
  bytes = is_version73 ? converted : bytes;
  check_mat_sizes(bytes, name);
  const TemporaryCopy copy(bytes, name);
  static std::mutex one_at_a_time;
  const std::scoped_lock lock(one_at_a_time);
  Mat_LogInitFunc("taplobe", [](int, char*) {});
  const MatFile mat(Mat_Open(copy.path(), MAT_ACC_RDONLY), Mat_Close);
  if (!mat) {
    refuse_damaged_mat(name);
  }
  return MatReader(bytes.size(), name).read(mat.get());
}

}  // namespace taplobe
