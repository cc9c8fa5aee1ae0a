#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "tests/kernel/census.hpp"
#include "tests/kernel/random_models/script.hpp"

// One C++ type for each `Form`.

namespace tidewarp::test {

/// The value comes last, where a copy or a comparison that falls short would miss it.
template <Form Which, std::size_t Words>
struct FlatMessage {
  explicit FlatMessage(const Note& note) : words{note.route, note.fuel} {
    words.back() = note.value;
  }
  [[nodiscard]] Note read() const { return {Which, words[0], words.back(), words[1]}; }
  template <class Archive>
  void serialize(Archive& archive) {
    archive(words);
  }

  std::array<std::uint32_t, Words> words;
};

using SmallMessage = FlatMessage<Form::small, 3>;
/// The same bytes as a `SmallMessage`, for another handler.
using TwinMessage = FlatMessage<Form::twin, 3>;
/// The largest that fits in an event.
using FullMessage = FlatMessage<Form::full, 5>;
using BulkyMessage = FlatMessage<Form::bulky, 6>;

struct EmptyMessage {
  [[nodiscard]] Note read() const { return {}; }
};

struct HeapMessage {
  [[nodiscard]] Note read() const { return notes.at(0); }

  std::vector<Note> notes;
  Counted counted;
};

struct MoveOnlyMessage {
  [[nodiscard]] Note read() const { return *note; }
  template <class Archive>
  void serialize(Archive& archive) {
    if (!note) note = std::make_unique<Note>();
    archive(*note);
  }

  std::unique_ptr<Note> note;
  Counted counted;
};

/// Calls `use` with `note` in its form.
template <class Use>
void with_message(const Note& note, Census* census, const Use& use) {
  switch (note.form) {
    case Form::small:
      return use(SmallMessage(note));
    case Form::twin:
      return use(TwinMessage(note));
    case Form::full:
      return use(FullMessage(note));
    case Form::empty:
      return use(EmptyMessage{});
    case Form::bulky:
      return use(BulkyMessage(note));
    case Form::heap:
      return use(HeapMessage{{note}, Counted(census)});
    case Form::move_only:
      return use(MoveOnlyMessage{std::make_unique<Note>(note), Counted(census)});
  }
}

}  // namespace tidewarp::test
