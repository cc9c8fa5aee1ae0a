#pragma once

#include <memory>
#include <new>
#include <string>

#include "run/engine.hpp"

namespace tidewarp::detail {

/// A `std::bad_alloc` that says more.
class OutOfMemory final : public std::bad_alloc {
 public:
  explicit OutOfMemory(const std::string& text)
      : text_(std::make_shared<const std::string>(text)) {}
  [[nodiscard]] const char* what() const noexcept override { return text_->c_str(); }

 private:
  std::shared_ptr<const std::string> text_;
};

inline bool is_shortage(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const std::bad_alloc&) {
    return true;
  } catch (...) {
    return false;
  }
}

/// "out of memory, with 900 events pending; LP 3 (sink) has the most, 800". `engine` may be null.
inline std::string describe_shortage(const LpTable& lps, const EngineBase* engine) {
  // There is no memory for a table. An event list has no other use for this field.
  std::size_t loose = 0;
  const auto for_each_loose = [&](auto visit) {
    if (engine != nullptr) engine->for_each_loose_event(std::ref(visit));
  };
  for_each_loose([&](const Event& event) { lps[event.target].last_run = 0; });
  for_each_loose([&](const Event& event) {
    ++lps[event.target].last_run;
    ++loose;
  });
  std::size_t all = loose;
  std::pair<std::size_t, LpId> most{0, no_lp};
  for (std::uint32_t i = 0; i < lps.size(); ++i) {
    const std::size_t pending = lps.holds(LpId{i}) ? lps[LpId{i}].pending.size() : 0;
    all += pending;
    if (pending > most.first) most = {pending, LpId{i}};
  }
  for_each_loose([&](const Event& event) {
    const Lp& lp = lps[event.target];
    most = std::max(most, {lp.pending.size() + lp.last_run, event.target});
  });
  std::string text = "out of memory, with " + std::to_string(all) + " events pending";
  if (all == 0) return text;
  return text + "; " + lps.describe(most.second) + " has the most, " + std::to_string(most.first);
}

}  // namespace tidewarp::detail
