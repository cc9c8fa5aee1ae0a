#pragma once

#include <cstdint>
#include <vector>

#include "../read/statements.hpp"
#include "block_compiler.hpp"
#include "symbols.hpp"

namespace tidewarp::gpss::detail {

/// Reads the lists of entities, and of ranges of them, in control statements. Throws Fault.
class ListCompiler {
 public:
  explicit ListCompiler(Symbols& symbols) : symbols_(symbols), code_(symbols.code()) {}

  /// STORAGE S(A),2/S3-S5,1 and INITIAL X$A,5/LS1/MH1(1-2,3),4.
  std::vector<Assignment> assignments(const Statement& statement);
  /// What RESET F1,Q2-Q4 or CLEAR XH1,MX$A leaves as it is.
  std::vector<Ref> spared(const Statement& statement);

 private:
  /// These give none if the text is not of their kind.
  std::vector<Node> entities(const Field& text);
  std::vector<Node> elements(const Field& text);
  std::uint32_t whole_matrix(const Field& text);
  void count_members(double count, const Field& where);

  Symbols& symbols_;
  Code& code_;
  double members_ = 0;
};

}  // namespace tidewarp::gpss::detail
