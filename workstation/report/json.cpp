#include "workstation/report/json.h"

#include <cmath>
#include <nlohmann/json.hpp>

#include "base/error.h"

namespace taplobe {

using Tree = nlohmann::ordered_json;

struct Json::Value {
  Tree tree;

  static Json wrap(Tree tree) {
    Json json;
    json.value_->tree = std::move(tree);
    return json;
  }

  void expect(bool is_right_type, const char* wanted) const {
    if (!is_right_type) {
      throw InputError(std::string("Expected ") + wanted + " in the JSON but found " +
                       tree.type_name() + ".");
    }
  }
};

Json::Json() : value_(std::make_unique<Value>()) {}
Json::Json(bool value) : Json() { value_->tree = value; }
Json::Json(double value) : Json() { value_->tree = std::isfinite(value) ? Tree(value) : Tree(); }
Json::Json(std::int64_t value) : Json() { value_->tree = value; }
Json::Json(std::string_view value) : Json() { value_->tree = value; }

Json::Json(const Json& other) : value_(std::make_unique<Value>(*other.value_)) {}
Json::Json(Json&& other) noexcept = default;
Json& Json::operator=(const Json& other) { return *this = Json(other); }
Json& Json::operator=(Json&& other) noexcept = default;
Json::~Json() = default;

Json Json::object(std::initializer_list<Member> members) {
  Json json = Value::wrap(Tree::object());
  for (const auto& [key, value] : members) {
    json.set(key, value);
  }
  return json;
}

Json Json::array(std::initializer_list<Json> items) {
  Json json = Value::wrap(Tree::array());
  for (const Json& item : items) {
    json.push(item);
  }
  return json;
}

Json Json::parse(std::string_view text) {
  constexpr int kDeepest = 64;
  constexpr int kMostKeys = 100'000;  // Ordered objects find a key by a linear search.
  int keys = 0;
  const auto limit = [&keys](int depth, Tree::parse_event_t event, Tree& /*parsed*/) {
    if (depth > kDeepest || (event == Tree::parse_event_t::key && ++keys > kMostKeys)) {
      throw InputError("The JSON is nested more than 64 deep or has more than 100000 keys.");
    }
    return true;
  };
  try {
    return Value::wrap(Tree::parse(text, limit));
  } catch (const Tree::exception& error) {
    throw InputError(std::string("This is not valid JSON: ") + error.what());
  }
}

Json& Json::set(std::string_view key, Json value) {
  value_->tree[std::string(key)] = std::move(value.value_->tree);
  return *this;
}

Json& Json::merge(const Json& object) {
  for (auto& [key, value] : object.members()) {
    set(key, std::move(value));
  }
  return *this;
}

Json& Json::push(Json value) {
  value_->tree.push_back(std::move(value.value_->tree));
  return *this;
}

Json Json::operator[](std::string_view key) const {
  value_->expect(is_null() || value_->tree.is_object(), "an object");
  const auto found = value_->tree.find(std::string(key));
  return found != value_->tree.end() ? Value::wrap(*found) : Json();
}

std::vector<Json> Json::items() const {
  value_->expect(is_null() || value_->tree.is_array(), "a list");
  std::vector<Json> items;
  for (const Tree& item : value_->tree) {
    items.push_back(Value::wrap(item));
  }
  return items;
}

std::vector<Json::Member> Json::members() const {
  value_->expect(is_null() || value_->tree.is_object(), "an object");
  std::vector<Member> members;
  for (const auto& member : value_->tree.items()) {
    members.emplace_back(member.key(), Value::wrap(member.value()));
  }
  return members;
}

bool Json::is_null() const { return value_->tree.is_null(); }
bool Json::is_text() const { return value_->tree.is_string(); }
bool Json::is_number() const { return value_->tree.is_number(); }

bool Json::flag() const {
  value_->expect(value_->tree.is_boolean(), "true or false");
  return value_->tree.get<bool>();
}

double Json::number() const {
  value_->expect(is_number(), "a number");
  return value_->tree.get<double>();
}

std::string Json::text() const {
  value_->expect(is_text(), "text");
  return value_->tree.get<std::string>();
}

std::string Json::dump() const {
  return value_->tree.dump(-1, ' ', false, Tree::error_handler_t::replace);
}

}  // namespace taplobe
