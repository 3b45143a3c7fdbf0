// The only source that calls the HDF5 library.
#include <fmt/core.h>
#include <hdf5.h>
#include <zlib.h>

#include <algorithm>
#include <mutex>
#include <utility>

#include "base/error.h"
#include "storage/database/tree.h"
#include "storage/disk.h"
#include "storage/isolated_reader.h"
#include "storage/text/limits.h"

namespace taplobe {
namespace {

constexpr std::size_t kMostObjects = 1'000'000;
constexpr hsize_t kChunkLength = 1 << 16;

/// Nothing that taplobe writes is compressed, so a file holds no more than its own size; this much
/// more allows for one repacked by another tool.
constexpr std::size_t kLargestExpansion = 16;

/// The library is not thread-safe in every build, and prints its errors unless told not to.
std::unique_lock<std::mutex> enter_library() {
  std::unique_lock lock(hdf5_mutex());
  H5dont_atexit();  // A damaged file can leave objects that its exit handler complains about.
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  return lock;
}

/// Passes on a result, or throws the library's innermost complaint.
template <typename T>
T checked(T result) {
  if (result >= 0) {
    return result;
  }
  std::string cause = "the HDF5 library gave no reason";
  const auto innermost = [](unsigned /*depth*/, const H5E_error2_t* error, void* text) -> herr_t {
    *static_cast<std::string*>(text) = error->desc;
    return 1;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, innermost, &cause);
  throw InputError(cause.substr(0, cause.find_first_of(":\n")));
}

class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  ~Handle() {
    if (id_ != H5I_INVALID_HID) {
      H5Idec_ref(id_);
    }
  }
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

Handle real_type() { return Handle(H5Tcopy(H5T_NATIVE_DOUBLE)); }

/// The compound that h5py reads as complex.
Handle complex_type() {
  Handle type(H5Tcreate(H5T_COMPOUND, 2 * sizeof(double)));
  checked(H5Tinsert(type, "r", 0, H5T_NATIVE_DOUBLE));
  checked(H5Tinsert(type, "i", sizeof(double), H5T_NATIVE_DOUBLE));
  return type;
}

/// Fixed in length, because the heap that holds variable strings has no checksum.
Handle text_type(std::size_t length) {
  Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, std::max<std::size_t>(length, 1)));
  checked(H5Tset_strpad(type, H5T_STR_NULLPAD));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

void write_attribute(hid_t object, const std::string& key, const Tree::Value& value) {
  const auto* text = std::get_if<std::string>(&value);
  const auto* numbers = std::get_if<std::vector<double>>(&value);
  const hsize_t count = text != nullptr ? 1 : numbers->size();
  const Handle space(count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, nullptr));
  const Handle type = text != nullptr ? text_type(text->size()) : real_type();
  const Handle attribute(H5Acreate2(object, key.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute, type,
                   text != nullptr ? static_cast<const void*>(text->c_str()) : numbers->data()));
}

