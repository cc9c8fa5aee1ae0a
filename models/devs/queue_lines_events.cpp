// `queue-lines` written straight on the event list: as free functions, and as objects.

#include <fmt/core.h>

#include "models/devs/queue_lines.hpp"
#include "tidewarp/event_functions.hpp"

namespace tidewarp::models::queue_lines {
namespace {

/// Emitted for the trace.
struct Finished {
  std::uint64_t jobs;
};

void transduce(Context& context, Totals& totals, Job job) {
  totals.count(job);
  context.emit(Finished{totals.jobs});
}

namespace functions {

/// The variables of a whole line, open to all its functions. So what follows with no delay is a
/// plain call, and a job costs two events.
struct Line {
  Random gaps;
  Random services;
  Work work;
  bool busy = false;
  Totals totals{};
  UndoableDeque<Job> buffer{};
};

void finish(Line& line, Context& context, Job job);

void serve(Line& line, Context& context, Job job) {
  line.busy = true;
  call<finish>(context, line.services.exponential(mean_service), job);
}

void generate(Line& line, Context& context, Job job) {
  line.work.burn();
  call<generate>(context, line.gaps.exponential(mean_gap), job + 1);
  if (line.busy) {
    line.buffer.push_back(job);
  } else {
    serve(line, context, job);
  }
}

void finish(Line& line, Context& context, Job job) {
  line.work.burn();
  transduce(context, line.totals, job);
  line.busy = false;
  if (line.buffer.empty()) return;
  serve(line, context, line.buffer.front());
  line.buffer.pop_front();
}

void start(Line& line, Context& context) {
  call<generate>(context, line.gaps.exponential(mean_gap), Job{1});
}

}  // namespace functions

namespace objects {

// Each object keeps its own variables, schedules its own internal transition, and hands its output
// to the external transition of the next. A line's objects share an LP, so a job costs two events.

struct Line;

/// The event for the internal transition of a line's `Object`.
template <class Object>
struct Internal {};

class Generator {
 public:
  explicit Generator(Random gaps) : gaps_(gaps) {}

  void schedule(Line& line, Context& context);
  void internal(Line& line, Context& context);

  template <class Archive>
  void serialize(Archive& archive) {
    archive(gaps_, last_);
  }

 private:
  Random gaps_;
  Job last_ = 0;
};

class Buffer {
 public:
  struct Idle {};

  void external(Line& line, Context& context, Job job);
  void external(Line& line, Context& context, Idle idle);

  template <class Archive>
  void serialize(Archive& archive) {
    archive(processor_idle_, jobs_);
  }

 private:
  bool processor_idle_ = true;
  UndoableDeque<Job> jobs_;
};

class Processor {
 public:
  explicit Processor(Random services) : services_(services) {}

  void external(Line& line, Context& context, Job job);
  void internal(Line& line, Context& context) const;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(services_, serving_);
  }

 private:
  Random services_;
  Job serving_ = 0;
};

struct Transducer {
  Totals totals{};

  void external(Context& context, Job job) { transduce(context, totals, job); }
};

struct Line {
  Generator generator;
  Processor processor;
  Work work;
  Buffer buffer{};
  Transducer transducer{};

  void start(Context& context) { generator.schedule(*this, context); }
  void handle(Context& context, Internal<Generator> /*event*/) {
    generator.internal(*this, context);
  }
  void handle(Context& context, Internal<Processor> /*event*/) {
    processor.internal(*this, context);
  }
};

void Generator::schedule(Line& line, Context& context) {
  context.send(context.self(line), gaps_.exponential(mean_gap), Internal<Generator>{});
}

void Generator::internal(Line& line, Context& context) {
  line.work.burn();
  schedule(line, context);
  line.buffer.external(line, context, ++last_);
}

void Buffer::external(Line& line, Context& context, Job job) {
  if (std::exchange(processor_idle_, false)) {
    line.processor.external(line, context, job);
  } else {
    jobs_.push_back(job);
  }
}

void Buffer::external(Line& line, Context& context, Idle /*idle*/) {
  processor_idle_ = jobs_.empty();
  if (processor_idle_) return;
  line.processor.external(line, context, jobs_.front());
  jobs_.pop_front();
}

void Processor::external(Line& line, Context& context, Job job) {
  serving_ = job;
  context.send(context.self(line), services_.exponential(mean_service), Internal<Processor>{});
}

void Processor::internal(Line& line, Context& context) const {
  line.work.burn();
  line.transducer.external(context, serving_);
  line.buffer.external(line, context, Buffer::Idle{});
}

}  // namespace objects

/// Runs an LP for each line, made by `make(gaps, services)`, and adds up what `read` finds in them.
template <class Make, class Read>
Totals run_lines(std::size_t lines, Run& run, Make make, Read read) {
  using Lp = std::invoke_result_t<Make, Random, Random>;
  Simulation& simulation = run.simulation();
  const std::uint64_t seed = run.options().seed;
  std::vector<Address<Lp>> addresses;
  addresses.reserve(lines);
  for (std::size_t line = 0; line < lines; ++line) {
    addresses.push_back(simulation.add(
        make(stream_of(seed, line, generator_part), stream_of(seed, line, processor_part))));
  }
  simulation.name({LpId{0}, lines},
                  [](std::size_t line) { return fmt::format("lines.line{}", line); });
  if (run.tracing()) {
    const detail::TraceScope for_people(simulation);
    simulation.on_output<Finished>([&run](Time time, LpId lp, const Finished& seen) {
      run.trace({time, fmt::format("lines.line{}.transducer", index(lp)), "jobs",
                 std::to_string(seen.jobs)});
    });
  }
  run.simulate();

  Totals totals;
  for (const auto address : addresses) totals.add(read(simulation[address]));
  return totals;
}

}  // namespace

Totals run_functions(std::size_t lines, Work work, Run& run) {
  using Lp = FunctionLp<functions::Line>;
  return run_lines(
      lines, run, [&](Random gaps, Random services) { return Lp{{gaps, services, work}}; },
      [](const Lp& line) { return line.state.totals; });
}

Totals run_objects(std::size_t lines, Work work, Run& run) {
  return run_lines(
      lines, run,
      [&](Random gaps, Random services) {
        return objects::Line{objects::Generator(gaps), objects::Processor(services), work};
      },
      [](const objects::Line& line) { return line.transducer.totals; });
}

}  // namespace tidewarp::models::queue_lines
