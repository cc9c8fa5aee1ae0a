#include "text_store.hpp"

#include <cmath>
#include <utility>

namespace tidewarp::gpss::detail {
namespace {

constexpr std::size_t max_stored_bytes = std::size_t{256} << 20;

std::size_t stored_size(const std::string& text) { return text.size() + 100; }

}  // namespace

double TextStore::handle_of(const std::string& text) {
  std::uint64_t hash = 0xCBF29CE484222325;  // FNV-1a
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3;
  double handle = highest_handle * (1 + static_cast<double>((hash ^ hash << 24) >> 16) * 0x1p-49);
  while (const std::string* known = text_at(handle)) {
    if (*known == text) return handle;
    handle = std::nextafter(handle, -never);
  }
  put({Line::kept_text, 0, handle}, text);
  return handle;
}

const std::string* TextStore::find(const Spot& spot) const {
  const auto found = texts_.find(spot);
  return found == texts_.end() ? nullptr : &found->second;
}

void TextStore::put(const Spot& spot, std::string text) {
  if (const std::string* old = find(spot)) bytes_ -= stored_size(*old);
  bytes_ += stored_size(text);
  if (bytes_ > max_stored_bytes) {
    throw Failure("texts and data streams hold more than the limit of " +
                  std::to_string(max_stored_bytes >> 20) + " MiB");
  }
  texts_.insert_or_assign(spot, std::move(text));
}

std::string TextStore::take(const Spot& spot) {
  std::string text = texts_.at(spot);
  texts_.erase(spot);
  bytes_ -= stored_size(text);
  return text;
}

void TextStore::erase_all(Line line, std::uint32_t index) {
  while (true) {
    const auto first = texts_.lower_bound({line, index, -never});
    if (first == texts_.end() || first->first.line != line || first->first.index != index) return;
    take(Spot(first->first));
  }
}

}  // namespace tidewarp::gpss::detail
