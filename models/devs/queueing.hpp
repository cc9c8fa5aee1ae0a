#pragma once

// The single server of `queue-lines` and `cqn`, in Classic DEVS.

#include <cstdint>
#include <utility>

#include "models/work.hpp"
#include "tidewarp/devs.hpp"
#include "tidewarp/stats.hpp"
#include "tidewarp/undoable.hpp"

namespace tidewarp::models::queueing {

/// A job is its id, which counts from 1.
using Job = std::uint64_t;

/// Passes a job on, with no delay, whenever the processor is idle.
class Buffer {
 public:
  using In = devs::Input<"in", Job>;
  using Done = devs::Input<"done", Job>;
  using Out = devs::Output<"out", Job>;
  using Ports = devs::Ports<In, Done, Out>;

  explicit Buffer(Work work) : work_(work) {}

  /// Before the run.
  void preload(Job job) { jobs_.push_back(job); }

  [[nodiscard]] Time time_advance() const { return processor_idle_ && !jobs_.empty() ? 0 : never; }
  void output(devs::Outputs<Ports>& outputs) const { outputs.put(Out{}, jobs_.front()); }
  void internal(devs::Step& /*step*/) {
    work_.burn();
    jobs_.pop_front();
    processor_idle_ = false;
  }
  void external(devs::Step& /*step*/, In /*port*/, Job job) {
    work_.burn();
    jobs_.push_back(job);
  }
  void external(devs::Step& /*step*/, Done /*port*/, Job /*job*/) {
    work_.burn();
    processor_idle_ = true;
  }
  void describe(devs::Variables& variables) const { variables.add("waiting", jobs_.size()); }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(processor_idle_, jobs_);
  }

 private:
  Work work_;
  bool processor_idle_ = true;
  UndoableDeque<Job> jobs_;
};

/// Serves one job for an exponential time.
class Processor {
 public:
  using In = devs::Input<"in", Job>;
  using Out = devs::Output<"out", Job>;
  using Ports = devs::Ports<In, Out>;

  Processor(Time mean, Work work) : mean_(mean), work_(work) {}

  [[nodiscard]] Time time_advance() const { return service_; }
  void output(devs::Outputs<Ports>& outputs) const { outputs.put(Out{}, job_); }
  void internal(devs::Step& step) {
    work_.burn();
    service_ = never;
    busy_.set(step.now(), 0);
  }
  void external(devs::Step& step, In /*port*/, Job job) {
    work_.burn();
    job_ = job;
    service_ = step.random().exponential(mean_);
    busy_.set(step.now(), 1);
  }
  void describe(devs::Variables& variables) const { variables.add("busy", busy_.level()); }

  [[nodiscard]] const TimeAverage& busy() const { return busy_; }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(job_, service_, busy_);
  }

 private:
  Time mean_;
  Work work_;
  Job job_ = 0;
  Time service_ = never;
  TimeAverage busy_;
};

struct Server {
  devs::Atomic<Buffer> buffer;
  devs::Atomic<Processor> processor;
};

/// Adds a buffer and its processor. Jobs go into `buffer["in"]` and come from `processor["out"]`.
inline Server add_server(const devs::Coupled& parent, Buffer buffer, const Processor& processor) {
  const Server server{parent.add("buffer", std::move(buffer)), parent.add("processor", processor)};
  parent.connect(server.buffer["out"], server.processor["in"]);
  parent.connect(server.processor["out"], server.buffer["done"]);
  return server;
}

}  // namespace tidewarp::models::queueing
