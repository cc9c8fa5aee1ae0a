#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "folder.hpp"
#include "source.hpp"

namespace tidewarp::gpss::detail {

/// The line without its comment; empty if it is all comment.
Field code_of(const Field& line);

/// Takes the first line off `text`.
Field take_line(Field& text);

/// The lines of a program, among which macros and included files put theirs. Those all have the
/// number of the line in the main file that brought them in. Throws Fault, and past a limit
/// SourceError.
class Lines {
 public:
  Lines(Source& source, Folder& folder)
      : source_(source), folder_(folder), pending_{source.text()} {}

  bool at_end();
  /// These three need a line to be left.
  Field peek();
  Field take();
  /// The code of the next line, joined with the lines that an underscore carries it on to.
  Field take_code();

  /// Takes the lines up to ENDMACRO.
  void define_macro(const Field& name);
  void expand_macro(const Field& name, const std::vector<Field>& arguments);
  /// Returns the file's text.
  Field include(const Field& where, std::string_view file);

 private:
  void check_limits(const Field& where, std::size_t more_bytes);

  Source& source_;
  Folder& folder_;
  std::vector<Field> pending_;  // what is left of the file, and of each text within it
  std::map<std::string_view, std::string> macros_;
  std::size_t added_bytes_ = 0;
};

}  // namespace tidewarp::gpss::detail
