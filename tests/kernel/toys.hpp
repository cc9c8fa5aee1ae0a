#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "tidewarp/tidewarp.hpp"

// Small models that many tests share.

namespace tidewarp::test {

struct Puppet;

/// A message that is its own handler.
using Act = std::function<void(Context&, Puppet&)>;

/// An LP that does what each message says.
struct Puppet {
  void handle(Context& ctx, const Act& act) { act(ctx, *this); }

  std::string log;
  Timer timer;
};

/// Appends `text` to the puppet's log, and emits it as a `std::string`.
Act say(const std::string& text);

/// Does `act` now and then every `period`, `times` times in all.
Act repeat(std::uint64_t times, Time period, const Act& act);

struct Hop {};

/// Passes each event on to any LP of its group, soon, so that workers often roll back. It emits its
/// hash.
struct Hopper {
  void start(Context& ctx) const;
  void handle(Context& ctx, const Hop& hop);

  Group<Hopper> all;
  std::uint64_t hash = 0;
};

Group<Hopper> add_hoppers(Simulation& sim, std::size_t count);

/// Each hopper's hash.
std::vector<std::uint64_t> hashes(const Simulation& sim, Group<Hopper> hoppers);

/// Each hopper's hash after a sequential run with the default seed.
std::vector<std::uint64_t> sequential_hashes(std::size_t count, Time end);

}  // namespace tidewarp::test
