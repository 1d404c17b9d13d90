#include <gtest/gtest.h>

#include "fuzz/readers.hpp"

namespace headroom::fuzz {
namespace {

// Seeds must be accepted, or the fuzzer would not reach the code behind the reader. The exceptions
// are the past findings that are named refused-*.
TEST(Fuzz, SeedsAreAcceptedAndBrokenFilesRefused) {
  for (const std::string& reader : reader_names()) {
    const std::vector<Seed> seeds = seeds_of(reader);
    EXPECT_FALSE(seeds.empty()) << reader;
    for (const Seed& seed : seeds) {
      const std::string refusal = feed(reader, seed.bytes);
      EXPECT_EQ(!refusal.empty(), seed.name.starts_with("refused-"))
          << reader << '/' << seed.name << ": " << refusal;
    }
  }
}

}  // namespace
}  // namespace headroom::fuzz
