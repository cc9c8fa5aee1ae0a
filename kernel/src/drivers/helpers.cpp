#include "drivers/helpers.hpp"

#include "support/clock.hpp"

namespace tidewarp::detail {
namespace {

/// Stints mostly follow one another sooner than a sleeper can be woken.
void await_change(const std::atomic<std::uint32_t>& word, std::uint32_t seen) {
  const double patience = real_seconds() + 5e-5;
  // Pairs with the release that changes the word.
  while (word.load(std::memory_order_acquire) == seen) {
    if (real_seconds() > patience) word.wait(seen, std::memory_order_relaxed);
  }
}

void call(std::atomic<std::uint32_t>& calls) {
  calls.fetch_add(1);  // Releases the work, and all that it will read, to the helper.
  calls.notify_one();
}

}  // namespace

Helpers::~Helpers() {
  wait();
  work_ = nullptr;
  for (Helper& helper : helpers_) call(helper.calls);
  for (Helper& helper : helpers_) helper.thread.join();
}

void Helpers::start(unsigned threads, Work work) {
  wait();
  while (helpers_.size() + 1 < threads) {
    Helper& helper = helpers_.emplace_back();
    try {
      helper.thread = std::thread(&Helpers::serve, this, std::ref(helper),
                                  static_cast<unsigned>(helpers_.size()));
    } catch (...) {
      helpers_.pop_back();
      throw;
    }
  }
  work_ = std::move(work);
  working_.store(threads - 1, std::memory_order_relaxed);  // Published by the calls.
  for (unsigned thread = 1; thread < threads; ++thread) call(helpers_[thread - 1].calls);
}

void Helpers::wait() const {
  // Pairs with each helper's count-off.
  while (const std::uint32_t left = working_.load(std::memory_order_acquire)) {
    await_change(working_, left);
  }
}

void Helpers::serve(Helper& helper, unsigned thread) {
  for (std::uint32_t served = 0;; ++served) {
    await_change(helper.calls, served);
    if (!work_) return;
    work_(thread);
    // Releases what the work did to the caller.
    if (working_.fetch_sub(1) == 1) working_.notify_one();
  }
}

}  // namespace tidewarp::detail
