// libFuzzer's entry points. It leaves flags with two dashes, such as --reader=inp, to us.
#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "core/encoding.hpp"
#include "fuzz/mutator.hpp"
#include "fuzz/readers.hpp"

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t most);

namespace {

struct Campaign {
  std::string reader;
  std::vector<headroom::fuzz::Seed> seeds;
  std::uint64_t accepted = 0;
};

Campaign& campaign() {
  static Campaign only;
  return only;
}

/// Guessing an encoding is slow, and is the same for all readers, so two of them stand for all.
std::size_t mutate_bytes(std::uint8_t* data, std::size_t size, std::size_t most) {
  size = LLVMFuzzerMutate(data, size, most);
  if (campaign().reader != "csv" && campaign().reader != "inp" &&
      !headroom::is_valid_utf8({reinterpret_cast<char*>(data), size})) {
    std::for_each_n(data, size, [](std::uint8_t& byte) { byte &= 0x7FU; });
  }
  return size;
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(const int* count, char*** words) {
  constexpr std::string_view kFlag = "--reader=";
  for (int index = 1; index < *count; ++index) {
    const std::string_view word = (*words)[index];
    if (word.starts_with(kFlag)) campaign().reader = word.substr(kFlag.size());
  }
  campaign().seeds = headroom::fuzz::seeds_of(campaign().reader);
  return std::atexit([] { fmt::print(stderr, "stat::accepted: {}\n", campaign().accepted); });
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  if (headroom::fuzz::feed(campaign().reader, bytes).empty()) ++campaign().accepted;
  return 0;
}

extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t most, unsigned seed) {
  std::minstd_rand random(seed);
  const std::string& reader = campaign().reader;
  if (reader == "fit") return LLVMFuzzerMutate(data, size, most);  // the only one that is no text
  const std::vector<headroom::fuzz::Seed>& seeds = campaign().seeds;
  std::string text(data, data + size);
  if (reader == "solver") {
    text = seeds[random() % seeds.size()].bytes;
    headroom::fuzz::scale_numbers(text, random);
    if (random() % 3 == 0) headroom::fuzz::mutate(text, seeds, random);
  } else if (random() % 6 == 0) {
    return mutate_bytes(data, size, most);
  } else {
    // Most of the corpus is refused, and so would most of its offspring be.
    if (random() % 6 == 0) {
      text = seeds[random() % seeds.size()].bytes;
      if (random() % 2 == 0) headroom::fuzz::mutate(text, seeds, random);
    }
    headroom::fuzz::mutate(text, seeds, random);
  }
  size = std::min(text.size(), most);
  std::copy_n(text.begin(), size, data);
  return size;
}
