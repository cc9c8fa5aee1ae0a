#include "bytes/codec.hpp"

#include <bit>
#include <cstring>
#include <istream>
#include <ostream>

#include "bytes/shapes.hpp"
#include "tidewarp/snapshot_error.hpp"

#ifdef TIDEWARP_HAS_CEREAL
#include <cereal/archives/binary.hpp>
#endif

namespace tidewarp::detail {
namespace {

/// What comes before each message.
struct Envelope {
  Time time;
  Key key;
  LpId target;
  std::uint32_t handler;  // 0 for an anti-message.
  std::uint32_t keys;     // Of its prefix, which follow.
};
constexpr std::size_t envelope_bytes = 36;
static_assert(offsetof(Envelope, keys) + sizeof(Envelope::keys) == envelope_bytes);

/// Stands for the kernel's own record in place of the number of a sink.
constexpr std::uint32_t lost_delay_number = ~0U;

void need_bytes() {
#ifndef TIDEWARP_HAS_CEREAL
  throw SnapshotError(
      "this Tidewarp was built without cereal (Debian: libcereal-dev), so it has no snapshots and "
      "no ranks");
#endif
  if (std::endian::native != std::endian::little || sizeof(std::size_t) != 8)
    throw SnapshotError("snapshots and ranks need a little-endian 64-bit processor");
}

}  // namespace

struct Saver::Cereal final : std::streambuf {
  explicit Cereal(std::string& target) : text(target) {}
  std::streamsize xsputn(const char* data, std::streamsize size) override {
    text.append(data, static_cast<std::size_t>(size));
    return size;
  }

  std::string& text;
#ifdef TIDEWARP_HAS_CEREAL
  std::ostream stream{this};
  cereal::BinaryOutputArchive archive{stream};
#endif
};

struct Loader::Cereal final : std::streambuf {
  explicit Cereal(std::string_view& source) : rest(source) {}
  std::streamsize xsgetn(char* data, std::streamsize size) override {
    const std::size_t taken = rest.copy(data, static_cast<std::size_t>(size));
    rest.remove_prefix(taken);
    return static_cast<std::streamsize>(taken);
  }

