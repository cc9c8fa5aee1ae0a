#include "lines.hpp"

#include <algorithm>
#include <utility>

#include "characters.hpp"
#include "encoding.hpp"
#include "statements.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr std::size_t max_text_depth = 16;
constexpr std::size_t max_added_bytes = std::size_t{4} << 20;
constexpr std::size_t max_macro_arguments = 10;

/// Where an underscore breaks off the operands. After a letter it would be part of a name.
std::size_t continuation_in(std::string_view code) {
  for (std::size_t at = 1; at < code.size(); ++at) {
    at = skip_quoted(code, at);
    if (code[at] == '_' && is_one_of(code[at - 1], ",/()+-*|='") &&
        (at + 1 == code.size() || is_blank(code[at + 1]))) {
      return at;
    }
  }
  return code.npos;
}

}  // namespace

Field code_of(const Field& line) {
  std::size_t end = 0;
  while (end < line.text.size() && line.text[end] != ';') end = skip_quoted(line.text, end) + 1;
  const Field code = line.part(0, end).trimmed();
  return code.text.starts_with('*') || code.text.starts_with("//") ? code.part(0, 0) : code;
}

Field take_line(Field& text) {
  const Field line = text.part(0, text.text.find('\n'));
  text.text.remove_prefix(std::min(line.text.size() + 1, text.text.size()));
  return line;
}

bool Lines::at_end() {
  while (pending_.size() > 1 && pending_.back().empty()) pending_.pop_back();
  return pending_.back().empty();
}

Field Lines::peek() {
  at_end();
  Field rest = pending_.back();
  return take_line(rest);
}

Field Lines::take() {
  at_end();
  const Field line = take_line(pending_.back());
  if (pending_.size() == 1) ++pending_.back().line;
  return line;
}

Field Lines::take_code() {
  const Field first = code_of(take());
  std::size_t cut = continuation_in(first.text);
  if (cut == first.text.npos) return first;
  std::string joined(first.offset, ' ');
  for (Field code = first;; cut = continuation_in(code.text)) {
    joined += source_.as_written(code.part(0, cut));
    if (cut == code.text.npos) break;
    do {
      if (at_end()) throw Fault{first, "no line follows the underscore that continues this one"};
      code = code_of(take());
    } while (code.empty());
  }
  return source_.add(std::move(joined), first.line, {}).trimmed();
}

void Lines::define_macro(const Field& name) {
  std::string body;
  while (!at_end()) {
    const Field line = take();
    Field code = code_of(line);
    if (take_word(code).text.starts_with("ENDM")) {
      macros_[name.text] = std::move(body);
      return;
    }
    body.append(source_.as_written(line)).push_back('\n');
  }
  throw Fault{name, "this macro has no ENDMACRO"};
}

void Lines::expand_macro(const Field& name, const std::vector<Field>& arguments) {
  const auto macro = macros_.find(name.text);
  if (macro == macros_.end()) throw Fault{name, "no earlier STARTMACRO defines " + name.quoted()};
  if (arguments.size() > max_macro_arguments) {
    throw Fault{arguments[max_macro_arguments], "a macro takes at most 10 operands, #A to #J"};
  }
  const std::string& body = macro->second;
  check_limits(name, body.size());
  std::string text;
  for (std::size_t at = 0; at < body.size(); ++at) {
    // The body ends in a line end, so a character follows every sign.
    const auto index = static_cast<std::size_t>((body[at + 1] | 0x20) - 'a');
    if (body[at] != '#' || index >= max_macro_arguments) {
      text += body[at];
      continue;
    }
    ++at;
    if (index >= arguments.size()) continue;
    check_limits(name, arguments[index].text.size());
    text += source_.as_written(arguments[index]);
  }
  pending_.push_back(source_.add(std::move(text), name.line, "macro " + name.str()));
}

Field Lines::include(const Field& where, std::string_view file) {
  std::string text;
  try {
    const std::string bytes = folder_.read_source(file);
    check_limits(where, std::max<std::size_t>(bytes.size(), 256));
    text = decode(bytes);
  } catch (const FileError& error) {
    throw Fault{where, std::string("INCLUDE: ") + error.what()};
  } catch (const UnreadableFile& error) {
    throw Fault{where, "INCLUDE: '" + std::string(file) + "': " + error.what()};
  }
  return pending_.emplace_back(source_.add(std::move(text), where.line, std::string(file), true));
}

/// Reading on would meet the same limit again at every turn, so it ends here.
void Lines::check_limits(const Field& where, std::size_t more_bytes) {
  added_bytes_ += more_bytes;
  if (pending_.size() <= max_text_depth && added_bytes_ <= max_added_bytes) return;
  source_.report(where, pending_.size() > max_text_depth
                            ? "macros and INCLUDE nest deeper than the limit of " +
                                  std::to_string(max_text_depth) + "; does one bring in itself?"
                            : "macros and INCLUDE add more text than the limit of " +
                                  std::to_string(max_added_bytes >> 20) + " MiB");
  source_.throw_errors();
}

}  // namespace tidewarp::gpss::detail
