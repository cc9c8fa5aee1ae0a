#include "transput_compiler.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "../read/characters.hpp"
#include "expression_parser.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr unsigned max_list_depth = 32;
constexpr std::size_t max_files = 100;

Transput::Action action_of(Verb verb) {
  using enum Transput::Action;
  if (verb == Verb::getlist || verb == Verb::bgetlist) return get;
  if (verb == Verb::getstring || verb == Verb::bgetstring) return get_line;
  return verb == Verb::close || verb == Verb::bclose ? close : put;
}

/// Whether the first parenthesis is closed by the last character.
bool is_enclosed(const Field& text) {
  int depth = 0;
  for (std::size_t at = 0; at < text.text.size(); ++at) {
    at = skip_quoted(text.text, at);
    depth += text.text[at] == '(' ? 1 : text.text[at] == ')' ? -1 : 0;
    if (depth <= 0) return at > 0 && at + 1 == text.text.size() && text.text.front() == '(';
  }
  return false;
}

/// &I=1
bool opens_loop(const Field& text) {
  const std::size_t sign = text.text.find('=');
  return text.text.starts_with('&') && sign != text.text.npos &&
         is_name(text.part(1, sign - 1).trimmed().text);
}

}  // namespace

std::uint32_t TransputCompiler::add_picture(std::string text) {
  code_.texts.push_back(std::move(text));
  return static_cast<std::uint32_t>(code_.texts.size() - 1);
}

void TransputCompiler::declare_picture(const Statement& statement) {
  const Field& name = statement.label;
  if (name.empty()) throw Fault{statement.word, "PICTURE needs a label: the name that it defines"};
  if (!pictures_.try_emplace(name.text, add_picture(statement.picture)).second)
    throw Fault{name, "picture " + name.str() + " is defined twice"};
}

std::uint32_t TransputCompiler::file_named(const Field& name) {
  const auto add = [&](std::string_view text) {
    const std::uint32_t position = symbols_.add_ampervariable(
        "the place in file " + std::string(text), name, {.written = true, .hidden = true});
    code_.files.push_back({std::string(text), {Kind::ampervariable, position}});
    return static_cast<std::uint32_t>(code_.files.size() - 1);
  };
  if (code_.files.empty()) {
    add("KEYBOARD");
    files_ = {{"", 0}, {"SCREEN", 0}, {"SYSPRINT", 0}, {"SERCOM", 0}, {"GUSER", 0}, {"SYSIN", 0}};
  }
  if (const auto known = files_.find(name.text); known != files_.end()) return known->second;
  if (!is_name(name.text)) throw Fault{name, "expected a file's label, not " + name.quoted()};
  if (code_.files.size() > max_files)
    throw Fault{name,
                "the program names more files than the limit of " + std::to_string(max_files)};
  return files_[name.text] = add(name.text);
}

Transput TransputCompiler::definition(const Statement& statement) {
  if (statement.label.empty())
    throw Fault{statement.word, "FILEDEF needs a label: the name that it defines"};
  const Field mode = statement.operand(1);
  if (statement.operands.size() > 2 || !(mode.empty() || mode.text == "APPEND"))
    throw Fault{mode, "only APPEND may follow the name of the file"};
  const std::uint32_t file = file_named(statement.label);
  if (file == 0) throw Fault{statement.label, statement.label.str() + " is not a file"};
  const Expr path = ExpressionParser(symbols_).text_value(statement.operand(0));
  try {
    if (const Node& node = code_.nodes[path]; node.operation == Operation::literal)
      Folder::confined(code_.texts[static_cast<std::size_t>(node.value)]);
  } catch (const FileError& error) {
    throw Fault{statement.operand(0), error.what()};
  }
  return {Transput::Action::define, {file}, {{path}}, none, !mode.empty()};
}

Expr TransputCompiler::variable(const Field& text) {
  const Expr expr = ExpressionParser(symbols_).text_or_number(text);
  const Node& node = code_.nodes[expr];
  const Kind kind = node.entity.kind;
  if (node.attribute != Attribute::value ||
      (kind != Kind::ampervariable && kind != Kind::parameter && kind != Kind::savevalue)) {
    throw Fault{text,
                "only an ampervariable, a parameter, a savevalue or an element of a matrix "
                "can be read into"};
  }
  if (kind == Kind::ampervariable) code_.ampervariables[node.entity.index].written = true;
  return expr;
}

