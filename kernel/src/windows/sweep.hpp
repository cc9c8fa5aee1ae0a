#pragma once

#include <memory>
#include <vector>

#include "windows/bare_execution.hpp"

namespace tidewarp::detail {

/// Takes the LPs of one tier on one worker through a window.
class alignas(128) Sweep {
 public:
  Sweep() = default;
  Sweep(const Sweep&) = delete;
  Sweep& operator=(const Sweep&) = delete;
  virtual ~Sweep() = default;

  virtual void open(const Frontier& bound) = 0;
  /// Counts the events that it ran. Fewer than `limit` means that the window is done, or the bet
  /// lost.
  virtual std::size_t run(std::size_t limit) = 0;
  /// Leaves every event in its LP's pending set, in a window that will not be done.
  virtual void abandon() = 0;

  // Between windows.

  virtual void push(Lp& lp, Pending entry) = 0;
  /// Not after its first pending event; unless `by_generation`, that is the start of its instant.
  [[nodiscard]] virtual Frontier earliest(bool by_generation) = 0;
  /// The time of the latest event that it has run, or 0.
  [[nodiscard]] virtual Time latest() const = 0;
};

/// LP by LP, each with its events in a row. `lps` must outlive it.
std::unique_ptr<Sweep> make_lp_sweep(const LpTable& all, const Table<Lp*>& lps, unsigned tier,
                                     BareExecution& execution);
/// In the order of the stamps.
std::unique_ptr<Sweep> make_ordered_sweep(const LpTable& all, const Table<Lp*>& lps, unsigned tier,
                                          BareExecution& execution);

}  // namespace tidewarp::detail
