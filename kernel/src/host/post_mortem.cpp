#include "host/post_mortem.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "tidewarp/detail/crash_note.hpp"

namespace tidewarp::detail {
namespace {

/// Text that needs no heap. What does not fit is dropped.
class FixedText {
 public:
  FixedText& operator<<(std::string_view text) {
    size_ += text.copy(bytes_.data() + size_, bytes_.size() - size_);
    return *this;
  }
  template <class Number>
    requires std::is_arithmetic_v<Number>
  FixedText& operator<<(Number value) {
    std::array<char, 32> digits{};
    return *this << std::string_view(digits.data(),
                                     std::to_chars(digits.begin(), digits.end(), value).ptr);
  }

  [[nodiscard]] std::string_view view() const { return {bytes_.data(), size_}; }
  void print() const {
    [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, bytes_.data(), size_);
  }

 private:
  std::array<char, 8192> bytes_{};
  std::size_t size_ = 0;
};

FixedText own_advice;
std::atomic<double> most_seconds{0};

}  // namespace

void set_crash_advice(const std::string& advice, double seconds) {
  own_advice = {};
  own_advice << advice;
  most_seconds = seconds;
}

double most_seconds_in_handler() { return most_seconds; }

void explain(const HandlerWatch::Sighting& seen, std::string_view what) {
  const LpType& type = *(*seen.lps)[seen.lp].type;
  const bool speculative = seen.speculative && !type.never_undone;
  FixedText text;
  text << "tidewarp: LP " << index(seen.lp) << " (" << seen.lps->name_of(type)
       << ") at t=" << seen.time << ": " << what << ".\n";
  if (!speculative) {
    text << "The event was not speculative: the sequential run gets here too, so the fault is the "
            "model's. Run it on one thread under a debugger.\n";
  } else {
    text
        << "The event was speculative: it ran ahead, and may have met a state or a message that no "
           "true run has. If the model runs on one thread, have this handler throw an exception "
           "where it now asserts, indexes or loops: a rollback takes that back.\n";
    if (!own_advice.view().empty()) {
      text << own_advice.view() << "\n";
    } else if (seen.options->engine == Engine::emulated) {
      text << "The same options repeat it; emulation.seed is " << seen.options->emulation.seed
           << ".\n";
    } else {
      text << "tidewarp::hostile_schedule gives options that find such handlers, the same each "
              "time.\n";
    }
  }
  text.print();
  try {
    const std::string name = seen.lps->name_of(seen.lp);
    if (name != seen.lps->name_of(type))
      (FixedText() << "LP " << index(seen.lp) << " is named " << name << ".\n").print();
  } catch (...) {
    return;  // The model's own function failed, and the rest has been said.
  }
}

}  // namespace tidewarp::detail
