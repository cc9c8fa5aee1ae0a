#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <map>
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

/// The text in the bytes of a file, with one kind of line end. Throws UnreadableFile.
std::string decode(std::string_view bytes);

/// The decoded text of a program, and the errors and warnings found in it.
class Source {
 public:
  /// Takes the bytes of a file in any of the supported forms.
  Source(std::string_view bytes, std::string name);
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;

  const std::string& name() const { return name_; }
  bool saved_by_world() const { return saved_by_world_; }
  /// All lines of the file.
  Field text() const { return {passages_.front().upper, 1, 0}; }
  /// Keeps further text, which stands at `line` of the file. Messages about it name `origin`, and,
  /// if it is `a_file`, the line in that.
  Field add(std::string text, std::uint32_t line, std::string origin, bool a_file = false);
  /// A field's text in the case that its author gave it.
  std::string_view as_written(const Field& field) const;

  /// Something that is allowed, but is likely to be a slip.
  void warn(const Field& where, const std::string& message);
  /// In the order of their lines.
  std::vector<std::string> warnings() const;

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
  struct Passage {
    std::string text;
    std::string upper;  // the same offsets as `text`
    std::string origin;
    bool a_file = false;
  };

  const Passage& passage_of(const Field& field) const;
  std::string origin_of(const Field& field) const;

  std::string name_;
  std::deque<Passage> passages_;
  std::map<const char*, const Passage*> by_address_;
  std::multimap<std::uint32_t, std::string> warnings_;
  std::vector<Diagnostic> errors_;
  bool saved_by_world_ = false;
  Likeness likeness_ = Likeness::gpss;
};

[[noreturn]] void refuse(const std::string& file, std::size_t line, std::string message);

}  // namespace tidewarp::gpss::detail
