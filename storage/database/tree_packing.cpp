// A Tree as plain bytes, in this machine's byte order. A group is a row of items, each a letter for
// its type, its name and its value, and ends with a full stop. Names and values begin with a count.
#include <cstdint>
#include <cstring>

#include "base/error.h"
#include "storage/database/tree.h"

namespace taplobe {
namespace {

template <typename Values>
void pack_values(const Values& values, std::string& bytes) {
  const auto count = static_cast<std::uint32_t>(values.size());
  bytes.append(reinterpret_cast<const char*>(&count), sizeof count);
  if (count > 0) {
    bytes.append(reinterpret_cast<const char*>(values.data()), count * sizeof values.front());
  }
}

void pack_group(const Tree& tree, std::string& bytes) {
  const auto pack_item = [&](char type, const std::string& name, const auto& value) {
    pack_values(name, bytes += type);
    std::visit([&](const auto& values) { pack_values(values, bytes); }, value);
  };
  for (const auto& [name, value] : tree.attributes) {
    pack_item(value.index() == 0 ? 't' : 'n', name, value);
  }
  for (const auto& [name, array] : tree.arrays) {
    pack_item(array.values.index() == 0 ? 'r' : 'c', name, array.values);
  }
  for (const auto& [name, group] : tree.groups) {
    pack_values(name, bytes += 'g');
    pack_group(group, bytes);
  }
  bytes += '.';
}

class Unpacker {
 public:
  explicit Unpacker(std::string_view bytes) : rest_(bytes) {}

  Tree group(int depth) {
    Tree tree;
    for (char type = take(1).front(); type != '.'; type = take(1).front()) {
      const auto name = values<std::string>();
      if (type == 't') {
        tree.attributes[name] = values<std::string>();
      } else if (type == 'n') {
        tree.attributes[name] = values<std::vector<double>>();
      } else if (type == 'r') {
        tree.arrays[name].values = values<std::vector<double>>();
      } else if (type == 'c') {
        tree.arrays[name].values = values<std::vector<std::complex<double>>>();
      } else if (type == 'g' && depth < kDeepestGroup) {
        tree.groups[name] = group(depth + 1);
      } else {
        fail();
      }
    }
    return tree;
  }

 private:
  [[noreturn]] static void fail() { throw InputError("its structure is broken"); }

  std::string_view take(std::size_t size) {
    if (size > rest_.size()) {
      fail();
    }
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  template <typename Values>
  Values values() {
    std::uint32_t count = 0;
    std::memcpy(&count, take(sizeof count).data(), sizeof count);
    const std::string_view bytes = take(count * sizeof(typename Values::value_type));
    Values all(count, typename Values::value_type());
    bytes.copy(reinterpret_cast<char*>(all.data()), bytes.size());
    return all;
  }

  std::string_view rest_;
};

}  // namespace

std::string pack_tree(const Tree& tree) {
  std::string bytes;
  pack_group(tree, bytes);
  return bytes;
}

Tree unpack_tree(std::string_view bytes) { return Unpacker(bytes).group(0); }

}  // namespace taplobe
