#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace tidewarp::bench {

/// The nodes of many singly linked lists, in one array. The node freed last is used first, since it
/// is still in the cache.
template <class T>
class NodePool {
 public:
  using Link = std::uint32_t;
  static constexpr Link none = ~Link{0};

  struct Node {
    T value;
    Link next;
  };

  Node& operator[](Link link) noexcept { return nodes_[link]; }

  /// May move the nodes.
  Link make(T value, Link next) {
    if (free_ == none) {
      nodes_.push_back({std::move(value), next});
      return static_cast<Link>(nodes_.size() - 1);
    }
    const Link link = std::exchange(free_, nodes_[free_].next);
    nodes_[link] = {std::move(value), next};
    return link;
  }

  /// Takes out the node that `link` leads to, and makes `link` lead to the next.
  T unlink(Link& link) noexcept {
    Node& node = nodes_[link];
    const Link next = std::exchange(node.next, free_);
    free_ = std::exchange(link, next);
    return std::move(node.value);
  }

  /// Forgets the nodes, so that the next ones are made in the order of their addresses.
  void clear() noexcept {
    nodes_.clear();
    free_ = none;
  }

 private:
  std::vector<Node> nodes_;
  Link free_ = none;
};

}  // namespace tidewarp::bench
