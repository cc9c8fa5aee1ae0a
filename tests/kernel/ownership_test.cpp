#include <gtest/gtest.h>

#include <array>
#include <cstdlib>
#include <mutex>
#include <new>
#include <thread>

#include "drivers/platforms.hpp"
#include "tidewarp/tidewarp.hpp"

// The kernel's small blocks come from the aligned operator new. This one notes who asked for each.

namespace {

struct Block {
  const char* begin;
  std::size_t size;
  std::thread::id maker;
};

std::mutex blocks_mutex;
std::array<Block, 1U << 16U> blocks;
std::size_t block_count = 0;

bool this_thread_made(const void* address) {
  const std::scoped_lock lock(blocks_mutex);
  for (std::size_t i = block_count; i-- > 0;) {
    const Block& block = blocks.at(i);
    if (address >= block.begin && address < block.begin + block.size) {
      return block.maker == std::this_thread::get_id();
    }
  }
  return false;
}

}  // namespace

void* operator new(std::size_t size, std::align_val_t alignment) {
  void* memory = nullptr;
  if (posix_memalign(&memory, static_cast<std::size_t>(alignment), size) != 0)
    throw std::bad_alloc();
  const std::scoped_lock lock(blocks_mutex);
  blocks.at(block_count++) = {static_cast<char*>(memory), size, std::this_thread::get_id()};
  return memory;
}

namespace tidewarp::test {
namespace {

struct alignas(32) Cell {
  int value;
};

/// Notes whether its first event, its worker's context and what it owns are its worker's memory.
struct Lodger {
  void start(Context& ctx) const { ctx.send(ctx.self(*this), 1.0, 0); }
  void handle(Context& ctx, const int& message) {
    owned = {this_thread_made(&message), this_thread_made(&ctx), this_thread_made(cells.data())};
    address = this;
  }

  std::vector<Cell> cells{{1}, {2}};
  std::array<bool, 3> owned{};
  const void* address = nullptr;
};

TEST(Ownership, EachWorkerMakesTheMemoryOfItsLpsAndTheyKeepTheirAddresses) {
  for (const bool distant : {false, true}) {
    detail::distant_memory_for_tests = distant;
    Simulation sim(
        {.threads = 4, .partition = Partition::round_robin, .optimism = Optimism::plain});
    const auto all = sim.add<Lodger>(16);
    const void* const address = &sim[all[5]];
    sim.run();
    EXPECT_EQ(sim[all[5]].address, address);
    for (const auto lp : all) {
      const auto [event, context, state] = sim[lp].owned;
      EXPECT_TRUE(event && context) << index(lp.id());
      // With one node, states are copied only for as long as that is quick.
      EXPECT_TRUE(state || !distant) << index(lp.id());
    }
  }
}

}  // namespace
}  // namespace tidewarp::test
