#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "tools/app/io/values.hpp"

namespace CLI {
class App;
}

namespace tidewarp::program {

/// The arguments and options of one command. Their targets must outlive the parsing.
class Syntax {
 public:
  using Text = const std::string&;
  /// Checks a value and stores it. If the option is repeated, it gets each value in turn.
  using Reader = std::function<void(Text option, Text text)>;

  explicit Syntax(CLI::App& command) : command_(&command) {}

  void argument(Text name, Text help, std::string& target);
  void flag(Text name, Text help, bool& target);
  /// If `shown` is in square brackets the value may be left out, and `read` gets no text.
  void value(Text name, Text shown, Text help, Reader read);
  void path(Text name, Text shown, Text help, std::string& target);
  void example(Text command_line);

  template <class Number>
  void whole(Text name, Text shown, Text help, Number& target, std::uint64_t least,
             std::uint64_t most = std::numeric_limits<Number>::max()) {
    value(name, shown, help, [&target, least, most](Text option, Text text) {
      target = static_cast<Number>(whole_value(option, text, least, most));
    });
  }

  /// `choices` are in the order of the enumeration.
  template <class Enum>
  void choice(Text name, Text help, Enum& target, const std::vector<std::string>& choices) {
    std::string all;
    for (Text one : choices) all += (all.empty() ? "" : "|") + one;
    value(name, all, help, [&target, choices](Text option, Text text) {
      target = static_cast<Enum>(choice_value(option.substr(2), text, choices));
    });
  }

  /// After the parsing: whether the user gave the option.
  [[nodiscard]] bool given(Text name) const;

 private:
  CLI::App* command_;
};

struct Command {
  /// Carries the command out, and returns the exit status.
  using Action = std::function<int()>;

  std::string name;
  std::string help;
  /// Declares the options, and returns what is to be done once they have been read.
  std::function<Action(Syntax)> declare;
};

struct CommandLine {
  std::string program;
  std::string about;
  std::string version;
  std::string example;
  std::vector<Command> commands;
};

/// Reads the arguments, and carries out the command that they name. An error becomes a message on
/// standard error and an exit status.
int carry_out(const CommandLine& line, int count, const char* const* arguments);

}  // namespace tidewarp::program
