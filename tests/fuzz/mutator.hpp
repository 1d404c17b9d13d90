#pragma once

#include <random>
#include <string>
#include <vector>

#include "fuzz/readers.hpp"

namespace headroom::fuzz {

/// A changed byte seldom gets past the syntax, so this changes a whole number, word or line. New
/// words and lines come from the text itself or from one of the `seeds`.
void mutate(std::string& text, const std::vector<Seed>& seeds, std::minstd_rand& random);

/// Scales a few numbers, which mostly leaves a model valid.
void scale_numbers(std::string& text, std::minstd_rand& random);

}  // namespace headroom::fuzz