/// Parentheses hold a list, which may end in a loop: (&A(&I),&B(&I),&I=1,5).
void TransputCompiler::add_items(const std::vector<Field>& texts, bool read_into, unsigned depth,
                                 std::vector<Item>& items) {
  ExpressionParser parser(symbols_);
  for (const Field& text : texts) {
    if (!is_enclosed(text)) {
      items.push_back({read_into ? variable(text) : parser.text_or_number(text)});
      continue;
    }
    if (depth == max_list_depth)
      throw Fault{text,
                  "this list nests deeper than the limit of " + std::to_string(max_list_depth)};
    const std::vector<Field> inside = split(text.part(1, text.text.size() - 2), ",");
    const auto head = std::find_if(inside.begin() + 1, inside.end(), opens_loop);
    if (head == inside.end()) {
      add_items(inside, read_into, depth + 1, items);
      continue;
    }
    if (inside.end() - head != 2 && inside.end() - head != 3)
      throw Fault{*head, "write the loop of a list as &I=FIRST,LAST, with a step or without"};
    const std::size_t sign = head->text.find('=');
    Item loop{variable(head->part(0, sign).trimmed()), parser.value(head->part(sign + 1)),
              parser.value(head[1]),
              inside.end() - head == 3 ? parser.value(head[2]) : symbols_.constant(1, true)};
    if (code_.nodes[loop.value].text) throw Fault{*head, "the index of a loop must be a number"};
    add_items({inside.begin(), head}, read_into, depth + 1, loop.body);
    items.push_back(std::move(loop));
  }
}

TransputCompiler::Compiled TransputCompiler::compile(const Statement& statement) {
  using enum Transput::Action;
  const Verb verb = statement.verb();
  Transput transput = verb == Verb::filedef ? definition(statement) : Transput{action_of(verb)};
  const bool reads = transput.action == get || transput.action == get_line;
  const bool pictured = verb == Verb::putpic || verb == Verb::bputpic;
  Compiled compiled;
  std::vector<Field> list;
  for (const Field& operand : statement.operands) {
    if (transput.action == define) break;
    const Field key = operand.part(0, operand.text.find('='));
    const Field value = operand.part(key.text.size() + 1);
    if (transput.action == close || !is_name(key.text) || value.empty()) {
      transput.action == close
          ? transput.files.push_back(file_named(key.text == "FILE" ? value : operand))
          : list.push_back(operand);
    } else if (key.text == "FILE") {
      transput.files = {file_named(value)};
    } else if (reads && (key.text == "END" || key.text == "ERR")) {
      compiled.exits[key.text == "END" ? 0 : 1] = value;
    } else if (pictured && key.text == "PICTURE") {
      if (!pictures_.contains(value.text))
        throw Fault{value, "no PICTURE has the label " + value.quoted()};
      transput.picture = pictures_.at(value.text);
    } else if (!pictured || key.text != "LINES") {
      throw Fault{key, std::string(statement.info->name) + " has no option " + key.quoted()};
    }
  }
  if (transput.files.empty()) transput.files = {file_named(statement.word.part(0, 0))};
  add_items(list, reads, 0, transput.items);
  if (pictured && transput.picture == none) transput.picture = add_picture(statement.picture);
  const bool of_one_text = transput.action == get_line || (transput.action == put && !pictured);
  if (of_one_text && (transput.items.size() != 1 || !code_.nodes[transput.items[0].value].text))
    throw Fault{statement.word, std::string(statement.info->name) + " needs one text"};
  if (of_one_text && transput.action == put) transput.picture = add_picture("*\n");
  if (reads && transput.items.empty()) throw Fault{statement.word, "nothing is named to read into"};
  compiled.index = static_cast<std::uint32_t>(code_.transputs.size());
  code_.transputs.push_back(std::move(transput));
  return compiled;
}

}  // namespace tidewarp::gpss::detail
