#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace tidewarp::detail {

/// Reads this process's memory at addresses that may be no pointers at all.
class Peephole {
 public:
  using Words = std::vector<std::uintptr_t>;

  Peephole();
  Peephole(const Peephole&) = delete;
  Peephole& operator=(const Peephole&) = delete;
  ~Peephole();

  /// Fewer, or none, where the memory ends.
  [[nodiscard]] Words read(std::uintptr_t address, std::size_t bytes) const;

 private:
  int file_;
};

/// Finds what a state or a message holds through `std::shared_ptr`s to data that is not const, and
/// sees whether an event changes it.
///
/// C++ cannot list the members of a class, so it goes by their bytes. A word that is the same in an
/// object and in its copy may point to a control block, which its run-time type tells for sure.
/// Words that differ may point to what each owns, and are followed a short way.
class SharedData {
 public:
  explicit SharedData(const Peephole& memory) : memory_(memory) {}

  /// `copy` may be the object itself, and then nothing is followed.
  void find(const void* object, const void* copy, std::size_t bytes);
  [[nodiscard]] bool empty() const { return blocks_.empty(); }

  /// After each run of the event: the type of some that it has changed.
  std::optional<std::string> changed();

 private:
  using Words = Peephole::Words;

  struct Block {
    std::uintptr_t address;
    std::size_t bytes;
    Words words;
    std::string type;
    /// A range that only looks like a vector's may be another's memory, so one change proves
    /// nothing.
    int changes_allowed;
  };

  void compare(const Words& own, const Words& copied, int depth);
  void add_if_shared(std::uintptr_t control);
  [[nodiscard]] std::string type_name_at(std::uintptr_t table) const;
  [[nodiscard]] std::size_t size_of_block(std::uintptr_t address) const;

  const Peephole& memory_;
  std::vector<Block> blocks_;
  int reads_left_ = 0;
};

}  // namespace tidewarp::detail
