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
std::string Program::explain() const { return detail::explain(*code_); }

Results Program::run(const Options& options, Time end) const {
  std::optional<Simulation> simulation;
  return run(Environment{[&]() -> Simulation& { return simulation.emplace(options); }, end});
}

Results Program::run(const Environment& environment) const {
  return detail::run_controls(code_, environment);
}

}  // namespace tidewarp::gpss
