#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

#include "../read/statements.hpp"
#include "symbols.hpp"

namespace tidewarp::gpss::detail {

/// Compiles the statements and blocks that use files. Throws Fault.
class TransputCompiler {
 public:
  struct Compiled {
    std::uint32_t index = none;    // in `Code::transputs`
    std::array<Field, 2> exits{};  // the labels after END= and ERR=
  };

  explicit TransputCompiler(Symbols& symbols) : symbols_(symbols), code_(symbols.code()) {}

  /// A PICTURE statement, which may stand after its uses.
  void declare_picture(const Statement& statement);
  Compiled compile(const Statement& statement);

 private:
  std::uint32_t file_named(const Field& name);
  std::uint32_t add_picture(std::string text);
  Transput definition(const Statement& statement);
  void add_items(const std::vector<Field>& texts, bool read_into, unsigned depth,
                 std::vector<Item>& items);
  Expr variable(const Field& text);

  Symbols& symbols_;
  Code& code_;
  std::map<std::string_view, std::uint32_t> files_;
  std::map<std::string_view, std::uint32_t> pictures_;
};

}  // namespace tidewarp::gpss::detail
