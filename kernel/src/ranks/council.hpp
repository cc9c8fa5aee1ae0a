#pragma once

#include <functional>

#include "bytes/codec.hpp"
#include "tidewarp/detail/wire.hpp"

namespace tidewarp::detail {

/// What all ranks do together between stints. Each call waits for the others. If one rank cannot
/// write its share, all throw that `SnapshotError`.
class Council {
 public:
  using Read = std::function<void(unsigned rank, Loader& loader)>;

  Council(Wire& wire, Glossary* glossary) : wire_(wire), saver_(glossary), loader_(glossary) {}

  /// `write` is called until it has returned false. After each turn `read` is given every rank's
  /// bytes that are not empty, in the order of the ranks.
  void exchange(std::string_view purpose, const std::function<bool(Saver&)>& write,
                const Read& read);

  template <class T>
  std::vector<T> gather(std::string_view purpose, const T& own) {
    std::vector<T> all(wire_.ranks);
    exchange(
        purpose, [&](Saver& saver) { return saver(own), false; },
        [&](unsigned rank, Loader& loader) { loader(all[rank]); });
    return all;
  }

  /// For work that may fail on some ranks only.
  void together(std::string_view purpose, const std::function<void()>& work) {
    exchange(purpose, [&](Saver& /*saver*/) { return work(), false; }, {});
  }

 private:
  Wire& wire_;
  Saver saver_;
  Loader loader_;
};

}  // namespace tidewarp::detail
