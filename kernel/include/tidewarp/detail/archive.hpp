#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <typeinfo>

#include "tidewarp/types.hpp"

// How values become bytes, for snapshots and for messages between ranks. Each type has a small
// table, and the work is done by code that is compiled once, since every model has these tables.

namespace tidewarp::detail {

class Archive;
struct Form;
struct Handler;

using FormOf = const Form& (*)();

/// Why a type cannot be saved.
enum class Flaw : std::uint8_t { none, opaque, inherits, pointer, no_blank, ordering, bit_field };

struct Form {
  /// With `extent` and the parts it makes the type's shape, which snapshots hold.
  const char* kind;
  std::size_t extent;
  std::span<const FormOf> parts;
  const std::type_info* info;
  /// Saves or loads, as the archive does. Null only with a flaw.
  void (*transfer)(Archive& archive, void* object);
  Flaw flaw = Flaw::none;
};

template <class T>
const Form& form();

/// For a type that is kept behind a `void*`.
struct Box {
  FormOf form;
  /// Null if it has no blank.
  std::shared_ptr<void> (*make)();
};

/// Goes through values: to save them, to load them, or just to meet their parts.
class Archive {
 public:
  Archive(const Archive&) = delete;
  Archive& operator=(const Archive&) = delete;
  virtual ~Archive() = default;

  [[nodiscard]] bool loads() const { return loads_; }

  /// Only an archive that loads changes them.
  template <class... Each>
  void operator()(const Each&... each) {
    (value(form<Each>(), static_cast<const void*>(std::addressof(each))), ...);
  }
  void value(const Form& form, const void* object);
  /// What `value` points to, which an archive that loads makes.
  void boxed(const Box& box, std::shared_ptr<const void>& object);

  // For the forms.

  virtual void bytes(void* data, std::size_t size) = 0;
  /// A number of elements. One that is loaded is no more than the bytes that are left.
  virtual std::size_t length(std::size_t count) = 0;
  /// One of `count` alternatives.
  std::size_t choice(std::size_t index, std::size_t count);
  void truth(void* flag);
  /// One that its container has allocated.
  virtual void element(const Form& form, const void* object, std::size_t size);
  virtual void elements(const void* numbers, std::size_t size);
  void array(const Form& each, const void* first, std::size_t stride, std::size_t count);
  void members(const Form& whole, const void* object, std::size_t size,
               std::initializer_list<const volatile void*> members);
  /// A hash table's buckets, with a byte for every eight, so that their number can be checked.
  std::size_t buckets(std::size_t count);
  virtual void pointer(const Form& form, void* pointer, std::size_t size) = 0;
  /// What a smart pointer owns.
  virtual void follow(const Form& /*form*/, const void* /*object*/, std::size_t /*size*/) {}
  virtual void handler(const Handler*& handler, LpId target) = 0;
  virtual void message_type(const std::type_info*& type) = 0;
  void stream(void* random);

  /// Calls a class's own function, whose calls of `field` are checked against those that saved it.
  void fields(const Form& whole, void* object, void (*serialize)(Archive&, void*));
  void field(const Form& form, const void* object);
  void raw_field(const void* data, std::size_t size);

  /// Set if every random stream that it meets is to start afresh from this seed.
  [[nodiscard]] virtual std::optional<std::uint64_t> fresh_seed() const { return std::nullopt; }
  /// Throws `SnapshotError` for bytes that no save has written.
  [[noreturn]] void reject(const char* what) const;

 protected:
  explicit Archive(bool loading) : loads_(loading) {}

  /// The bytes so far.
  [[nodiscard]] virtual std::size_t position() const = 0;
  /// Returns only if the type may be passed over.
  virtual void refuse(const Form& form, Flaw flaw);

  const Form* holder_ = nullptr;  // The innermost class that is being gone through.

 private:
  void mark(std::uint32_t shape);

  bool loads_;
  unsigned depth_ = 0;
  std::uint32_t field_shapes_ = 0;
};

}  // namespace tidewarp::detail
