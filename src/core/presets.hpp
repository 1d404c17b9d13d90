#pragma once

#include <initializer_list>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "core/configs.hpp"
#include "core/files.hpp"

namespace headroom {

/// Whether the file is one of this release's own. A result file may hold another release's.
inline bool is_preset(const SourceFile& file) {
  constexpr std::string_view kPrefix = "builtin:";
  const std::string_view key = file.key;
  return key.starts_with(kPrefix) && embedded_config(key.substr(kPrefix.size())) == file.bytes;
}

/// What `read` makes of `files` and of nothing else. If all are presets, it is made only once for
/// each place that calls this, since every design of a grid asks for the same.
template <class Read>
auto read_presets_once(std::initializer_list<const SourceFile*> files, const Read& read) {
  using Value = const decltype(read());
  std::string keys;
  for (const SourceFile* file : files) {
    if (!is_preset(*file)) return std::make_shared<Value>(read());
    keys += file->key;
  }
  static std::mutex guard;
  static std::map<std::string, std::shared_ptr<Value>> known;
  const std::scoped_lock lock(guard);
  std::shared_ptr<Value>& value = known[keys];
  if (!value) value = std::make_shared<Value>(read());
  return value;
}

}  // namespace headroom
