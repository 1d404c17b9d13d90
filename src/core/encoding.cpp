#include "core/encoding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <optional>

#include "core/code_pages.hpp"
#include "core/error.hpp"
#include "core/limits.hpp"

namespace headroom {
namespace {

/// Windows-1252 bytes 0x80-0x9F; every other byte is its own code point.
constexpr std::array<char32_t, 32> kWindows1252 = {
    0x20AC, 0x81,   0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021, 0x2C6,  0x2030, 0x160,
    0x2039, 0x152,  0x8D,   0x17D,  0x8F,   0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x2DC,  0x2122, 0x161,  0x203A, 0x153,  0x9D,   0x17E,  0x178};
constexpr char32_t kReplacement = 0xFFFD;

bool is_surrogate(char32_t point) { return point >= 0xD800 && point < 0xE000; }

void append_utf8(std::string& text, char32_t point) {
  if (point < 0x80) {
    text += static_cast<char>(point);
    return;
  }
  const int followers = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  text += static_cast<char>((0xFF80U >> followers) | (point >> (6 * followers)));
  for (int i = followers - 1; i >= 0; --i) {
    text += static_cast<char>(0x80U | ((point >> (6 * i)) & 0x3FU));
  }
}

/// Takes one character off the front.
std::optional<char32_t> take_utf8(std::string_view& bytes) {
  const auto first = static_cast<unsigned char>(bytes.front());
  bytes.remove_prefix(1);
  if (first < 0x80) return first;
  const std::size_t followers = first < 0xE0 ? 1 : first < 0xF0 ? 2 : 3;
  if (first < 0xC2 || first > 0xF4 || bytes.size() < followers) return std::nullopt;
  char32_t point = first & (0x3FU >> followers);
  for (std::size_t i = 0; i < followers; ++i) {
    const auto next = static_cast<unsigned char>(bytes[i]);
    if ((next & 0xC0U) != 0x80) return std::nullopt;
    point = (point << 6U) | (next & 0x3FU);
  }
  bytes.remove_prefix(followers);
  constexpr std::array<char32_t, 4> kLeast = {0, 0x80, 0x800, 0x10000};
  if (point < kLeast[followers] || point > 0x10FFFF || is_surrogate(point)) return std::nullopt;
  return point;
}

bool starts_with_ascii_word(std::string_view bytes) {
  std::uint64_t word = 0;
  if (bytes.size() < sizeof word) return false;
  std::memcpy(&word, bytes.data(), sizeof word);
  return (word & 0x8080'8080'8080'8080U) == 0;
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit = [&](std::size_t at) -> char32_t {
    const auto first = static_cast<unsigned char>(bytes[at]);
    const auto second = static_cast<unsigned char>(bytes[at + 1]);
    return big_endian ? first * 256U + second : second * 256U + first;
  };
  std::string text;
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
    char32_t point = unit(at);
    if (point >> 10U == 0x36 && at + 3 < bytes.size() && unit(at + 2) >> 10U == 0x37) {
      at += 2;
      point = 0x10000 + ((point & 0x3FFU) << 10U) + (unit(at) & 0x3FFU);
    }
    append_utf8(text, is_surrogate(point) ? kReplacement : point);
  }
  return text;
}

/// Text in a Latin script has a zero in nearly every second byte of its UTF-16 form.
bool looks_like_utf16(std::string_view bytes, bool big_endian) {
  const std::size_t pairs = std::min<std::size_t>(bytes.size() / 2, 64);
  if (bytes.substr(0, 2 * pairs).find('\0') == std::string_view::npos) return false;
  std::size_t latin = 0;
  for (std::size_t i = 0; i < pairs; ++i) {
    const bool first_zero = bytes[2 * i] == 0;
    const bool second_zero = bytes[2 * i + 1] == 0;
    if (first_zero != second_zero && first_zero == big_endian) ++latin;
  }
  return 2 * latin > pairs;
}

void append_western(std::string& text, char letter) {
  const auto byte = static_cast<unsigned char>(letter);
  append_utf8(text, byte >= 0x80 && byte < 0xA0 ? kWindows1252[byte - 0x80] : byte);
}

/// UTF-8 into which a few Windows-1252 letters were pasted; nothing if most are not UTF-8.
std::optional<std::string> from_mixed(std::string_view bytes) {
  std::string text;
  std::size_t valid = 0;
  std::size_t stray = 0;
  while (!bytes.empty()) {
    std::string_view rest = bytes;
    if (const std::optional<char32_t> point = take_utf8(rest)) {
      append_utf8(text, *point);
      if (*point >= 0x80) ++valid;
      bytes = rest;
    } else {
      append_western(text, bytes.front());
      ++stray;
      bytes.remove_prefix(1);
    }
  }
  if (valid <= 2 * stray) return std::nullopt;
  return text;
}

/// The first word that is not plain ASCII.
std::string_view first_foreign_word(std::string_view text) {
  constexpr std::string_view kBetween = " \t\r\n,;\"";
  const auto high = std::ranges::find_if(text, [](char c) { return (c & 0x80) != 0; });
  const auto at = static_cast<std::size_t>(high - text.begin());
  const std::size_t start = text.find_last_of(kBetween, at) + 1;
  return text.substr(start, text.find_first_of(kBetween, at) - start);
}

DecodedText to_utf8(std::string_view bytes, const std::string& name, const std::string& code_page) {
  for (const bool big_endian : {false, true}) {
    if (bytes.starts_with(big_endian ? "\xFE\xFF" : "\xFF\xFE") ||
        looks_like_utf16(bytes, big_endian)) {
      return {from_utf16(bytes, big_endian), std::string(kUtf16)};
    }
  }
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  if (is_valid_utf8(bytes)) return {std::string(bytes), std::string(kUtf8)};
  if (!code_page.empty()) {
    std::optional<std::string> text = from_code_page(bytes, code_page);
    if (text && is_valid_utf8(*text)) return {std::move(*text), code_page};
    throw InputError(
        {name, 0}, fmt::format("the file is not in the encoding \"{}\", nor in UTF-8", code_page));
  }
  if (std::optional<std::string> text = from_mixed(bytes)) {
    return {std::move(*text), std::string(kUtf8),
            "the file is UTF-8 but for a few letters, which are read as Windows-1252"};
  }

  const CodePageGuess guess = guess_code_page(bytes);
  DecodedText decoded{.encoding = guess.name};
  if (guess.name == kWesternCodePage) {
    for (const char letter : bytes) append_western(decoded.text, letter);
  } else {
    decoded.text = from_code_page(bytes, guess.name).value_or("");
  }
  if (!guess.sure) {
    decoded.doubt = fmt::format(
        "the file is not UTF-8, and its encoding is taken to be {}, which gives \"{:.40}\"; name "
        "the right one with --encoding, or with encoding = \"...\" in [study]",
        guess.name, first_foreign_word(decoded.text));
  }
  return decoded;
}

void refuse_binary(std::string_view bytes, const std::string& name) {
  const auto refuse = [&](const char* what) { throw InputError({name, 0}, what); };
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    refuse("this is a workbook or an archive, not text; save the table as CSV");
  }
  if (bytes.starts_with("\x89HDF")) refuse("this is an HDF5 file, not text");
  if (bytes.starts_with("\x1F\x8B")) refuse("this file is compressed; unpack it first");
  if (bytes.substr(0, 16).find("<EPANET2>") != std::string_view::npos) {
    refuse("this is an EPANET project (.net); in EPANET, use File > Export > Network");
  }
  if (bytes.starts_with(std::string_view("\xFF\xFE\0\0", 4))) {
    refuse("this file is in UTF-32; save it as UTF-8");
  }
}

}  // namespace

