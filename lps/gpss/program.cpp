#include <memory>
#include <optional>
#include <utility>

#include "compile/compiler.hpp"
#include "compile/placement.hpp"
#include "run/runner.hpp"
#include "tidewarp/gpss.hpp"
#include "tidewarp/simulation.hpp"

namespace tidewarp::gpss {

Program::Program(std::string_view bytes, std::string name, const Overrides& overrides) {
  detail::Source source(bytes, std::move(name));
  detail::Code code = detail::compile(source, overrides);
  detail::place(code);
  code_ = std::make_shared<const detail::Code>(std::move(code));
}

Dialect Program::dialect() const { return code_->dialect; }
Mode Program::mode() const { return code_->mode; }
std::size_t Program::lps() const { return code_->lps.size(); }
const std::vector<Constant>& Program::constants() const { return code_->constants; }
const std::vector<std::string>& Program::notes() const { return code_->notes; }
const std::vector<std::string>& Program::warnings() const { return code_->warnings; }
std::string Program::explain() const { return detail::explain(*code_); }

Results Program::run(const Options& options, Time end) const {
  std::optional<Simulation> simulation;
  return run(Environment{[&]() -> Simulation& { return simulation.emplace(options); }, end});
}

Results Program::run(const Environment& environment) const {
  const auto files = std::make_shared<detail::Files>(*code_, environment.keyboard);
  const auto hand_over = [&] {
    if (files->written().empty()) return;
    environment.output ? environment.output(std::move(files->written())) : save(files->written());
  };
  Results results;
  try {
    results = detail::run_controls(code_, environment, files);
  } catch (const RunError&) {
    hand_over();  // what led up to a failure is what the user will want to read
    throw;
  }
  hand_over();
  return results;
}

void Program::save(const std::vector<File>& files, const std::string& subfolder) const {
  detail::save_files(files, code_->folder, subfolder);
}

}  // namespace tidewarp::gpss
