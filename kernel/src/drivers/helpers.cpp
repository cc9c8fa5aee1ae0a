#include "drivers/helpers.hpp"

#include <algorithm>
#include <csignal>
#include <utility>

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
  for (Helper& helper : helpers_) {
    if (helper.thread.joinable()) helper.thread.join();
  }
}

void Helpers::start(unsigned threads, Work work) {
  wait();
  grow(threads);
  work_ = std::move(work);
  called_ = threads;
  working_.store(threads - 1, std::memory_order_relaxed);  // Published by the calls.
  call_children(0);
}

/// A level of the tree at a time.
void Helpers::grow(unsigned threads) {
  while (made_ < threads) {
    const unsigned goal = std::min(threads, fan_out * made_ + 1);
    while (helpers_.size() + 1 < goal) helpers_.emplace_back();
    if (goal > fan_out + 1)
      start(made_, [this, goal](unsigned thread) { make_children(thread, goal); });
    make_children(0, goal);
    wait();
    for (; made_ < goal; ++made_) {
      if (auto failure = std::exchange(helpers_[made_ - 1].failure, nullptr))
        std::rethrow_exception(failure);
    }
  }
}

void Helpers::make_children(unsigned thread, unsigned threads) {
  for (unsigned child = fan_out * thread + 1; child < std::min(threads, fan_out * (thread + 1) + 1);
       ++child) {
    Helper& helper = helpers_[child - 1];
    if (helper.thread.joinable()) continue;
    try {
      helper.thread = std::thread(&Helpers::serve, this, std::ref(helper), child);
      helper.failure = nullptr;
    } catch (...) {
      helper.failure = std::current_exception();
    }
  }
}

void Helpers::call_children(unsigned thread) {
  const unsigned end = std::min(called_, fan_out * (thread + 1) + 1);
  for (unsigned child = fan_out * thread + 1; child < end; ++child) call(helpers_[child - 1].calls);
}

void Helpers::wait() const {
  // Pairs with each helper's count-off.
  while (const std::uint32_t left = working_.load(std::memory_order_acquire)) {
    await_change(working_, left);
  }
}

void Helpers::serve(Helper& helper, unsigned thread) {
  // METIS has its own handler of it for a while, which must not run on another thread.
  sigset_t blocked;
  sigemptyset(&blocked);
  sigaddset(&blocked, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &blocked, nullptr);
  for (std::uint32_t served = 0;; ++served) {
    await_change(helper.calls, served);
    if (!work_) return;
    call_children(thread);
    work_(thread);
    // Releases what the work did to the caller.
    if (working_.fetch_sub(1) == 1) working_.notify_one();
  }
}

}  // namespace tidewarp::detail
