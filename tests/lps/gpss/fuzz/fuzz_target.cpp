// The libFuzzer target: the file reader, macros and INCLUDE, the compiler, the placement, pictures
// and the reader of data. Any bytes must give a program or a SourceError. The tests link it too,
// and replay the inputs that it has found.

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <string_view>

#include "lps/gpss/compile/compiler.hpp"
#include "lps/gpss/compile/flow.hpp"
#include "lps/gpss/compile/placement.hpp"
#include "lps/gpss/run/picture.hpp"

namespace {

/// Fills each of the program's texts as a picture, and reads it as data.
void use_texts_for_fuzzing(const tidewarp::gpss::detail::Code& code) {
  namespace detail = tidewarp::gpss::detail;
  for (const std::string& text : code.texts) {
    detail::WordReader reader(text, 0);
    while (reader.word() && reader.word()) reader.line();
    if (text.find('*') == text.npos) continue;
    if (detail::fill_picture(text, {-0.5, 1e300, "words"}).empty())
      throw std::logic_error("a filled picture is empty");
  }
}

/// All that `Program` does before it runs anything. Going past `Program` leaves out the kernel.
void compile_for_fuzzing(std::string_view bytes, const tidewarp::gpss::Overrides& overrides) {
  namespace gpss = tidewarp::gpss;
  try {
    gpss::detail::Source source(bytes, "fuzz.gps");
    gpss::detail::Code code = gpss::detail::compile(source, overrides);
    gpss::detail::place(code);
    if (gpss::detail::explain(code).empty()) throw std::logic_error("a program has no explanation");
    use_texts_for_fuzzing(code);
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
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets the environment.
  if (const char* folder = std::getenv("TIDEWARP_FUZZ_FOLDER")) overrides.folder = folder;
  if (size % 3 == 1) overrides.dialect = tidewarp::gpss::Dialect::h;
  if (size % 3 == 2) overrides.dialect = tidewarp::gpss::Dialect::world;
  compile_for_fuzzing(bytes, overrides);
  return 0;
}