  std::string_view& rest;
#ifdef TIDEWARP_HAS_CEREAL
  std::istream stream{this};
  cereal::BinaryInputArchive archive{stream};
#endif
};

void Glossary::check_messages(bool with_traces) const {
  for (const Handler* handler : handlers.in_use()) {
    check_form(handler->form());
    if (!handler->put_blank(nullptr)) refuse_type(handler->form(), Flaw::no_blank, nullptr);
  }
  for (const Supervisor::Listener& sink : supervisor.sinks()) {
    if (sink.is_trace && !with_traces) continue;
    check_form(sink.box->form());
    if (!sink.box->make()) refuse_type(sink.box->form(), Flaw::no_blank, nullptr);
  }
}

Saver::Saver(Glossary* glossary)
    : Archive(false), glossary_(glossary), cereal_(std::make_unique<Cereal>(text_)) {
  need_bytes();
}
Saver::~Saver() = default;

void Saver::bytes([[maybe_unused]] void* data, [[maybe_unused]] std::size_t size) {
#ifdef TIDEWARP_HAS_CEREAL
  cereal_->archive(cereal::binary_data(static_cast<const char*>(data), size));
#endif
}

std::size_t Saver::length(std::size_t count) {
  bytes(&count, sizeof count);
  return count;
}

std::size_t Saver::open_frame() {
  length(0);
  return text_.size();
}

void Saver::close_frame(std::size_t start) {
  const std::size_t size = text_.size() - start;
  std::memcpy(&text_[start - sizeof size], &size, sizeof size);
}

void Saver::pointer(const Form& form, void* pointer, std::size_t size) {
  const void* address = nullptr;
  std::memcpy(static_cast<void*>(&address), pointer, sizeof address);
  std::optional<ShareMap::Place> place = ShareMap::Place{};
  if (address != nullptr)
    place = glossary_ == nullptr ? std::nullopt : glossary_->shares.place_of(address, size);
  if (!place) refuse_type(form, Flaw::pointer, holder_);
  bytes(&*place, sizeof *place);
}

void Saver::handler(const Handler*& handler, LpId target) {
  (*this)(handler == nullptr ? 0U : glossary_->handlers.number_of(*handler, target));
}

void Saver::message_type(const std::type_info*& type) {
  (*this)(type == nullptr ? 0U : glossary_->handlers.number_of(*type));
}

void Saver::event(const Event& event, bool with_path) {
  const Handler* const handler = event.handler;
  const PathNode* const path = with_path ? event.stamp.prefix : nullptr;
  Envelope envelope{event.stamp.time, event.stamp.key, event.target,
                    handler == nullptr ? 0 : glossary_->handlers.number_of(*handler, event.target),
                    detail::length(path)};
  bytes(&envelope, envelope_bytes);
  if (path != nullptr) {
    keys_.clear();
    append_keys(path, keys_);
    elements(keys_.data(), keys_.size() * sizeof(Key));
  }
  if (handler == nullptr) return;
  if (!handler->put_blank(nullptr)) refuse_type(handler->form(), Flaw::no_blank, nullptr);
  value(handler->form(), message_of(event));
}

void Saver::record(const Emitted& emitted) {
  const Supervisor& supervisor = glossary_->supervisor;
  if (emitted.type == &typeid(LostDelay)) {
    (*this)(lost_delay_number, *static_cast<const LostDelay*>(emitted.record.get()));
    return;
  }
  const auto number = static_cast<std::uint32_t>(supervisor.first_sink_of(*emitted.type));
  (*this)(number);
  value(supervisor.sinks().at(number).box->form(), emitted.record.get());
}

Loader::Loader(Glossary* glossary)
    : Archive(true), glossary_(glossary), cereal_(std::make_unique<Cereal>(rest_)) {
  need_bytes();
}
Loader::~Loader() = default;

void Loader::bytes([[maybe_unused]] void* data, std::size_t size) {
  if (size > rest_.size()) reject("a length");
#ifdef TIDEWARP_HAS_CEREAL
  cereal_->archive(cereal::binary_data(static_cast<char*>(data), size));
#endif
}

std::size_t Loader::length(std::size_t count) {
  bytes(&count, sizeof count);
  if (count > rest_.size()) reject("a length");
  return count;
}

void Loader::pointer(const Form& form, void* pointer, std::size_t size) {
  ShareMap::Place place;
  bytes(&place, sizeof place);
  const void* address = glossary_ == nullptr ? nullptr : glossary_->shares.address_of(place, size);
  if (address == nullptr && place.share != 0) {
    throw SnapshotError("a " + stable_name(*form.info) +
                        " points to shared data that this model lacks");
  }
  std::memcpy(pointer, static_cast<const void*>(&address), sizeof address);
}

const Handler* Loader::find_handler(std::uint32_t number, LpId target) {
  if (number == 0) return nullptr;
  const Handler* const found = glossary_->handlers.find(number, target);
  if (found != nullptr) return found;
  const LpTable& lps = glossary_->lps;
  throw SnapshotError("a message" +
                      (index(target) < lps.size() ? " for " + lps.describe(target) : "") +
                      " has a type that this program lacks, or that has changed");
}

void Loader::handler(const Handler*& handler, LpId target) {
  std::uint32_t number = 0;
  (*this)(number);
  handler = find_handler(number, target);
  if (handler == nullptr && target != no_lp) reject("a recipient");
}

void Loader::message_type(const std::type_info*& type) {
  const Handler* found = nullptr;
  handler(found, no_lp);
  type = found == nullptr ? nullptr : found->message;
}

void Loader::event(Event& event, std::vector<Key>& keys) {
  Envelope envelope{};
  bytes(&envelope, envelope_bytes);
  const std::size_t lps = glossary_->lps.size();
  const LpId sender = envelope.key.sender();
  if (!(envelope.time >= 0 && envelope.time < never) || index(envelope.target) >= lps ||
      (sender != no_lp && index(sender) >= lps) || envelope.keys > rest_.size() / sizeof(Key)) {
    reject("an event's time, sender or target");
  }
  keys.resize(envelope.keys);
  elements(keys.data(), keys.size() * sizeof(Key));
  event.stamp = {envelope.time + 0.0, envelope.key, nullptr};
  event.target = envelope.target;
  event.handler = find_handler(envelope.handler, envelope.target);
  if (event.handler == nullptr) return;
  if (!event.handler->put_blank(event.payload))
    refuse_type(event.handler->form(), Flaw::no_blank, nullptr);
  try {
    value(event.handler->form(), message_of(event));
  } catch (...) {
    destroy_message(event);
    throw;
  }
}

Emitted Loader::record() {
  std::uint32_t number = 0;
  (*this)(number);
  Emitted emitted{nullptr, &typeid(LostDelay), nullptr};
  if (number == lost_delay_number) {
    boxed(box<LostDelay>, emitted.record);
    return emitted;
  }
  const Supervisor& supervisor = glossary_->supervisor;
  if (number >= supervisor.sinks().size()) reject("a record's type");
  emitted.type = supervisor.observed()[number];
  boxed(*supervisor.sinks()[number].box, emitted.record);
  return emitted;
}

}  // namespace tidewarp::detail
