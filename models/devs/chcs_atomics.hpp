#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <ostream>
#include <tuple>
#include <vector>

#include "models/work.hpp"
#include "tidewarp/devs.hpp"
#include "tidewarp/stats.hpp"
#include "tidewarp/undoable.hpp"

namespace tidewarp::models::chcs {

struct Patient {
  std::uint32_t village = 0;
  std::uint32_t number = 0;

  bool operator==(const Patient&) const = default;
  friend std::ostream& operator<<(std::ostream& out, const Patient& patient) {
    return out << "patient " << patient.number << " of village " << patient.village;
  }
};

class Village {
 public:
  using Out = devs::Output<"patient", Patient>;
  using Ports = devs::Ports<Out>;

  Village(std::uint32_t id, std::uint32_t patients, Time mean_gap, Work work)
      : id_(id), patients_(patients), mean_gap_(mean_gap), work_(work) {}

  void start(devs::Step& step) { draw_gap(step); }
  [[nodiscard]] Time time_advance() const { return gap_; }
  void output(devs::Outputs<Ports>& outputs) const { outputs.put(Out{}, {id_, sent_ + 1}); }
  void internal(devs::Step& step) {
    work_.burn();
    ++sent_;
    draw_gap(step);
  }
  void describe(devs::Variables& variables) const { variables.add("generated", sent_); }

  [[nodiscard]] std::uint32_t generated() const { return sent_; }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(sent_, gap_);
  }

 private:
  void draw_gap(devs::Step& step) {
    gap_ = sent_ < patients_ ? step.random().exponential(mean_gap_) : never;
  }

  std::uint32_t id_;
  std::uint32_t patients_;
  std::uint32_t sent_ = 0;
  Time mean_gap_;
  Time gap_ = never;
  Work work_;
};

/// Doctors with one queue, first come first served.
class Hospital {
 public:
  using In = devs::Input<"patient", Patient>;
  using Referral = devs::Output<"referral", Patient>;
  using Ports = devs::Ports<In, Referral>;

  struct Practice {
    std::size_t doctors;
    Time assess;
    Time treat;
    double referral;
    Work work;
  };

  struct Figures {
    std::uint64_t arrivals = 0;
    std::uint64_t treated = 0;
    std::uint64_t referred = 0;
    Tally wait{};
    TimeAverage queue{};
    TimeAverage busy{};
  };

  explicit Hospital(const Practice& practice) : practice_(practice) {}

  [[nodiscard]] Time time_advance() const {
    // The clock may have passed the next end by a rounding.
    return cases_.empty() ? never : std::max(cases_.front().ends - clock_, 0.0);
  }

  void output(devs::Outputs<Ports>& outputs) const {
    const Case& ending = cases_.at(0);
    if (ending.next == Next::refer) outputs.put(Referral{}, ending.patient);
  }

  void internal(devs::Step& step) {
    begin(step);
    std::pop_heap(cases_.begin(), cases_.end(), std::greater{});
    const Case ended = cases_.back();
    cases_.pop_back();
    if (ended.next == Next::treat) {
      open(ended.patient, step.random().exponential(practice_.treat), Next::discharge);
      return;
    }
    ++(ended.next == Next::refer ? figures_.referred : figures_.treated);
    if (queue_.empty()) {
      figures_.busy.add(clock_, -1);
    } else {
      assess(step, queue_.front());
      queue_.pop_front();
      figures_.queue.add(clock_, -1);
    }
  }

  void external(devs::Step& step, In /*port*/, const Patient& patient) {
    begin(step);
    ++figures_.arrivals;
    if (cases_.size() < practice_.doctors) {
      assess(step, {patient, clock_});
      figures_.busy.add(clock_, 1);
    } else {
      queue_.push_back({patient, clock_});
      figures_.queue.add(clock_, 1);
    }
  }

  void describe(devs::Variables& variables) const {
    variables.add("waiting", queue_.size());
    variables.add("busy", cases_.size());
  }

  [[nodiscard]] const Figures& figures() const { return figures_; }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(clock_, cases_, figures_, queue_);
  }

 private:
  enum class Next { refer, treat, discharge };

  struct Waiting {
    Patient patient;
    Time since;
  };

  /// A patient with a doctor.
  struct Case {
    Time ends;
    Patient patient;
    Next next;

    /// A total order, so that ties do not depend on the standard library's heap.
    bool operator>(const Case& other) const {
      return std::tie(ends, patient.village, patient.number) >
             std::tie(other.ends, other.patient.village, other.patient.number);
    }
  };

  void begin(const devs::Step& step) {
    practice_.work.burn();
    clock_ = step.now();
  }

  /// The verdict is drawn now, since the output function, which needs it, cannot draw.
  void assess(devs::Step& step, const Waiting& waiting) {
    figures_.wait.add(clock_ - waiting.since);
    const Time duration = step.random().exponential(practice_.assess);
    open(waiting.patient, duration,
         step.random().bernoulli(practice_.referral) ? Next::refer : Next::treat);
  }

  void open(Patient patient, Time duration, Next next) {
    cases_.push_back({clock_ + duration, patient, next});
    std::push_heap(cases_.begin(), cases_.end(), std::greater{});
  }

  Time clock_ = 0;
  std::vector<Case> cases_;  // A heap: the first to end is at the front.
  Practice practice_;
  Figures figures_;
  UndoableDeque<Waiting> queue_;
};

}  // namespace tidewarp::models::chcs
