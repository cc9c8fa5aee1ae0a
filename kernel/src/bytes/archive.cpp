#include "tidewarp/detail/archive.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "bytes/shapes.hpp"
#include "support/hash.hpp"
#include "tidewarp/random.hpp"
#include "tidewarp/snapshot_error.hpp"

namespace tidewarp::detail {
namespace {

/// Gives a variable a value for as long as it lives.
template <class T>
class Meanwhile {
 public:
  Meanwhile(T& variable, T value) : variable_(variable), outer_(std::exchange(variable, value)) {}
  Meanwhile(const Meanwhile&) = delete;
  Meanwhile& operator=(const Meanwhile&) = delete;
  ~Meanwhile() { variable_ = outer_; }

 private:
  T& variable_;
  T outer_;
};

[[noreturn]] void refuse_change(const Form& form) {
  throw SnapshotError("the type " + stable_name(*form.info) + " has changed since it was saved");
}

}  // namespace

void Archive::value(const Form& form, const void* object) {
  if (form.flaw != Flaw::none) [[unlikely]] {
    refuse(form, form.flaw);
    if (form.transfer == nullptr) return;
  }
  constexpr unsigned deepest = 3000;  // So that no file can overflow the stack.
  if (depth_ == deepest) {
    throw SnapshotError("a value of the type " + stable_name(*form.info) + " lies more than " +
                        std::to_string(deepest) + " levels deep");
  }
  const Meanwhile deeper(depth_, depth_ + 1);
  form.transfer(*this, const_cast<void*>(object));
}

void Archive::boxed(const Box& box, std::shared_ptr<const void>& object) {
  if (loads_) object = box.make();
  if (!object) return refuse(box.form(), Flaw::no_blank);
  value(box.form(), object.get());
}

std::size_t Archive::choice(std::size_t index, std::size_t count) {
  auto chosen = static_cast<std::uint16_t>(index);
  bytes(&chosen, sizeof chosen);
  if (chosen >= count) reject("an alternative");
  return chosen;
}

void Archive::truth(void* flag) {
  std::uint8_t byte = 0;
  if (!loads_) std::memcpy(&byte, flag, 1);
  bytes(&byte, 1);
  if (!loads_) return;
  // One that was never set may hold anything.
  byte = byte != 0 ? 1 : 0;
  std::memcpy(flag, &byte, 1);
}

void Archive::element(const Form& form, const void* object, std::size_t /*size*/) {
  const std::size_t before = position();
  value(form, object);
  // Each takes a byte at least, so that a length can be checked.
  if (std::uint8_t filler = 0; position() == before) bytes(&filler, 1);
}

void Archive::elements(const void* numbers, std::size_t size) {
  if (size > 0) bytes(const_cast<void*>(numbers), size);
}

void Archive::array(const Form& each, const void* first, std::size_t stride, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i)
    value(each, static_cast<const std::byte*>(first) + i * stride);
}

void Archive::members(const Form& whole, const void* object, std::size_t size,
                      std::initializer_list<const volatile void*> members) {
  const Meanwhile within(holder_, &whole);
  const FormOf* part = whole.parts.data();
  for (const volatile void* member : members) {
    const std::uintptr_t offset =
        reinterpret_cast<std::uintptr_t>(member) - reinterpret_cast<std::uintptr_t>(object);
    if (offset >= size) return refuse(whole, Flaw::bit_field);
    value((*part++)(), const_cast<const void*>(member));
  }
}

std::size_t Archive::buckets(std::size_t count) {
  const std::size_t eights = length(count / 8);
  const std::size_t rest = choice(count % 8, 8);
  std::array<std::byte, 256> zeros{};
  for (std::size_t done = 0; done < eights; done += zeros.size())
    bytes(zeros.data(), std::min(zeros.size(), eights - done));
  return 8 * eights + rest;
}

void Archive::stream(void* random) {
  std::array<std::uint64_t, 2> words{};
  static_assert(sizeof words == sizeof(Random));
  std::memcpy(words.data(), random, sizeof words);
  bytes(words.data(), sizeof words);
  if (loads_) std::memcpy(random, words.data(), sizeof words);
  if (const std::optional<std::uint64_t> seed = fresh_seed())
    *static_cast<Random*>(random) = Random(*seed, scramble(words[0]) ^ words[1]);
}

void Archive::fields(const Form& whole, void* object, void (*serialize)(Archive&, void*)) {
  const Meanwhile within(holder_, &whole);
  const Meanwhile afresh(field_shapes_, std::uint32_t{0});
  serialize(*this, object);
  std::uint32_t saved = field_shapes_;
  bytes(&saved, sizeof saved);
  if (saved != field_shapes_) refuse_change(whole);
}

void Archive::field(const Form& form, const void* object) {
  mark(shape_of(form));
  value(form, object);
}

void Archive::raw_field(const void* data, std::size_t size) {
  mark(static_cast<std::uint32_t>(size));
  if (size > 0) bytes(const_cast<void*>(data), size);
}

/// A byte before each field stops most changes before the class has seen a wrong value.
void Archive::mark(std::uint32_t shape) {
  field_shapes_ =
      static_cast<std::uint32_t>(scramble(std::uint64_t{field_shapes_} << 32U | shape) + 1);
  const auto expected = static_cast<std::uint8_t>(field_shapes_ >> 8U);
  std::uint8_t saved = expected;
  bytes(&saved, 1);
  if (saved != expected) refuse_change(*holder_);
}

void Archive::refuse(const Form& form, Flaw flaw) { refuse_type(form, flaw, holder_); }

void Archive::reject(const char* what) const {
  if (loads_ && holder_ != nullptr && std::string_view(holder_->kind) == "class")
    refuse_change(*holder_);
  throw SnapshotError(std::string(what) + " is out of range" +
                      (holder_ == nullptr ? "" : " in a " + stable_name(*holder_->info)));
}

}  // namespace tidewarp::detail