void write_array(hid_t group, const std::string& key, const Tree::Array& array) {
  const hsize_t count = std::visit([](const auto& v) { return v.size(); }, array.values);
  if (count == 0) {
    return;
  }
  const void* data =
      std::visit([](const auto& v) -> const void* { return v.data(); }, array.values);
  const Handle type = array.values.index() == 0 ? real_type() : complex_type();
  const Handle space(H5Screate_simple(1, &count, nullptr));
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  const hsize_t chunks = (count + kChunkLength - 1) / kChunkLength;
  const hsize_t chunk = (count + chunks - 1) / chunks;
  checked(H5Pset_chunk(creation, 1, &chunk));
  checked(H5Pset_fletcher32(creation));
  const Handle dataset(
      H5Dcreate2(group, key.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
  checked(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
  write_attribute(dataset, "units", array.unit);
}

void write_group(hid_t group, const Tree& tree) {
  for (const auto& [key, value] : tree.attributes) {
    write_attribute(group, key, value);
  }
  for (const auto& [key, array] : tree.arrays) {
    write_array(group, key, array);
  }
  for (const auto& [key, inner] : tree.groups) {
    write_group(Handle(H5Gcreate2(group, key.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)),
                inner);
  }
}

/// Lets the in-memory driver keep its file in a string. H5Fget_file_image cannot be used for the
/// bytes themselves: in HDF5 1.10 it spoils the checksum of this superblock version.
H5FD_file_image_callbacks_t image_kept_in(std::string& image) {
  H5FD_file_image_callbacks_t callbacks{};
  callbacks.image_realloc = [](void* /*old*/, std::size_t size, H5FD_file_image_op_t /*operation*/,
                               void* text) -> void* {
    try {
      static_cast<std::string*>(text)->resize(size);
    } catch (const std::bad_alloc&) {
      return nullptr;
    }
    return static_cast<std::string*>(text)->data();
  };
  callbacks.image_free = [](void*, H5FD_file_image_op_t, void*) -> herr_t { return 0; };
  callbacks.udata_copy = [](void* text) { return text; };
  callbacks.udata_free = [](void*) -> herr_t { return 0; };
  callbacks.udata = &image;
  return callbacks;
}

/// Reads groups, and refuses a file that claims more than it could hold.
class Reader {
 public:
  explicit Reader(std::size_t file_bytes) : bytes_left_(kLargestExpansion * file_bytes) {}

  Tree read_group(hid_t group, int depth) {
    if (depth > kDeepestGroup || ++objects_ > kMostObjects) {
      throw InputError("its groups are nested too deeply or are too many");
    }
    Tree tree;
    tree.attributes = read_attributes(group);
    std::vector<std::string> names;
    const auto collect = [](hid_t, const char* name, const H5L_info_t* link, void* all) -> herr_t {
      if (link->type == H5L_TYPE_HARD) {  // Links to other files are never followed.
        static_cast<std::vector<std::string>*>(all)->emplace_back(name);
      }
      return 0;
    };
    checked(H5Literate(group, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect, &names));
    for (const std::string& name : names) {
      const Handle object(H5Oopen(group, name.c_str(), H5P_DEFAULT));
      if (H5Iget_type(object) == H5I_GROUP) {
        tree.groups[name] = read_group(object, depth + 1);
      } else if (H5Iget_type(object) == H5I_DATASET) {
        read_array(object, name, tree);
      }
    }
    return tree;
  }

 private:
  std::size_t claim(hid_t space, std::size_t item_bytes) {
    const auto count = static_cast<std::size_t>(checked(H5Sget_simple_extent_npoints(space)));
    if (item_bytes == 0 || count > bytes_left_ / item_bytes) {
      throw InputError("it claims more data than it holds");
    }
    bytes_left_ -= count * item_bytes;
    return count;
  }

  std::map<std::string, Tree::Value> read_attributes(hid_t object) {
    std::vector<std::string> names;
    const auto collect = [](hid_t, const char* name, const H5A_info_t*, void* all) -> herr_t {
      static_cast<std::vector<std::string>*>(all)->emplace_back(name);
      return 0;
    };
    checked(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect, &names));
    std::map<std::string, Tree::Value> attributes;
    for (const std::string& name : names) {
      const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
      const Handle type(H5Aget_type(attribute));
      const Handle space(H5Aget_space(attribute));
      const H5T_class_t kind = H5Tget_class(type);
      if (kind == H5T_STRING && H5Tis_variable_str(type) == 0) {
        std::string text(claim(space, H5Tget_size(type)) * H5Tget_size(type), '\0');
        checked(H5Aread(attribute, type, text.data()));
        attributes[name] = text.substr(0, text.find_last_not_of('\0') + 1);
      } else if (kind == H5T_FLOAT || kind == H5T_INTEGER) {
        std::vector<double> numbers(claim(space, sizeof(double)));
        checked(numbers.empty() ? 0 : H5Aread(attribute, H5T_NATIVE_DOUBLE, numbers.data()));
        attributes[name] = std::move(numbers);
      }
    }
    return attributes;
  }

  template <typename T>
  std::vector<T> read_values(hid_t dataset, hid_t type) {
    std::vector<T> values(claim(Handle(H5Dget_space(dataset)), sizeof(T)));
    checked(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
    return values;
  }

  void read_array(hid_t dataset, const std::string& name, Tree& tree) {
    const Handle creation(H5Dget_create_plist(dataset));
    if (H5Pget_external_count(creation) != 0 || H5Pget_layout(creation) == H5D_VIRTUAL) {
      throw InputError("it keeps data in other files");
    }
    const H5T_class_t kind = H5Tget_class(Handle(H5Dget_type(dataset)));
    if (kind == H5T_COMPOUND) {
      tree.arrays[name].values = read_values<std::complex<double>>(dataset, complex_type());
    } else if (kind == H5T_FLOAT || kind == H5T_INTEGER) {
      tree.arrays[name].values = read_values<double>(dataset, H5T_NATIVE_DOUBLE);
    }
  }

  std::size_t bytes_left_;
  std::size_t objects_ = 0;
};

// The in-memory driver wants a name that is no existing file's.
constexpr const char* kImageName = "/dev/null/image";
constexpr std::size_t kImageStep = 1 << 16;

Tree read_image(std::string_view bytes) {
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_fapl_core(access, kImageStep, false));
  checked(H5Pset_file_image(access, const_cast<char*>(bytes.data()), bytes.size()));  // It copies.
  const Handle file(H5Fopen(kImageName, H5F_ACC_RDONLY, access));
  return Reader(bytes.size()).read_group(Handle(H5Gopen2(file, "/", H5P_DEFAULT)), 0);
}

constexpr std::string_view kSealMark = "taplobe crc32 ";
constexpr std::size_t kSealBytes = kSealMark.size() + 8;

std::string seal_of(std::string_view image) {
  return fmt::format("{}{:08x}", kSealMark,
                     crc32_z(0, reinterpret_cast<const Bytef*>(image.data()), image.size()));
}

}  // namespace

std::string encode_tree(const Tree& tree) {
  const auto lock = enter_library();
  std::string image;
  std::size_t size = 0;
  {
    const Handle access(H5Pcreate(H5P_FILE_ACCESS));
    checked(H5Pset_fapl_core(access, kImageStep, false));
    checked(H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));
    H5FD_file_image_callbacks_t callbacks = image_kept_in(image);
    checked(H5Pset_file_image_callbacks(access, &callbacks));
    const Handle file(H5Fcreate(kImageName, H5F_ACC_TRUNC, H5P_DEFAULT, access));
    write_group(Handle(H5Gopen2(file, "/", H5P_DEFAULT)), tree);
    checked(H5Fflush(file, H5F_SCOPE_LOCAL));
    size = static_cast<std::size_t>(checked(H5Fget_file_image(file, nullptr, 0)));
  }
  image.resize(size);
  image += seal_of(image);
  return image;
}

