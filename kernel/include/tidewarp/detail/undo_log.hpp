#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "tidewarp/detail/copy_purpose.hpp"

namespace tidewarp::detail {

/// The changes made to one container, oldest first. A position counts from the first change ever
/// logged, so it stays good when older ones are dropped.
template <class Change>
class UndoLog {
 public:
  std::uint64_t end() const noexcept { return first_ + changes_.size(); }
  const Change& at(std::uint64_t position) const { return changes_[position - first_]; }

  /// Called before the container changes, so that logging the change cannot then fail.
  void make_room() {
    if (changes_.size() == changes_.capacity()) {
      changes_.reserve(std::max(least_capacity, 2 * changes_.size()));
    }
  }
  void push(Change&& change) { changes_.push_back(std::move(change)); }

  Change pop() {
    Change change = std::move(changes_.back());
    changes_.pop_back();
    return change;
  }

  /// Waits until half of the log can go, so that each change is moved about once.
  void drop_before(std::uint64_t position) noexcept {
    const std::size_t dead = position - first_;
    if (2 * dead < changes_.size()) return;
    changes_.erase(changes_.begin(), changes_.begin() + static_cast<std::ptrdiff_t>(dead));
    first_ = position;
    if (changes_.capacity() > 8 * (changes_.size() + least_capacity)) changes_.shrink_to_fit();
  }

 private:
  static constexpr std::size_t least_capacity = 4;

  std::vector<Change> changes_;
  std::uint64_t first_ = 0;
};

/// Holds a standard container `Data`, and gives its copies the meaning that CopyPurpose asks for.
/// `Change::undo(Data&) &&` takes one change back.
///
/// An object is empty, with no store; or the owner of a store; or a mark, which stands for the
/// store's data as it was at one position of the log. A store lives while it has an owner or a
/// mark. So an owner that is cleared, assigned to or destroyed just lets go, and a restore makes
/// the target an owner again, wherever it now lives.
template <class Data, class Change>
class Versioned {
 public:
  Versioned() noexcept = default;
  explicit Versioned(Data data) { own_copy(std::move(data)); }

  Versioned(const Versioned& other) {
    if (!other.store_) return;
    if (copy_purpose == CopyPurpose::checkpoint) {
      mark(other);
    } else if (!other.is_mark()) {
      own_copy(other.store_->data);
    } else if (copy_purpose == CopyPurpose::restore) {
      other.rewind();
      store_ = other.store_;
      ++store_->owners;
    } else {
      own_copy(other.snapshot());
    }
  }

  Versioned(Versioned&& other) noexcept { move_from(other); }

  Versioned& operator=(const Versioned& other) {
    if (this != &other) {
      Versioned copy(other);
      release();
      take(copy);
    }
    return *this;
  }

  Versioned& operator=(Versioned&& other) noexcept {
    // `other` may live inside our own data.
    Versioned moved(std::move(other));
    release();
    take(moved);
    return *this;
  }

  ~Versioned() { release(); }

  const Data& read() const noexcept { return store_ ? store_->data : nothing(); }

  /// The data, to change. Each change must go to log(), if there is one.
  Data& write() {
    if (!store_) [[unlikely]]
      store_ = new Store{};
    return store_->data;
  }

  /// The log with room for one change, or null while no checkpoint needs one. Follows write().
  UndoLog<Change>* log() {
    if (!store_->oldest) return nullptr;
    store_->log.make_room();
    return &store_->log;
  }

  void clear() noexcept {
    if (store_ && !store_->oldest) {
      store_->data.clear();
    } else {
      release();
    }
  }

  bool equals(const Versioned& other) const {
    if (is_mark() || other.is_mark()) return snapshot() == other.snapshot();
    return read() == other.read();
  }

 private:
  struct Store {
    Data data;
    UndoLog<Change> log{};
    // The marks form a list in the order of their positions.
    Versioned* oldest = nullptr;
    Versioned* newest = nullptr;
    // Two only while a restore has made the new state and not yet destroyed the old.
    std::size_t owners = 1;
  };

  static constexpr std::uint64_t no_position = ~std::uint64_t{0};

  static const Data& nothing() noexcept {
    static const Data empty;
    return empty;
  }

  bool is_mark() const noexcept { return position_ != no_position; }

  template <class Source>
  void own_copy(Source&& data) {
    if (!data.empty()) store_ = new Store{std::forward<Source>(data)};
  }

  Versioned*& link_from_older() noexcept { return older_ ? older_->newer_ : store_->oldest; }
  Versioned*& link_from_newer() noexcept { return newer_ ? newer_->older_ : store_->newest; }

  void mark(const Versioned& other) noexcept {
    if (other.is_mark()) {
      position_ = other.position_;
      older_ = other.newer_ ? other.newer_->older_ : other.store_->newest;
      newer_ = other.newer_;
    } else if (other.store_->data.empty()) {
      return;  // An empty object restores the same, and asks for no log.
    } else {
      position_ = other.store_->log.end();
      older_ = other.store_->newest;
    }
    store_ = other.store_;
    link_from_older() = this;
    link_from_newer() = this;
  }

  /// Takes the store back to this mark. Later marks are emptied, since their positions will be
  /// used again.
  void rewind() const {
    while (store_->newest->position_ > position_) store_->newest->release();
    while (store_->log.end() > position_) store_->log.pop().undo(store_->data);
  }

  Data snapshot() const {
    Data data = read();
    if (is_mark()) {
      for (std::uint64_t position = store_->log.end(); position > position_; --position) {
        Change(store_->log.at(position - 1)).undo(data);
      }
    }
    return data;
  }

  /// A handler may move a container into a message, and so to another thread, while checkpoints
  /// still need its store. It gets a copy, and the store stays behind with them.
  void move_from(Versioned& other) noexcept {
    if (other.store_ && other.store_->oldest && !other.is_mark() &&
        copy_purpose == CopyPurpose::model) {
      own_copy(other.store_->data);
      other.release();
    } else {
      take(other);
    }
  }

  void take(Versioned& other) noexcept {
    store_ = std::exchange(other.store_, nullptr);
    position_ = std::exchange(other.position_, no_position);
    older_ = std::exchange(other.older_, nullptr);
    newer_ = std::exchange(other.newer_, nullptr);
    if (is_mark()) {
      link_from_older() = this;
      link_from_newer() = this;
    }
  }

  void release() noexcept {
    if (!store_) return;
    if (is_mark()) {
      link_from_older() = newer_;
      link_from_newer() = older_;
      if (!older_) store_->log.drop_before(newer_ ? newer_->position_ : store_->log.end());
      position_ = no_position;
      older_ = nullptr;
      newer_ = nullptr;
    } else {
      --store_->owners;
    }
    Store* store = std::exchange(store_, nullptr);
    if (store->owners == 0 && !store->oldest) destroy(store);
  }

  [[gnu::noinline]] static void destroy(Store* store) noexcept { delete store; }

  Store* store_ = nullptr;
  std::uint64_t position_ = no_position;
  Versioned* older_ = nullptr;
  Versioned* newer_ = nullptr;
};

}  // namespace tidewarp::detail
