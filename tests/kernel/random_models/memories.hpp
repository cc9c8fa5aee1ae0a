#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "tests/kernel/census.hpp"
#include "tests/kernel/random_models/script.hpp"
#include "tidewarp/undoable.hpp"

// The states of scripted LPs. Each `absorb` reads what earlier ones wrote, so a wrong restore
// changes the LP's behaviour; `fingerprint` reads everything.

namespace tidewarp::test {

struct WordMemory {
  explicit WordMemory(Census* /*census*/) {}
  std::uint64_t absorb(std::uint64_t value) { return hash = mix(hash, value); }
  [[nodiscard]] std::uint64_t fingerprint() const { return hash; }
  template <class Archive>
  void serialize(Archive& archive) {
    archive(hash);
  }

  std::uint64_t hash = 0;
};

struct LargeMemory {
  explicit LargeMemory(Census* /*census*/) {}
  std::uint64_t absorb(std::uint64_t value) {
    std::uint64_t& cell = cells[value % cells.size()];
    return cell = hash = mix(hash + cell, value);
  }
  [[nodiscard]] std::uint64_t fingerprint() const {
    std::uint64_t all = hash;
    for (const std::uint64_t cell : cells) all = all * 31 + cell;
    return all;
  }
  template <class Archive>
  void serialize(Archive& archive) {
    archive(cells, hash);
  }

  alignas(64) std::array<std::uint64_t, 100> cells{};
  std::uint64_t hash = 0;
};

struct HeapMemory {
  explicit HeapMemory(Census* census) : counted(census) {}
  std::uint64_t absorb(std::uint64_t value) {
    const std::uint64_t hash = mix(fingerprint(), value);
    if (recent.size() > value % 8) recent.erase(recent.begin());
    recent.push_back(hash);
    // A short string points into itself, which a copy of its bytes would break.
    text.assign(hash % 30, static_cast<char>('a' + hash % 26));
    return hash;
  }
  [[nodiscard]] std::uint64_t fingerprint() const {
    std::uint64_t all = text.empty() ? 0 : text.size() * static_cast<std::uint64_t>(text.back());
    for (const std::uint64_t hash : recent) all = all * 31 + hash;
    return all;
  }
  template <class Archive>
  void serialize(Archive& archive) {
    archive(recent, text);
  }

  std::vector<std::uint64_t> recent;
  std::string text;
  Counted counted;
};

struct UnassignableMemory : HeapMemory {
  using HeapMemory::HeapMemory;
  template <class Archive>
  void serialize(Archive& archive) {
    HeapMemory::serialize(archive);
  }

  const int fixed = 0;
};

struct UndoableMemory {
  explicit UndoableMemory(Census* census) : counted(census) { cells.resize(4); }
  std::uint64_t absorb(std::uint64_t value) {
    hash = mix(hash + cells[value % 4] + (line.empty() ? 0 : line.front()), value);
    if (hash % 2 == 0) cells.edit(value % 4) = hash;
    if (hash % 5 < 3) {
      line.push_back(hash);
    } else if (!line.empty()) {
      line.pop_front();
    }
    if (hash % 7 == 0) table[value % 5] += hash;
    if (hash % 11 == 0) table.erase(value % 5);
    return hash = mix(hash, table.size());
  }
  [[nodiscard]] std::uint64_t fingerprint() const {
    std::uint64_t all = hash;
    for (const std::uint64_t cell : cells) all = all * 31 + cell;
    for (const std::uint64_t entry : line) all = all * 31 + entry;
    for (const auto& [key, entry] : table) all = all * 31 + key + entry;
    return all;
  }
  template <class Archive>
  void serialize(Archive& archive) {
    archive(cells, line, table, hash);
  }

  UndoableVector<std::uint64_t> cells;
  UndoableDeque<std::uint64_t> line;
  UndoableMap<std::uint64_t, std::uint64_t> table;
  std::uint64_t hash = 0;
  Counted counted;
};

}  // namespace tidewarp::test
