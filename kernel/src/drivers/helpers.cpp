#include "drivers/helpers.hpp"

#include <algorithm>
#include <csignal>
#include <utility>

#include "support/clock.hpp"

namespace tidewarp::detail {
namespace {

void await_change(const std::atomic<std::uint32_t>& word, std::uint32_t seen) {
  const double patience = real_seconds() + Helpers::patience_seconds;
  // Pairs with the release that changes the word.
  while (word.load(std::memory_order_acquire) == seen) {
    if (real_seconds() > patience) word.wait(seen, std::memory_order_relaxed);
  }
}

void call(std::atomic<std::uint32_t>& calls) {
  calls.fetch_add(1);  // Releases the work, and all that it will read, to the helper.
  calls.notify_one();
}

/// A thread and all below it, of so many.
unsigned size_of_branch(unsigned thread, unsigned threads) {
  unsigned size = 0;
  for (unsigned first = thread, width = 1; first < threads; width *= Helpers::fan_out) {
    size += std::min(width, threads - first);
    first = Helpers::fan_out * first + 1;
  }
  return size;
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
  start_those_possible(threads, std::move(work));
}

void Helpers::start_those_possible(unsigned threads, Work work) {
  wait();
  while (helpers_.size() + 1 < threads) helpers_.emplace_back();
  work_ = std::move(work);
  called_ = threads;
  working_.store(threads - 1, std::memory_order_relaxed);  // Published by the calls.
  call_children(0);
}

void Helpers::grow(unsigned threads) {
  const auto all_exist = [&] {
    while (made_ <= helpers_.size() && helpers_[made_ - 1].thread.joinable()) ++made_;
    return made_ >= threads;
  };
  if (all_exist()) return;
  start_those_possible(threads, [](unsigned /*thread*/) {});
  wait();
  if (!all_exist()) std::rethrow_exception(helpers_[made_ - 1].failure);
}

/// Makes those that do not exist yet.
void Helpers::call_children(unsigned thread) {
  const unsigned end = std::min(called_, fan_out * (thread + 1) + 1);
  for (unsigned child = fan_out * thread + 1; child < end; ++child) {
    Helper& helper = helpers_[child - 1];
    try {
      if (!helper.thread.joinable()) {
        helper.thread = std::thread(&Helpers::serve, this, std::ref(helper), child);
      }
      call(helper.calls);
    } catch (...) {
      helper.failure = std::current_exception();
      count_off(size_of_branch(child, called_));
    }
  }
}

/// Releases what they did to the caller.
void Helpers::count_off(unsigned threads) {
  if (working_.fetch_sub(threads) == threads) working_.notify_one();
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
    count_off(1);
  }
}

}  // namespace tidewarp::detail
