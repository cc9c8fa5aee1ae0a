#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "foreign.hpp"
#include "tidewarp/gpss.hpp"

namespace tidewarp::gpss::detail {

inline constexpr std::size_t max_file_bytes = std::size_t{16} << 20;

/// A piece of one line of the program, in upper case.
struct Field {
  std::string_view text;
  std::uint32_t line = 0;    // from 1; 0 stands for the file as a whole
  std::uint32_t offset = 0;  // in bytes

  bool empty() const { return text.empty(); }
  std::string str() const { return std::string(text); }
  /// The text in quotes, cut short if it would swamp a message.
  std::string quoted() const;
  Field part(std::size_t from, std::size_t count = std::string_view::npos) const {
    from = std::min(from, text.size());
    return {text.substr(from, count), line, offset + static_cast<std::uint32_t>(from)};
  }
  Field trimmed() const;
};

/// Abandons one statement or operand. Source::attempt() records it, and reading goes on.
struct Fault {
  Field where;
  std::string message;
};

/// The decoded text of a program, and the errors found in it.
class Source {
 public:
  /// Takes the bytes of a file in any of the supported forms.
  Source(std::string_view bytes, std::string name);
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;

  const std::string& name() const { return name_; }
  bool saved_by_world() const { return saved_by_world_; }
  const std::vector<Field>& lines() const { return lines_; }

  void report(const Field& where, std::string message);
  template <class Step>
  void attempt(Step&& step) {
    try {
      step();
    } catch (const Fault& fault) {
      report(fault.where, fault.message);
    }
  }
  bool has_errors() const { return !errors_.empty(); }
  /// Throws a SourceError that lists everything reported, if anything was. For a file that is
  /// plainly not GPSS, it only says that.
  void throw_errors();

 private:
  std::string name_;
  std::string text_;
  std::string upper_;  // the same offsets as text_
  std::vector<Field> lines_;
  std::vector<Diagnostic> errors_;
  bool saved_by_world_ = false;
  Likeness likeness_ = Likeness::gpss;
};

[[noreturn]] void refuse(const std::string& file, std::size_t line, std::string message);

}  // namespace tidewarp::gpss::detail