bool is_valid_utf8(std::string_view bytes) {
  while (!bytes.empty()) {
    if (starts_with_ascii_word(bytes)) {
      bytes.remove_prefix(sizeof(std::uint64_t));  // nearly all of a model
    } else if (!take_utf8(bytes)) {
      return false;
    }
  }
  return true;
}

DecodedText decode_file(std::string_view bytes, const std::string& name,
                        const std::string& code_page) {
  refuse_binary(bytes, name);
  DecodedText decoded = to_utf8(bytes, name, code_page);
  std::string& text = decoded.text;
  std::size_t from = 0;
  while (std::string_view(text).substr(from).starts_with("\xEF\xBB\xBF")) from += 3;
  if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of DOS
  if (from == 0 && text.size() <= limits::kLineBytes && text.find('\r') == std::string::npos) {
    return decoded;
  }

  std::size_t size = 0;
  std::size_t line_start = 0;
  int line = 1;
  for (; from < text.size(); ++from) {
    char letter = text[from];
    if (letter == '\r') {
      // Copying a Windows file in text mode leaves CR CR LF.
      const std::string_view rest = std::string_view(text).substr(from + 1);
      if (rest.starts_with('\n') || rest.starts_with("\r\n")) continue;
      letter = '\n';
    }
    text[size++] = letter;
    if (letter == '\n') {
      line_start = size;
      ++line;
    } else if (size - line_start > limits::kLineBytes) {
      throw InputError({name, line}, fmt::format("the line is longer than the limit of {} MiB",
                                                 limits::kLineBytes >> 20U));
    }
  }
  text.resize(size);
  return decoded;
}

std::string decode_text(std::string_view bytes, const std::string& name) {
  return decode_file(bytes, name).text;
}

std::string encode_text(std::string_view text, const std::string& encoding) {
  if (encoding.empty() || encoding == kUtf8 || encoding == kUtf16) return std::string(text);
  return encoding == kWesternCodePage ? encode_windows_1252(text) : to_code_page(text, encoding);
}

std::string encode_windows_1252(std::string_view text) {
  std::string bytes;
  while (!text.empty()) {
    const char32_t point = take_utf8(text).value_or('?');
    const auto* const special = std::find(kWindows1252.begin(), kWindows1252.end(), point);
    if (special != kWindows1252.end()) {
      bytes += static_cast<char>(0x80 + (special - kWindows1252.begin()));
    } else {
      bytes += point < 0x100 ? static_cast<char>(point) : '?';
    }
  }
  return bytes;
}

}  // namespace headroom
