#include "stamp/path.hpp"

#include <algorithm>

namespace tidewarp::detail {

bool path_less(const Stamp& a, const Stamp& b) {
  struct Cursor {
    Key key;
    const PathNode* before;
    void retreat() { *this = {before->key, before->before}; }
  };
  Cursor x{a.key, a.prefix};
  Cursor y{b.key, b.prefix};
  bool less = length(x.before) < length(y.before);
  while (length(x.before) > length(y.before)) x.retreat();
  while (length(y.before) > length(x.before)) y.retreat();
  // The links run backwards, so the last difference seen is the first in the paths.
  while (true) {
    if (x.key != y.key) less = x.key < y.key;
    if (x.before == y.before) return less;
    x.retreat();
    y.retreat();
  }
}

void append_keys(const PathNode* path, std::vector<Key>& keys) {
  keys.resize(keys.size() + length(path));
  for (auto place = keys.rbegin(); path != nullptr; path = path->before) *place++ = path->key;
}

bool PortableStamp::operator<(const PortableStamp& other) const {
  if (time != other.time) return time < other.time;
  const auto at = [](const PortableStamp& stamp, std::size_t i) {
    return i < stamp.prefix.size() ? stamp.prefix[i] : stamp.key;
  };
  for (std::size_t i = 0; i <= std::min(prefix.size(), other.prefix.size()); ++i) {
    if (at(*this, i) != at(other, i)) return at(*this, i) < at(other, i);
  }
  return prefix.size() < other.prefix.size();
}

}  // namespace tidewarp::detail
