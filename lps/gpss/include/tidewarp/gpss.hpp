#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "tidewarp/gpss_report.hpp"
#include "tidewarp/options.hpp"
#include "tidewarp/report.hpp"

namespace tidewarp {
class Simulation;
}

namespace tidewarp::gpss {

namespace detail {
struct Code;
}

enum class Dialect { h, world };

enum class Mode {
  exact,     ///< One LP, the numbered random streams and the original's order of ties.
  parallel,  ///< Many LPs, and a random stream for each block.
};

struct Diagnostic {
  std::size_t line = 0;    ///< From 1; 0 for the file as a whole.
  std::size_t column = 0;  ///< In characters, from 1; 0 for the line as a whole.
  std::string message;
  std::string text;  ///< Of the line.
};

/// The program cannot be read, or cannot run as written. `what()` lists all that was found.
class SourceError : public std::invalid_argument {
 public:
  SourceError(const std::string& file, std::vector<Diagnostic> errors);
  [[nodiscard]] const std::vector<Diagnostic>& errors() const { return *errors_; }

 private:
  std::shared_ptr<const std::vector<Diagnostic>> errors_;
};

/// A name defined by EQU.
struct Constant {
  std::string name;
  double value = 0;
};

/// What may be changed about a program without editing it.
struct Overrides {
  /// The default is guessed from the text.
  std::optional<Dialect> dialect{};
  /// The default is exact for GPSS/H, and else parallel.
  std::optional<Mode> mode{};
  /// The count of every START. A program that has none gets one at its end.
  std::optional<std::int64_t> start{};
  std::vector<Constant> constants{};
  /// The most transactions that may be alive on one LP.
  std::int64_t max_transactions = 2'000'000;
  /// The one folder in which the program may read and write. By default it may use no file.
  std::string folder{};
};

/// The bytes of a file, for `Program`. Throws `SourceError`.
std::string read_file(const std::string& path);

/// One step of the committed trajectory.
struct Change {
  Time time = 0;
  std::string subject;    ///< "block 3 (SEIZE)", "queue LINE"
  std::string_view what;  ///< "transaction", "contents" or "value"
  double value = 0;
};

/// What a run wrote to one file.
struct File {
  std::string name;  ///< A path within the program's folder.
  std::string text;
  bool append = false;  ///< It goes after what the file held before the run.
  bool operator==(const File&) const = default;
};

/// Where a program runs.
struct Environment {
  /// Gives an empty simulation: once at first, and again after each CLEAR, when the last one is no
  /// longer used.
  std::function<Simulation&()> new_simulation;
  /// Only events before this time run. The START that reaches it is the last.
  Time end = never;
  std::function<void(const Change&)> trace{};
  /// If set, it is called in place of the simulation's `run_until`.
  std::function<Report(Simulation&, Time end)> simulate{};
  /// If set, it is given the files in place of `Program::save`: once, when the run ends or fails.
  std::function<void(std::vector<File>)> output{};
  /// Gives all the input of the GETLIST statements that name no file.
  std::function<std::string()> keyboard{};
};

struct Results {
  /// What Time Warp did on one LP. Unlike the reports, it depends on the schedule.
  struct Lp : Statistics {
    std::string name;
  };

  /// One for each START that ran.
  std::vector<StandardReport> reports;
  std::vector<Lp> lps;
  /// What PUTPIC and PUTSTRING wrote to no file.
  std::string screen{};
  /// What there is to know about this run, beyond `Program::notes`.
  std::vector<std::string> notes{};
};

/// A compiled GPSS program. It never changes, so copies are cheap and threads may share it.
class Program {
 public:
  /// Takes the bytes of a GPSS World file, RTF or text. `name` is for messages. Throws
  /// `SourceError`.
  Program(std::string_view bytes, std::string name, const Overrides& overrides = {});

  [[nodiscard]] Dialect dialect() const;
  [[nodiscard]] Mode mode() const;
  [[nodiscard]] std::size_t lps() const;
  [[nodiscard]] const std::vector<Constant>& constants() const;
  /// What was passed over in the text, such as the lines after END, and then the warnings.
  [[nodiscard]] const std::vector<std::string>& notes() const;
  /// Likely slips, each with its line.
  [[nodiscard]] const std::vector<std::string>& warnings() const;
  /// Which blocks and entities share an LP, and why.
  [[nodiscard]] std::string explain() const;

  /// Carries out the control statements. Throws `SourceError` if the program can be seen never to
  /// end, and `RunError` if it fails.
  [[nodiscard]] Results run(const Options& options = {}, Time end = never) const;
  [[nodiscard]] Results run(const Environment& environment) const;
  /// Writes a run's files in the program's folder, or in `subfolder` of it. Throws
  /// `std::runtime_error`.
  void save(const std::vector<File>& files, const std::string& subfolder = {}) const;

 private:
  std::shared_ptr<const detail::Code> code_;
};

}  // namespace tidewarp::gpss
