#pragma once

#include <atomic>
#include <cstdint>

namespace tidewarp::test {

/// Counts the objects that hold a `Counted`. It measures memory and copying without a clock. Every
/// access is relaxed, so that it hides no race from ThreadSanitizer.
class Census {
 public:
  [[nodiscard]] std::int64_t live() const { return live_.load(std::memory_order_relaxed); }
  [[nodiscard]] std::int64_t peak() const { return peak_.load(std::memory_order_relaxed); }
  [[nodiscard]] std::int64_t copies() const { return copies_.load(std::memory_order_relaxed); }

  /// It counts those that are made to load into.
  static inline Census* of_blanks = nullptr;

 private:
  friend class Counted;

  void born() {
    const std::int64_t now = live_.fetch_add(1, std::memory_order_relaxed) + 1;
    std::int64_t seen = peak();
    while (seen < now && !peak_.compare_exchange_weak(seen, now, std::memory_order_relaxed)) {
    }
  }
  void copied() { copies_.fetch_add(1, std::memory_order_relaxed); }
  void died() { live_.fetch_sub(1, std::memory_order_relaxed); }

  std::atomic<std::int64_t> live_ = 0;
  std::atomic<std::int64_t> peak_ = 0;
  std::atomic<std::int64_t> copies_ = 0;
};

class Counted {
 public:
  Counted() : Counted(Census::of_blanks) {}
  explicit Counted(Census* census) : census_(census) { census_->born(); }
  Counted(const Counted& other) : Counted(other.census_) { census_->copied(); }
  Counted(Counted&& other) noexcept : Counted(other.census_) {}
  Counted& operator=(const Counted& other) {
    if (this != &other) census_->copied();
    return *this;
  }
  Counted& operator=(Counted&& /*other*/) noexcept { return *this; }
  ~Counted() { census_->died(); }

  template <class Archive>
  void serialize(Archive& /*archive*/) {}

 private:
  Census* census_;
};

}  // namespace tidewarp::test
