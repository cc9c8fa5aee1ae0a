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

void trace_finished_jobs(Simulation& simulation, Host& host, std::size_t lps_in_a_line) {
  if (!host.tracing()) return;
  simulation.on_output<Finished>([&host, lps_in_a_line](Time time, LpId lp, const Finished& seen) {
    host.trace({time, fmt::format("lines.line{}.transducer", index(lp) / lps_in_a_line), "jobs",
                std::to_string(seen.jobs)});
  });
}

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

// Each object has an internal transition, which it schedules itself, and an external one. An output
// needs no internal transition of its own, so a job costs six events.

struct Internal {};
struct Idle {};

struct Buffer;

struct Transducer {
  Work work;
  Totals totals{};

  void handle(Context& context, Job job) {
    work.burn();
    transduce(context, totals, job);
  }
};

struct Processor {
  Work work;
  Address<Buffer> buffer;
  Address<Transducer> transducer;
  Job serving = 0;

  void handle(Context& context, Job job) {
    work.burn();
    serving = job;
    context.send(context.self(*this), context.random().exponential(mean_service), Internal{});
  }
  void handle(Context& context, Internal /*event*/) const;
};

struct Buffer {
  Work work;
  Address<Processor> processor;
  bool processor_idle = true;
  UndoableDeque<Job> jobs{};

  void handle(Context& context, Job job) {
    work.burn();
    if (std::exchange(processor_idle, false)) {
      context.send(processor, 0, job);
    } else {
      jobs.push_back(job);
    }
  }
  void handle(Context& context, Idle /*event*/) {
    work.burn();
    processor_idle = jobs.empty();
    if (processor_idle) return;
    context.send(processor, 0, jobs.front());
    jobs.pop_front();
  }
};

void Processor::handle(Context& context, Internal /*event*/) const {
  work.burn();
  context.send(buffer, 0, Idle{});
  context.send(transducer, 0, serving);
}

struct Generator {
  Work work;
  Address<Buffer> buffer;
  Job last = 0;

  void start(Context& context) const {
    context.send(context.self(*this), context.random().exponential(mean_gap), Internal{});
  }
  void handle(Context& context, Internal /*event*/) {
    work.burn();
    context.send(buffer, 0, ++last);
    start(context);
  }
};

template <class T>
Address<T> address(std::size_t line, Part part) {
  return Address<T>(LpId{static_cast<std::uint32_t>(parts * line + part)});
}

void add_line(Simulation& simulation, std::size_t line, Work work) {
  const auto buffer = address<Buffer>(line, buffer_part);
  simulation.add(Generator{work, buffer});
  simulation.add(Buffer{work, address<Processor>(line, processor_part)});
  simulation.add(Processor{work, buffer, address<Transducer>(line, transducer_part)});
  simulation.add(Transducer{work});
  simulation.place({buffer.id(), parts - 1}, {.bond = 1});
}

}  // namespace objects
}  // namespace

Totals run_functions(std::size_t lines, Work work, Host& host) {
  Simulation& simulation = host.new_simulation();
  const std::uint64_t seed = host.options().seed;
  std::vector<Address<FunctionLp<functions::Line>>> addresses;
  for (std::size_t line = 0; line < lines; ++line) {
    addresses.push_back(simulation.add(
        FunctionLp<functions::Line>{{Random(seed, parts * line + generator_part),
                                     Random(seed, parts * line + processor_part), work}}));
  }
  simulation.name({LpId{0}, lines},
                  [](std::size_t line) { return fmt::format("lines.line{}", line); });
  trace_finished_jobs(simulation, host, 1);
  simulation.run_until(host.end());

  Totals totals;
  for (const auto address : addresses) totals.add(simulation[address].state.totals);
  return totals;
}

Totals run_objects(std::size_t lines, Work work, Host& host) {
  Simulation& simulation = host.new_simulation();
  for (std::size_t line = 0; line < lines; ++line) objects::add_line(simulation, line, work);
  simulation.name({LpId{0}, parts * lines}, [](std::size_t lp) {
    constexpr std::array names{"generator", "buffer", "processor", "transducer"};
    return fmt::format("lines.line{}.{}", lp / parts, names.at(lp % parts));
  });
  trace_finished_jobs(simulation, host, parts);
  simulation.run_until(host.end());

  Totals totals;
  for (std::size_t line = 0; line < lines; ++line) {
    totals.add(simulation[objects::address<objects::Transducer>(line, transducer_part)].totals);
  }
  return totals;
}

}  // namespace tidewarp::models::queue_lines
