#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "tidewarp/detail/event.hpp"
#include "tidewarp/detail/pool.hpp"

namespace tidewarp::detail {

/// One key of a causal path, linked to the keys before it. The children of an event share its path.
/// A node belongs to one worker; a path goes to another as plain keys.
struct PathNode {
  Key key;
  PathNode* before;
  std::uint32_t length;
  std::uint32_t users;
};

inline std::uint32_t length(const PathNode* path) { return path == nullptr ? 0 : path->length; }

bool path_less(const Stamp& a, const Stamp& b);

/// The order of two stamps with one time: key by key along their paths, a prefix first.
inline bool tie_less(const Stamp& a, const Stamp& b) {
  return a.prefix == b.prefix ? a.key < b.key : path_less(a, b);
}

inline bool operator<(const Stamp& a, const Stamp& b) {
  return a.time < b.time || (a.time == b.time && tie_less(a, b));
}

/// Appends a path's keys, first to last.
void append_keys(const PathNode* path, std::vector<Key>& keys);

/// A stamp that owns its path, and so can pass between threads.
struct PortableStamp {
  Time time = never;
  Key key{};
  std::vector<Key> prefix{};

  void assign(const Stamp& stamp) {
    time = stamp.time;
    key = stamp.key;
    prefix.clear();
    if (stamp.prefix != nullptr) append_keys(stamp.prefix, prefix);
  }
  bool operator<(const PortableStamp& other) const;
};

/// One worker's path nodes. Whoever keeps a stamp holds one use of its prefix.
class Paths {
 public:
  /// The prefix of an event with key `child`, sent with no delay by the event `parent`: those keys
  /// of the parent's path that are greater. The keys of a path descend, so they are its first ones.
  PathNode* inherit(const Stamp& parent, const Key& child) {
    if (child < parent.key) return extend(share(parent.prefix), parent.key);
    PathNode* path = parent.prefix;
    while (path != nullptr && !(child < path->key)) path = path->before;
    return share(path);
  }

  PathNode* build(std::span<const Key> keys) {
    PathNode* path = nullptr;
    for (const Key& key : keys) path = extend(path, key);
    return path;
  }

  static PathNode* share(PathNode* path) {
    if (path != nullptr) ++path->users;
    return path;
  }

  void release(PathNode* path) {
    while (path != nullptr && --path->users == 0) {
      PathNode* before = path->before;
      nodes_.give(path);
      --live_;
      path = before;
    }
  }

  /// Makes `kept`, which holds a use of its prefix, a copy of `stamp`.
  void assign(Stamp& kept, const Stamp& stamp) {
    PathNode* old = kept.prefix;
    kept = {stamp.time, stamp.key, share(stamp.prefix)};
    release(old);
  }

  [[nodiscard]] bool in_use() const { return live_ != 0; }

 private:
  /// Takes over one use of `before`.
  PathNode* extend(PathNode* before, const Key& key) {
    PathNode* node = nodes_.take();
    *node = {key, before, length(before) + 1, 1};
    ++live_;
    return node;
  }

  Pool<PathNode> nodes_;
  std::size_t live_ = 0;
};

inline constexpr Stamp latest_stamp{never, {}, nullptr};
inline constexpr Stamp earliest_stamp{-never, {}, nullptr};

}  // namespace tidewarp::detail
