#pragma once

#include "tidewarp/detail/archive.hpp"

namespace tidewarp::detail {

/// Meets the parts of values, and passes over those that cannot be saved.
class Walker : public Archive {
 public:
  /// With a seed, it gives each random stream a new start.
  explicit Walker(std::optional<std::uint64_t> seed = std::nullopt) : Archive(false), seed_(seed) {}

  void bytes(void* /*data*/, std::size_t /*size*/) override {}
  std::size_t length(std::size_t count) override { return count; }
  void pointer(const Form& /*form*/, void* /*pointer*/, std::size_t /*size*/) override {}
  void handler(const Handler*& /*handler*/, LpId /*target*/) override {}
  void message_type(const std::type_info*& /*type*/) override {}
  [[nodiscard]] std::optional<std::uint64_t> fresh_seed() const override { return seed_; }

 private:
  [[nodiscard]] std::size_t position() const override { return 0; }
  void refuse(const Form& /*form*/, Flaw /*flaw*/) override {}

  std::optional<std::uint64_t> seed_;
};

}  // namespace tidewarp::detail