Tree decode_tree(std::string_view bytes) {
  if (bytes.size() <= kSealBytes) {
    throw InputError("it is empty or cut short");
  }
  const std::string_view image = bytes.substr(0, bytes.size() - kSealBytes);
  const std::string_view seal = bytes.substr(image.size());
  if (seal.starts_with(kSealMark) && seal != seal_of(image)) {
    throw InputError("its checksum does not match");
  }
  const auto lock = enter_library();
  if (seal.starts_with(kSealMark)) {
    return read_image(image);
  }
  static IsolatedReader isolated([](std::string_view file) { return pack_tree(read_image(file)); });
  const std::optional<std::string> packed = isolated(bytes);
  if (!packed) {
    throw InputError("its structure is broken");
  }
  return unpack_tree(*packed);
}

Tree read_tree(const std::filesystem::path& file) {
  try {
    return decode_tree(read_bytes(file, kMaxFileBytes));
  } catch (const OverwritesInput&) {
    throw;
  } catch (const InputError& error) {
    std::string_view cause = error.what();
    if (const std::string name = file.string() + ": "; cause.starts_with(name)) {
      cause.remove_prefix(name.size());
    }
    throw InputError(std::string(cause.substr(0, cause.find('.'))));
  }
}

}  // namespace taplobe
