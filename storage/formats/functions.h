#pragma once

#include <cstddef>
#include <set>
#include <string>
#include <string_view>

#include "storage/formats/read_file.h"

namespace taplobe {

/// A file's functions are its FRFs and then the channels of its recordings, numbered from 1. Reads
/// their numbers from `2`, `1,3` or `4-6`; throws InputError for other text.
std::set<std::size_t> parse_function_numbers(std::string_view text);

/// Drops the other functions. Throws InputError for a number that the file does not have.
void keep_functions(FileContents& contents, const std::set<std::size_t>& numbers,
                    const std::string& name);

}  // namespace taplobe
