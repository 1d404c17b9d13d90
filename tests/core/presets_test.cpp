#include "core/presets.hpp"

#include <gtest/gtest.h>

namespace headroom {
namespace {

TEST(Presets, OnlyThisReleasesOwnFilesAreRemembered) {
  int readings = 0;
  const auto size_of = [&](const SourceFile& file) {
    return *read_presets_once({&file}, [&] {
      ++readings;
      return file.bytes.size();
    });
  };
  FileStore files;
  const SourceFile& pvc = files.read_config("ageing", "pvc", ".toml");
  const SourceFile& iron = files.read_config("ageing", "cast-iron", ".toml");
  for (const SourceFile* file : {&pvc, &iron, &pvc, &iron}) {
    EXPECT_EQ(size_of(*file), file->bytes.size());
  }
  EXPECT_EQ(readings, 2);

  // As a result file of another release holds it.
  EXPECT_EQ(size_of({.key = pvc.key, .bytes = "old"}), 3);
  EXPECT_EQ(size_of({.key = "own.toml", .bytes = "a"}), 1);
  EXPECT_EQ(size_of({.key = "own.toml", .bytes = "ab"}), 2);
}

}  // namespace
}  // namespace headroom
