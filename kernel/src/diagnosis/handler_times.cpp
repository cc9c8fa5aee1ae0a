#include "diagnosis/handler_times.hpp"

#include <map>

namespace tidewarp::detail {

std::vector<float> HandlerTimes::extra_ns() const {
  std::map<const LpType*, Times> of_type;
  for (std::size_t i = 0; i < times_.size(); ++i) {
    Times& all = of_type[lps_.all()[i]->type];
    all.sum += times_[i].trimmed();
    all.events += times_[i].events;
  }
  // An LP that has shown little of itself is taken to be like the others of its type.
  constexpr double weight_of_type = 8;
  std::vector<float> extra(times_.size());
  double sum = 0;
  double events = 0;
  for (std::size_t i = 0; i < times_.size(); ++i) {
    const Times& all = of_type[lps_.all()[i]->type];
    const double usual = all.sum / std::max(all.events, 1.0);
    extra[i] = static_cast<float>((times_[i].trimmed() + weight_of_type * usual) /
                                  (times_[i].events + weight_of_type));
    sum += extra[i] * times_[i].events;
    events += times_[i].events;
  }
  for (float& each : extra) each -= static_cast<float>(sum / std::max(events, 1.0));
  return extra;
}

}  // namespace tidewarp::detail
