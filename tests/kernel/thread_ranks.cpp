#include "tests/kernel/thread_ranks.hpp"

#include <deque>
#include <map>
#include <mutex>
#include <thread>

namespace tidewarp::test {
namespace {

struct Switchboard {
  struct Gather {
    std::map<unsigned, std::string> bytes;
    unsigned ended = 0;
  };

  std::mutex mutex;
  std::map<unsigned, std::deque<std::pair<unsigned, std::string>>> waiting;
  std::map<std::uint64_t, Gather> gathers;
  std::exception_ptr failure;
};

class ThreadWire final : public detail::Wire {
 public:
  ThreadWire(Switchboard& board, unsigned own_rank, unsigned count)
      : Wire(own_rank, count), board_(board) {}

  void send(unsigned to, std::string& bytes) override {
    const std::scoped_lock lock(board_.mutex);
    board_.waiting[to].emplace_back(rank, std::exchange(bytes, {}));
  }
  std::size_t unsent_bytes() override { return ++looks_ % 50 < 3 ? std::size_t{1} << 30U : 0; }

  std::optional<unsigned> receive(std::string& bytes) override {
    const std::scoped_lock lock(board_.mutex);
    if (board_.failure) throw std::runtime_error("another rank has ended");
    auto& own = board_.waiting[rank];
    if (own.empty() || ++receives_ % 8 < 3) return std::nullopt;
    const unsigned from = own.front().first;
    bytes = std::move(own.front().second);
    own.pop_front();
    return from;
  }

  void begin_gather(std::string_view own) override {
    const std::scoped_lock lock(board_.mutex);
    board_.gathers[++gathers_].bytes[rank] = own;
  }
  bool end_gather(std::vector<std::string>& all) override {
    const std::scoped_lock lock(board_.mutex);
    Switchboard::Gather& gather = board_.gathers[gathers_];
    if (gather.bytes.size() < ranks) {
      if (board_.failure) throw std::runtime_error("another rank has ended");
      return false;
    }
    all.clear();
    for (const auto& each : gather.bytes) all.push_back(each.second);
    if (++gather.ended == ranks) board_.gathers.erase(gathers_);
    return true;
  }

  void abort(const std::string& /*why*/) override {}

 private:
  Switchboard& board_;
  std::uint64_t gathers_ = 0;
  std::uint64_t looks_ = 0;
  std::uint64_t receives_ = 0;
};

}  // namespace

void on_thread_ranks(unsigned count, const std::function<void(const Ranks&)>& host) {
  Switchboard board;
  const auto be_rank = [&](unsigned rank) {
    try {
      host(std::make_shared<ThreadWire>(board, rank, count));
    } catch (...) {
      const std::scoped_lock lock(board.mutex);
      if (!board.failure) board.failure = std::current_exception();
    }
  };
  std::vector<std::jthread> threads;
  threads.reserve(count);
  for (unsigned rank = 0; rank < count; ++rank) threads.emplace_back(be_rank, rank);
  threads.clear();
  if (board.failure) std::rethrow_exception(board.failure);
}

}  // namespace tidewarp::test
