#include "tools/app/cli/syntax.hpp"

#include <CLI/CLI.hpp>
#include <cstdio>
#include <sstream>

#include "tidewarp/app/detail/text.hpp"
#include "tidewarp/app/parameters.hpp"
#include "tools/app/io/files.hpp"
#include "tools/app/io/process.hpp"

namespace tidewarp::program {
namespace {

using app::InputError;
using app::detail::unknown_name;

/// CLI11 is told to let unknown words through, so that the nearest known one can be suggested.
void refuse_extras(const CLI::App& parser) {
  for (const std::string& word : parser.remaining()) {
    std::vector<std::string> known;
    if (word == "--") continue;
    if (word.starts_with('-')) {
      for (const CLI::Option* option : parser.get_options()) {
        if (option->nonpositional()) known.push_back(option->get_name());
      }
      throw InputError(unknown_name("option", word.substr(0, word.find('=')), known));
    }
    for (const CLI::App* command : parser.get_subcommands({})) known.push_back(command->get_name());
    if (!known.empty()) throw InputError(unknown_name("command", word, known));
    throw InputError("unexpected argument '" + word + "'" +
                     (word.find('=') == std::string::npos ? "" : "; put --set before it"));
  }
}

int dispatch(const CommandLine& line, int count, const char* const* arguments) {
  CLI::App parser(line.about, line.program);
  parser.set_version_flag("--version", line.version);
  parser.allow_extras()->require_subcommand(0, 1);
  std::vector<std::pair<const CLI::App*, Command::Action>> actions;
  for (const Command& command : line.commands) {
    CLI::App& part = *parser.add_subcommand(command.name, command.help);
    actions.emplace_back(&part, command.declare(Syntax(part)));
  }
  Syntax(parser).example(line.example);

  try {
    parser.parse(count, arguments);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    parser.exit(request, text, text);
    print(text.str());
    return exit_done;
  } catch (const CLI::ParseError& error) {
    throw InputError(error.what());
  }
  refuse_extras(parser);
  for (const auto& [part, action] : actions) {
    if (!part->parsed()) continue;
    refuse_extras(*part);
    return action();
  }
  std::fputs(parser.help().c_str(), stderr);
  return exit_bad_usage;
}

int fail(const std::string& program, int status) {
  std::string message = program + ": " + current_error();
  if (!message.ends_with('\n')) message += '\n';
  std::fputs(message.c_str(), stderr);
  return status;
}

}  // namespace

void Syntax::argument(Text name, Text help, std::string& target) {
  command_->add_option(name, target, help)->type_name("");
}

void Syntax::flag(Text name, Text help, bool& target) { command_->add_flag(name, target, help); }

void Syntax::value(Text name, Text shown, Text help, Reader read) {
  const auto each = [name, read = std::move(read)](const CLI::results_t& texts) {
    for (Text text : texts) read(name, text);
    return true;
  };
  CLI::Option* option = command_->add_option(name, each, help)->type_name(shown)->take_all();
  if (shown.starts_with('[')) option->type_size(0, 1);
}

void Syntax::path(Text name, Text shown, Text help, std::string& target) {
  value(name, shown, help, [&target](Text option, Text text) {
    if (text.empty() || text == "-" || text.starts_with("--")) {
      throw InputError(option + " needs a file's name, not '" + text + "'");
    }
    target = text;
  });
}

void Syntax::example(Text command_line) { command_->footer("Try: " + command_line); }

bool Syntax::given(Text name) const { return command_->count(name) > 0; }

int carry_out(const CommandLine& line, int count, const char* const* arguments) {
  handle_signals();
  try {
    return dispatch(line, count, arguments);
  } catch (const InputError&) {
    return fail(line.program, exit_bad_usage);
  } catch (...) {
    return fail(line.program, exit_failed);
  }
}

}  // namespace tidewarp::program
