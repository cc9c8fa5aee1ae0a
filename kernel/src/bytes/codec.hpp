#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "bytes/handler_index.hpp"
#include "bytes/share_map.hpp"
#include "run/setting.hpp"

namespace tidewarp::detail {

/// What the bytes of one simulation refer to. What shared data owns must not change meanwhile.
struct Glossary {
  Glossary(const Setting& setting, const std::vector<Share>& shared)
      : lps(setting.lps), supervisor(setting.supervisor), handlers(setting.lps), shares(shared) {}

  /// Throws `SnapshotError` if it shows that a message, or a sink's record, cannot be saved.
  void check_messages(bool with_traces) const;

  const LpTable& lps;
  const Supervisor& supervisor;
  HandlerIndex handlers;
  ShareMap shares;
};

/// Adds values to a string. With no glossary they must hold no pointer or recipient.
class Saver final : public Archive {
 public:
  explicit Saver(Glossary* glossary = nullptr);
  ~Saver() override;

  [[nodiscard]] std::string& text() { return text_; }

  /// A message or an anti-message, with its causal path if `with_path`.
  void event(const Event& event, bool with_path);
  /// It is one that a sink listens for.
  void record(const Emitted& emitted);
  /// Puts the length of what `write` writes in front of it.
  template <class Write>
  void framed(const Write& write) {
    const std::size_t start = open_frame();
    write();
    close_frame(start);
  }

  void bytes(void* data, std::size_t size) override;
  std::size_t length(std::size_t count) override;
  void pointer(const Form& form, void* pointer, std::size_t size) override;
  void handler(const Handler*& handler, LpId target) override;
  void message_type(const std::type_info*& type) override;

 private:
  struct Cereal;

  [[nodiscard]] std::size_t position() const override { return text_.size(); }
  std::size_t open_frame();
  void close_frame(std::size_t start);

  Glossary* glossary_;
  std::string text_;
  std::vector<Key> keys_;
  std::unique_ptr<Cereal> cereal_;
};

/// Reads what a `Saver` wrote, and throws `SnapshotError` for anything else.
class Loader final : public Archive {
 public:
  explicit Loader(Glossary* glossary = nullptr);
  ~Loader() override;

  /// The bytes must outlive the reading.
  Loader& from(std::string_view text) {
    rest_ = text;
    return *this;
  }
  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] bool is_done() const { return rest_.empty(); }

  /// The event owns its message, and has no prefix: that is left in `keys`.
  void event(Event& event, std::vector<Key>& keys);
  Emitted record();
  /// `read` must take all of a frame, or else call `skip`.
  template <class Read>
  void framed(const Read& read) {
    const std::size_t size = length(0);
    const std::string_view after = rest_.substr(size);
    rest_ = rest_.substr(0, size);
    read();
    if (!is_done()) reject("a length");
    rest_ = after;
  }
  void skip() { rest_ = {}; }

  void bytes(void* data, std::size_t size) override;
  std::size_t length(std::size_t count) override;
  void pointer(const Form& form, void* pointer, std::size_t size) override;
  void handler(const Handler*& handler, LpId target) override;
  void message_type(const std::type_info*& type) override;

 private:
  struct Cereal;

  [[nodiscard]] std::size_t position() const override { return rest_.size(); }
  const Handler* find_handler(std::uint32_t number, LpId target);

  Glossary* glossary_;
  std::string_view rest_;
  std::unique_ptr<Cereal> cereal_;
};

/// Where an event's message lies.
inline void* message_of(const Event& event) {
  void* message = const_cast<std::byte*>(event.payload);
  return event.handler->destroy == nullptr ? message : *static_cast<void**>(message);
}

}  // namespace tidewarp::detail
