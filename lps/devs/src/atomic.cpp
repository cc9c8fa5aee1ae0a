// The rare paths of one atomic's transitions: its asides and its faults.

#include "tidewarp/devs/atomic.hpp"

#include <cmath>
#include <stdexcept>
#include <string>

#include "tidewarp/devs/detail/machine.hpp"

namespace tidewarp::devs::detail {

void DeleteAsides::operator()(Asides* asides) const noexcept { delete asides; }

Asides& open_asides(AsideSlot* slot) {
  if (slot == nullptr) {
    throw std::logic_error("stop and emit need the Step that the simulator gave, or a copy of it");
  }
  if (*slot == nullptr) slot->reset(new Asides);
  return **slot;
}

void refuse_time_advance(Time advance) {
  throw std::invalid_argument(std::isnan(advance)
                                  ? "time advance is NaN"
                                  : "time advance " + number_text(advance) + " is negative");
}

void refuse_initial_elapsed(Time elapsed, Time advance) {
  throw std::invalid_argument("initial elapsed time " + number_text(elapsed) +
                              " is above the time advance, " + number_text(advance));
}

void refuse_index(std::string_view array, std::size_t index, std::size_t count) {
  throw std::out_of_range("output to " + std::string(array) + "[" + std::to_string(index) +
                          "], but that array has " + std::to_string(count) + " ports");
}

}  // namespace tidewarp::devs::detail
