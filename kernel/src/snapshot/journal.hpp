#pragma once

#include "bytes/codec.hpp"
#include "snapshot/parts.hpp"

namespace tidewarp::detail {

/// Writes the records that the host's sinks hear, as a part of a snapshot. What a sink has made of
/// them lies outside the simulation, so a resumed run has it hear them again.
class Journal {
 public:
  Journal(std::ostream& out, const Setting& setting, const std::vector<Share>& shared)
      : glossary_(setting, shared), saver_(&glossary_), writer_(out, PartKind::journal) {}

  /// A failure is kept for `finish`, so that the run goes on.
  void add(Time time, LpId lp, const Form& form, const void* record) noexcept;
  /// False if it has no record.
  bool finish();

  static void replay(std::istream& in, const Setting& setting, const std::vector<Share>& shared);

 private:
  Glossary glossary_;
  Saver saver_;
  PartWriter writer_;
  std::unordered_map<const Form*, std::uint32_t> names_;
  std::exception_ptr failure_;
};

}  // namespace tidewarp::detail
