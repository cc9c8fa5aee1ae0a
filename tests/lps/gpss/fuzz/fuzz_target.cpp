// The libFuzzer target: the file reader, the parser, the compiler and the placement. Any bytes must
// give a program or a SourceError. The tests link it too, and replay the inputs that it has found.

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

#include "lps/gpss/compile/compiler.hpp"
#include "lps/gpss/compile/flow.hpp"
#include "lps/gpss/compile/placement.hpp"

namespace {

/// All that `Program` does before it runs anything. Going past `Program` leaves out the kernel.
void compile_for_fuzzing(std::string_view bytes, const tidewarp::gpss::Overrides& overrides) {
  namespace gpss = tidewarp::gpss;
  try {
    gpss::detail::Source source(bytes, "fuzz.gps");
    gpss::detail::Code code = gpss::detail::compile(source, overrides);
    gpss::detail::place(code);
    if (gpss::detail::explain(code).empty()) throw std::logic_error("a program has no explanation");
    gpss::detail::check_that_it_ends(code);
  } catch (const gpss::SourceError& error) {
    if (error.errors().empty()) throw std::logic_error("an error has no cause");
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::string bytes(reinterpret_cast<const char*>(data), size);
  // The 9,608 bytes after World's signature are never read, so they are put in here rather than
  // left for the fuzzer to waste its changes on.
  if (bytes.starts_with("\xD3\x07") && size >= 8 && size < 9616) bytes.insert(8, 9608, '\0');
  // The length picks the dialect, so that both are tried on text that would be guessed otherwise.
  tidewarp::gpss::Overrides overrides{.mode = tidewarp::gpss::Mode::parallel};
  if (size % 3 == 1) overrides.dialect = tidewarp::gpss::Dialect::h;
  if (size % 3 == 2) overrides.dialect = tidewarp::gpss::Dialect::world;
  compile_for_fuzzing(bytes, overrides);
  return 0;
}
