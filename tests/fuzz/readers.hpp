#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace headroom::fuzz {

/// Each has a folder in tests/fuzz/seeds.
std::vector<std::string> reader_names();

struct Seed {
  std::string name;
  std::string bytes;
};
/// The files of that reader's folder, by name.
std::vector<Seed> seeds_of(const std::string& reader);

/// Gives `bytes` to a reader, and returns its refusal, or nothing. Any exception is a fault. The
/// input can name only the files of tests/fuzz/companions and the built-in ones, never the disk.
std::string feed(std::string_view reader, std::string_view bytes);

}  // namespace headroom::fuzz
