#include "sequential/shared_data.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <string_view>
#include <utility>

#include "support/jemalloc.hpp"
#include "support/text.hpp"

namespace tidewarp::detail {
namespace {

constexpr std::size_t word_bytes = sizeof(std::uintptr_t);
constexpr std::size_t longest_range = 1U << 16U;

bool may_point(std::uintptr_t value) {
  return value % word_bytes == 0 && value >= 1U << 22U && value < std::uintptr_t{1} << 48U;
}

/// The bytes in use, if three words from `i` on look like a vector's; else 0.
std::size_t vector_at(const Peephole::Words& words, std::size_t i) {
  if (i + 2 >= words.size() || !may_point(words[i]) || words[i] > words[i + 1] ||
      words[i + 1] > words[i + 2] || words[i + 2] - words[i] >= 1U << 31U) {
    return 0;
  }
  return std::min(words[i + 1] - words[i], longest_range);
}

/// "std::vector<int>" from the name of a control block.
std::string first_argument(const std::string& name) {
  const std::size_t begin = name.find('<') + 1;
  std::size_t end = begin;
  for (int depth = 0; end < name.size() && (depth > 0 || name[end] != ','); ++end) {
    depth += (name[end] == '<' ? 1 : 0) - (name[end] == '>' ? 1 : 0);
  }
  return name.substr(begin, end - begin - (name[end - 1] == '*' ? 1 : 0));
}

}  // namespace

Peephole::Peephole() : file_(open("/proc/self/mem", O_RDONLY | O_CLOEXEC)) {}

Peephole::~Peephole() {
  if (file_ >= 0) close(file_);
}

Peephole::Words Peephole::read(std::uintptr_t address, std::size_t bytes) const {
  Words words((bytes + word_bytes - 1) / word_bytes);
  const ssize_t got = pread(file_, words.data(), bytes, static_cast<off_t>(address));
  words.resize(got > 0 ? (static_cast<std::size_t>(got) + word_bytes - 1) / word_bytes : 0);
  return words;
}

void SharedData::find(const void* object, const void* copy, std::size_t bytes) {
  const auto words_of = [&](const void* memory) {
    Words words(std::min(bytes, longest_range) / word_bytes);
    if (!words.empty()) std::memcpy(words.data(), memory, words.size() * word_bytes);
    return words;
  };
  reads_left_ = 96;
  compare(words_of(object), words_of(copy), 3);
}

void SharedData::compare(const Words& own, const Words& copied, int depth) {
  const std::size_t count = std::min(own.size(), copied.size());
  // A shared_ptr is two words, and the second is the control block's address.
  for (std::size_t i = 1; i < count && reads_left_ > 0; ++i) {
    if (own[i] == copied[i] && own[i - 1] == copied[i - 1] && own[i - 1] != 0 && may_point(own[i]))
      add_if_shared(own[i]);
  }
  for (std::size_t i = 0; i < count && depth > 0 && reads_left_ > 0; ++i) {
    if (own[i] == copied[i] || !may_point(own[i]) || !may_point(copied[i])) continue;
    const std::size_t used = vector_at(own, i);
    const bool is_vector = used != 0 && used == vector_at(copied, i);
    const std::size_t bytes =
        is_vector ? used : 10 * word_bytes;  // Or a node's links, key and value.
    reads_left_ -= 2;
    compare(memory_.read(own[i], bytes), memory_.read(copied[i], bytes), depth - 1);
    if (is_vector) i += 2;
  }
}

/// The mangled name of the class with this table of virtual functions, if it is one.
std::string SharedData::type_name_at(std::uintptr_t table) const {
  const Words info = may_point(table) ? memory_.read(table - word_bytes, word_bytes) : Words{};
  const Words name = !info.empty() && may_point(info[0])
                         ? memory_.read(info[0] + word_bytes, word_bytes)
                         : Words{};
  if (name.empty()) return {};
  const Words text = memory_.read(name[0], 512);
  const std::string_view all(reinterpret_cast<const char*>(text.data()), text.size() * word_bytes);
  return std::string(all.substr(0, all.find('\0')).substr(all.starts_with('*') ? 1 : 0));
}

/// Of an allocation that begins here, or else one word.
std::size_t SharedData::size_of_block(std::uintptr_t address) const {
  if (has_jemalloc()) {
    return malloc_usable_size(
        reinterpret_cast<void*>(address));  // NOLINT(performance-no-int-to-ptr)
  }
  // The C library's own function would trust this word.
  const Words header = memory_.read(address - word_bytes, word_bytes);
  const std::size_t size = header.empty() ? 0 : header[0] & ~std::size_t{7};
  return size >= 4 * word_bytes && size < 1U << 31U ? size - word_bytes : word_bytes;
}

void SharedData::add_if_shared(std::uintptr_t control) {
  --reads_left_;
  // Its table, its two counts, and then its data or the data's address.
  const Words head = memory_.read(control, 3 * word_bytes);
  if (head.size() < 3 || static_cast<std::uint32_t>(head[1]) == 0) return;
  const std::string mangled = type_name_at(head[0]);
  const bool is_inside = mangled.starts_with("St23_Sp_counted_ptr_inplaceI");
  if (!is_inside && !mangled.starts_with("St15_Sp_counted_ptrI") &&
      !mangled.starts_with("St19_Sp_counted_deleterI")) {
    return;
  }
  const std::string name = demangled(mangled.c_str());
  const std::string type = first_argument(name);
  if (type.ends_with(" const")) return;
  // With another allocator or deleter, nothing is known of where the data ends.
  const bool is_plain =
      mangled.starts_with("St15") ||
      name.find(is_inside ? ", std::allocator<" : ", std::default_delete<") != std::string::npos;
  if (!is_plain) return;
  const std::uintptr_t data = is_inside ? control + 2 * word_bytes : head[2];
  if (!may_point(data)) return;
  const std::size_t bytes =
      std::min(is_inside ? std::max(size_of_block(control), 3 * word_bytes) - 2 * word_bytes
                         : size_of_block(data),
               longest_range);
  const Words words = memory_.read(data, bytes);
  blocks_.push_back({data, bytes, words, type, 0});
  for (std::size_t i = 0; i < words.size() && reads_left_ > 0; ++i) {
    const std::size_t used = vector_at(words, i);
    if (used == 0) continue;
    // Any three rising pointers look like a vector, but a true one lies within one allocation.
    // jemalloc can be asked only about a gigabyte of addresses in which it has something.
    reads_left_ -= 2;
    if (has_jemalloc() && words[i] >> 30U != data >> 30U) continue;
    if (words[i + 2] - words[i] > size_of_block(words[i])) continue;
    blocks_.push_back({words[i], used, memory_.read(words[i], used), type, 1});
    i += 2;
  }
}

std::optional<std::string> SharedData::changed() {
  for (Block& block : blocks_) {
    Words now = memory_.read(block.address, block.bytes);
    if (std::exchange(block.words, now) != now && block.changes_allowed-- == 0) return block.type;
  }
  return std::nullopt;
}

}  // namespace tidewarp::detail
