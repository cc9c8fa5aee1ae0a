#include "ranks/council.hpp"

#include <chrono>
#include <thread>

#include "ranks/site.hpp"
#include "tidewarp/snapshot_error.hpp"

namespace tidewarp::detail {

void pause_after(std::uint64_t idle_looks) {
  constexpr std::uint64_t spinning = 64;
  constexpr std::uint64_t yielding = 4096;
  if (idle_looks > yielding) {
    const std::uint64_t micros = std::min<std::uint64_t>(idle_looks - yielding, 1000);
    std::this_thread::sleep_for(std::chrono::microseconds(micros));
  } else if (idle_looks > spinning) {
    std::this_thread::yield();
  }
}

std::vector<std::string> meet(Wire& wire, std::string_view purpose, std::string_view own) {
  if (!wire.parting.empty()) throw RanksDiffer(wire.parting);
  wire.begin_gather(std::string(purpose).append(1, '\0').append(own));
  std::vector<std::string> all;
  for (std::uint64_t looks = 0; !wire.end_gather(all); ++looks) pause_after(looks);
  const auto purpose_of = [&](std::size_t rank) { return std::string(all[rank].c_str()); };
  for (std::size_t rank = 1; rank < all.size(); ++rank) {
    if (purpose_of(rank) == purpose_of(0)) continue;
    wire.parting = "the ranks are out of step: rank 0 " + purpose_of(0) + ", while rank " +
                   std::to_string(rank) + ' ' + purpose_of(rank);
    throw RanksDiffer(wire.parting);
  }
  for (std::string& bytes : all) bytes.erase(0, purpose.size() + 1);
  return all;
}

void Council::exchange(std::string_view purpose, const std::function<bool(Saver&)>& write,
                       const Read& read) {
  enum Turn : char { last, more, failed };
  Turn turn = more;
  for (bool goes_on = true; goes_on;) {
    std::string& own = saver_.text();
    own.clear();
    try {
      if (turn == more && !write(saver_)) turn = last;
    } catch (const SnapshotError& error) {
      own = error.what();
      turn = failed;
    }
    std::vector<std::string> all = meet(wire_, purpose, own += static_cast<char>(turn));
    goes_on = false;
    for (std::string& bytes : all) {
      const char theirs = bytes.back();
      bytes.pop_back();
      if (theirs == failed) throw SnapshotError(bytes);
      goes_on |= theirs == more;
    }
    try {
      for (unsigned rank = 0; rank < all.size(); ++rank) {
        if (!all[rank].empty()) read(rank, loader_.from(all[rank]));
      }
    } catch (const SnapshotError& error) {
      throw std::runtime_error(error.what());  // It may be this rank's alone.
    }
  }
}

}  // namespace tidewarp::detail
