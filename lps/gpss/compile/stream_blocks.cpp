#include "stream_blocks.hpp"

#include <cstddef>
#include <string>

#include "block_operands.hpp"
#include "expression_parser.hpp"

namespace tidewarp::gpss::detail {

void complete_stream_block(const Statement& statement, Block& block, Symbols& symbols) {
  Code& code = symbols.code();
  code.keep_text();
  if (block.verb != Verb::open && block.verb != Verb::write) return;
  ExpressionParser parser(symbols);
  const Field text = statement.operand(0);
  block.operand[0] = parser.as_text(parser.text_or_number(text), text);
  const Field mode = statement.operand(3);
  if (!mode.empty() && mode.text != "ON" && mode.text != "OFF") reject_word(mode, "ON or OFF");
  if (mode.text == "OFF") block.form = Form::replacing;

  const Node& name = code.nodes[block.operand[0]];
  if (block.verb != Verb::open || name.operation != Operation::literal) return;
  try {
    const std::string& path = code.texts[static_cast<std::size_t>(name.value)];
    if (!path.empty()) Folder::confined(path);
  } catch (const FileError& error) {
    throw Fault{text, error.what()};
  }
}

}  // namespace tidewarp::gpss::detail
