#include "bytes/share_map.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "bytes/walker.hpp"

namespace tidewarp::detail {
namespace {

std::uintptr_t distance_from(const void* begin, const void* address) {
  return reinterpret_cast<std::uintptr_t>(address) - reinterpret_cast<std::uintptr_t>(begin);
}

bool fits(std::uint64_t offset, std::size_t bytes, std::size_t room) {
  return offset < room && bytes <= room - offset;
}

}  // namespace

/// Lists what shared objects own.
class ShareMap::Surveyor final : public Walker {
 public:
  std::vector<Piece> pieces_of(const Share& share, std::uint32_t number) {
    within_ = {static_cast<const std::byte*>(share.object.get()), share.bytes, number, 0};
    value(share.form(), share.object.get());
    return std::exchange(pieces_, {});
  }

 private:
  void element(const Form& form, const void* object, std::size_t size) override {
    const Piece outer = std::exchange(within_, note(object, size));
    value(form, object);
    within_ = outer;
  }
  void elements(const void* numbers, std::size_t size) override {
    // A short string lies within its owner.
    if (size > 0 && distance_from(within_.begin, numbers) >= within_.bytes) note(numbers, size);
  }
  void follow(const Form& form, const void* object, std::size_t size) override {
    if (followed_.insert(object).second) element(form, object, size);
  }

  Piece note(const void* object, std::size_t size) {
    return pieces_.emplace_back(Piece{static_cast<const std::byte*>(object), size, within_.share,
                                      static_cast<std::uint32_t>(pieces_.size() + 1)});
  }

  Piece within_{};
  std::vector<Piece> pieces_;
  std::unordered_set<const void*> followed_;
};

std::optional<ShareMap::Place> ShareMap::find(const std::vector<Piece>& sorted, const void* address,
                                              std::size_t bytes) {
  const auto after =
      std::ranges::upper_bound(sorted, static_cast<const std::byte*>(address), {}, &Piece::begin);
  if (after == sorted.begin()) return std::nullopt;
  const Piece& piece = *std::prev(after);
  const std::uintptr_t offset = distance_from(piece.begin, address);
  if (!fits(offset, bytes, piece.bytes)) return std::nullopt;
  return Place{piece.share, piece.number, offset};
}

std::optional<ShareMap::Place> ShareMap::place_of(const void* address, std::size_t bytes) {
  if (objects_.size() != shares_.size()) {
    objects_.clear();
    for (const Share& share : shares_) {
      objects_.push_back({static_cast<const std::byte*>(share.object.get()), share.bytes,
                          static_cast<std::uint32_t>(objects_.size() + 1), 0});
    }
    std::ranges::sort(objects_, {}, &Piece::begin);
  }
  if (const std::optional<Place> place = find(objects_, address, bytes)) return place;
  survey();
  return find(sorted_, address, bytes);
}

const void* ShareMap::address_of(const Place& place, std::size_t bytes) {
  if (place.share == 0 || place.share > shares_.size()) return nullptr;
  const Share& share = shares_[place.share - 1];
  Piece piece{static_cast<const std::byte*>(share.object.get()), share.bytes, place.share, 0};
  if (place.piece != 0) {
    survey();
    if (place.piece > owned_[place.share - 1].size()) return nullptr;
    piece = owned_[place.share - 1][place.piece - 1];
  }
  return fits(place.offset, bytes, piece.bytes) ? piece.begin + place.offset : nullptr;
}

void ShareMap::survey() {
  if (owned_.size() == shares_.size()) return;
  owned_.clear();
  sorted_.clear();
  Surveyor surveyor;
  for (const Share& share : shares_) {
    owned_.push_back(surveyor.pieces_of(share, static_cast<std::uint32_t>(owned_.size() + 1)));
    sorted_.insert(sorted_.end(), owned_.back().begin(), owned_.back().end());
  }
  std::ranges::sort(sorted_, {}, &Piece::begin);
}

}  // namespace tidewarp::detail
