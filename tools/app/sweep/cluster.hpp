#pragma once

#include <memory>

#include "tools/app/io/ranks.hpp"
#include "tools/app/sweep/ledger.hpp"

namespace tidewarp::program {

/// Rank 0's side of a sweep on several ranks. It alone has the ledger and the files.
class Coordinator {
 public:
  /// Waits until every other rank has made its plan, or has failed to.
  explicit Coordinator(SweepRanks& ranks);
  Coordinator(const Coordinator&) = delete;
  Coordinator& operator=(const Coordinator&) = delete;
  /// Sends the others home, unless they have been given work.
  ~Coordinator();

  /// Throws `InputError` unless every rank has this plan.
  void require_agreement(const Plan& plan) const;
  /// Serves the other ranks, and carries out runs too, until all are done.
  void share(const Plan& plan, Ledger& ledger);
  [[nodiscard]] std::size_t runs_by_others() const { return runs_by_others_; }

 private:
  void serve(Ledger& ledger);

  SweepRanks& ranks_;
  std::vector<SweepRanks::Message> greetings_;
  bool started_ = false;
  std::size_t runs_by_others_ = 0;
};

/// The side of every other rank. Rank 0 reports all errors.
void assist(SweepRanks& ranks, const SweepCommand& command);

}  // namespace tidewarp::program
