#include "core/files.hpp"

#include <fmt/core.h>
#include <openssl/evp.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <utility>

#include "core/code_pages.hpp"
#include "core/configs.hpp"
#include "core/encoding.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"

namespace headroom {
namespace {

std::string read_bytes(const std::string& path, const Location& named_at) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(named_at, fmt::format("cannot read \"{}\": {}", path, cause));
  };
  const std::string too_large =
      fmt::format("it is larger than the limit of {} MiB", limits::kFileBytes >> 20U);
  std::error_code no_size;
  if (std::filesystem::file_size(path, no_size) > limits::kFileBytes && !no_size) refuse(too_large);

  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  if (!file) refuse(std::strerror(errno));
  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file.get())) {
    if (bytes.size() + count > limits::kFileBytes) refuse(too_large);
    bytes.append(buffer.data(), count);
  }
  if (std::ferror(file.get()) != 0) refuse(std::strerror(errno));
  return bytes;
}

void decode(SourceFile& file, const std::string& code_page) {
  if (file.key.starts_with("calibration:")) return;
  DecodedText decoded = decode_file(file.bytes, file.name, code_page);
  file.text = std::move(decoded.text);
  file.encoding = std::move(decoded.encoding);
  file.encoding_doubt = std::move(decoded.doubt);
}

/// Between double quotes, TOML reads the \t of "data\town.inp" as a tab.
void refuse_escapes(const std::string& path, const Location& named_at) {
  constexpr std::string_view kEscaped = "\t\n\r\b\f";
  const std::size_t at = path.find_first_of(kEscaped);
  if (at == std::string::npos || named_at.file.empty()) return;
  throw InputError(named_at,
                   fmt::format("the path has \\{}, and between double quotes a backslash starts an "
                               "escape; write the path with / or inside single quotes",
                               "tnrbf"[kEscaped.find(path[at])]));
}

std::filesystem::path beside(const std::string& file, const std::string& path) {
  return std::filesystem::path(file).parent_path() / path;
}

}  // namespace

FileStore::FileStore(std::vector<SourceFile> stored) : sealed_(true) {
  for (SourceFile& file : stored) remember(file.key, file.key, std::move(file.bytes));
}

const SourceFile& FileStore::remember(std::string key, std::string name, std::string bytes) {
  SourceFile file{std::move(key), std::move(name), std::move(bytes)};
  decode(file, encoding_);
  return files_.emplace_back(std::move(file));
}

void FileStore::supply(const std::string& path, std::string bytes) {
  remember(std::filesystem::path(path).filename().string(), path, std::move(bytes));
}

void FileStore::add_data(std::string key, std::string name, std::string bytes) {
  files_.push_back({std::move(key), std::move(name), std::move(bytes)});
}

void FileStore::use_encoding(const std::string& name, const Location& named_at) {
  // People know a Windows code page by its number.
  const bool is_number = !name.empty() && name.find_first_not_of("0123456789") == std::string::npos;
  encoding_ = is_number ? "CP" + name : name;
  if (!is_known_encoding(encoding_)) {
    throw InputError(named_at, fmt::format("\"{}\" is no known encoding; write one such as "
                                           "windows-1251, windows-1250, gbk or shift_jis",
                                           std::exchange(encoding_, {})));
  }
  for (SourceFile& file : files_) decode(file, encoding_);
}

const SourceFile& FileStore::read(const std::string& path, const Location& named_at) {
  for (const SourceFile& file : files_) {
    if (named_at.file.empty() && file.name == path) return file;
  }
  if (files_.empty() && !sealed_) {
    return remember(std::filesystem::path(path).filename().string(), path,
                    read_bytes(path, named_at));
  }

  std::string portable = path;  // a study written on Windows
  std::replace(portable.begin(), portable.end(), '\\', '/');
  // A value from the command line stands for one in the first file.
  const auto naming = std::find_if(files_.begin(), files_.end(), [&](const SourceFile& file) {
    return file.name == named_at.file;
  });
  const SourceFile none;
  const SourceFile& origin = naming != files_.end()                    ? *naming
                             : named_at.file.empty() || files_.empty() ? none
                                                                       : files_.front();
  const std::string key = beside(origin.key, portable).lexically_normal().string();
  for (const SourceFile& file : files_) {
    if (file.key == key) return file;
  }
  if (sealed_) throw InputError(named_at, fmt::format("the result file does not hold \"{}\"", key));
  const std::string name = beside(origin.name, portable).string();
  std::error_code unknown;
  if (!std::filesystem::exists(name, unknown)) refuse_escapes(path, named_at);
  return remember(key, name, read_bytes(name, named_at));
}

const SourceFile& FileStore::read_config(std::string_view folder, const std::string& name,
                                         std::string_view extension, const Location& named_at) {
  const std::string lowered = to_lower(trim(name));
  if (lowered.ends_with(extension)) {
    // As a standard, an empty file would have no limits, and so every design would comply.
    const SourceFile& own = read(name, named_at);
    if (trim(own.text).empty())
      throw InputError(named_at, fmt::format("\"{}\" is empty", own.name));
    return own;
  }

  const std::string path = fmt::format("{}/{}{}", folder, lowered, extension);
  const std::string key = "builtin:" + path;
  for (const SourceFile& file : files_) {
    if (file.key == key) return file;
  }
  if (const std::optional<std::string_view> contents = embedded_config(path)) {
    return remember(key, key, std::string(*contents));
  }
  throw InputError(named_at,
                   fmt::format("\"{}\" is not built in; choose one of {}, or name a {} file", name,
                               join(embedded_config_names(folder, extension)), extension));
}

std::string sha256(std::string_view bytes) {
  std::array<unsigned char, 32> digest{};
  if (EVP_Digest(bytes.data(), bytes.size(), digest.data(), nullptr, EVP_sha256(), nullptr) != 1) {
    throw RunError("OpenSSL could not compute a SHA-256 digest");
  }
  std::string text;
  for (const unsigned char byte : digest) text += fmt::format("{:02x}", byte);
  return text;
}

}  // namespace headroom
