#pragma once

#include <memory>
#include <type_traits>
#include <utility>

#include "tidewarp/devs/detail/asides.hpp"
#include "tidewarp/random.hpp"
#include "tidewarp/types.hpp"

namespace tidewarp::devs {

/// What a transition is told. Valid only during the call.
class Step {
 public:
  /// One that no simulator stands behind: its `stop` and `emit` throw `std::logic_error`.
  Step(Time now, Time elapsed, Random& random) : now_(now), elapsed_(elapsed), random_(&random) {}
  Step(Time now, Time elapsed, Random& random, detail::AsideSlot& asides)
      : now_(now), elapsed_(elapsed), random_(&random), asides_(&asides) {}

  [[nodiscard]] Time now() const { return now_; }
  /// Since the atomic's last transition. It is exactly the time advance when the atomic is
  /// imminent, and below it otherwise.
  [[nodiscard]] Time elapsed() const { return elapsed_; }
  /// The atomic's own stream.
  Random& random() { return *random_; }

  /// Makes the step that this transition is part of the last of the run.
  void stop() { detail::open_asides(asides_).stop = true; }

  /// Hands `record` to the host's `on_output` for its type, once this transition is committed.
  template <class Record>
  void emit(Record&& record) {
    using Plain = std::decay_t<Record>;
    detail::open_asides(asides_).records.push_back(
        {&detail::record_type<Plain>, std::make_shared<const Plain>(std::forward<Record>(record))});
  }

 private:
  Time now_;
  Time elapsed_;
  Random* random_;
  detail::AsideSlot* asides_ = nullptr;
};

}  // namespace tidewarp::devs
