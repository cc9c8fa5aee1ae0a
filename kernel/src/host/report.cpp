#include "tidewarp/report.hpp"

namespace tidewarp {

double Statistics::efficiency() const {
  if (processed_events() == 0) return 1;
  return static_cast<double>(committed_events) / static_cast<double>(processed_events());
}

double Statistics::mean_rollback_distance() const {
  if (rollbacks() == 0) return 0;
  return static_cast<double>(rolled_back_events) / static_cast<double>(rollbacks());
}

Time Statistics::mean_rollback_time() const {
  return rollbacks() == 0 ? 0 : rolled_back_time / static_cast<double>(rollbacks());
}

double Report::efficiency() const {
  Statistics since_load = *this;
  since_load.committed_events -= loaded_events;
  return since_load.efficiency();
}

Statistics& Statistics::operator+=(const Statistics& other) {
  committed_events += other.committed_events;
  rolled_back_events += other.rolled_back_events;
  coasted_events += other.coasted_events;
  primary_rollbacks += other.primary_rollbacks;
  secondary_rollbacks += other.secondary_rollbacks;
  anti_messages += other.anti_messages;
  rolled_back_time += other.rolled_back_time;
  return *this;
}

}  // namespace tidewarp
