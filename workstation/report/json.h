#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace taplobe {

/// A JSON value whose objects keep their keys in order. A number that is not finite becomes null,
/// as does an empty optional. Reading a value as the wrong type throws InputError.
class Json {
 public:
  using Member = std::pair<std::string, Json>;

  Json();  ///< Null.
  Json(bool value);
  Json(double value);
  Json(std::int64_t value);
  Json(std::string_view value);
  Json(const char* value) : Json(std::string_view(value)) {}
  Json(const std::string& value) : Json(std::string_view(value)) {}
  template <std::integral T>
  Json(T value) : Json(static_cast<std::int64_t>(value)) {}
  template <typename T>
  Json(const std::optional<T>& value) : Json(value ? Json(*value) : Json()) {}
  template <typename T>
  Json(const std::vector<T>& values) : Json(array()) {
    for (const T& value : values) {
      push(value);
    }
  }

  Json(const Json& other);
  Json(Json&& other) noexcept;
  Json& operator=(const Json& other);
  Json& operator=(Json&& other) noexcept;
  ~Json();

  static Json object(std::initializer_list<Member> members = {});
  static Json array(std::initializer_list<Json> items = {});

  /// Throws InputError for text that is not JSON or is nested more than 64 deep.
  static Json parse(std::string_view text);

  Json& set(std::string_view key, Json value);
  Json& merge(const Json& object);  ///< Sets every member of `object`.
  Json& push(Json value);

  Json operator[](std::string_view key) const;  ///< Null for an absent key.
  std::vector<Json> items() const;              ///< Of an array; none for null.
  std::vector<Member> members() const;          ///< Of an object; none for null.

  bool is_null() const;
  bool is_text() const;
  bool is_number() const;
  bool flag() const;
  double number() const;
  std::string text() const;

  std::string dump() const;

 private:
  struct Value;
  std::unique_ptr<Value> value_;
};

}  // namespace taplobe
