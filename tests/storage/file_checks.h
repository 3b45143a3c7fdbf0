#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "storage/formats/read_file.h"
#include "tests/support/files.h"

namespace taplobe::test {

/// A file in tests/samples, which other programs wrote from the values in formats_test.cpp.
inline std::string sample_bytes(const std::string& name) {
  return contents(source_file("tests/samples/" + name));
}

/// The message with which the bytes are refused.
inline std::string refusal_of(std::string_view bytes, const ReadOptions& options = {}) {
  try {
    read_contents(bytes, "file", options);
  } catch (const InputError& error) {
    return error.what();
  }
  return "(it was read)";
}

inline std::string with_replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != std::string::npos;
       at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

}  // namespace taplobe::test
