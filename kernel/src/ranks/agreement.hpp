#pragma once

#include <exception>

#include "ranks/council.hpp"
#include "ranks/layout.hpp"

namespace tidewarp::detail {

/// Holds the ranks' hosts to one model and one course. What differs throws `RanksDiffer` on all.
class Agreement {
 public:
  Agreement(const Setting& setting, const Layout& layout) : setting_(setting), layout_(layout) {}

  /// Before LPs from `first_new` on are started. Also names a type that cannot travel.
  void check_model(Glossary& glossary, std::size_t first_new) const;
  void note_injection(const Event& event);
  /// True if any rank wishes to pause.
  bool begin_run(Glossary& glossary, Time end);
  /// Given this rank's callback's exception, or null; gives that of any rank's.
  [[nodiscard]] std::exception_ptr end_run(std::exception_ptr own) const;

 private:
  Setting setting_;
  const Layout& layout_;
  std::uint64_t injections_ = 0;  // A hash.
  std::size_t sinks_checked_ = 0;
};

}  // namespace tidewarp::detail
