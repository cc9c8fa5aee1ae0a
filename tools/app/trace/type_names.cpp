#include "tools/app/trace/type_names.hpp"

#include <boost/core/demangle.hpp>
#include <vector>

namespace tidewarp::program {

std::string short_name(const std::type_info& type) {
  const std::string full = boost::core::demangle(type.name());
  std::string name;
  // For each depth of brackets, where in `name` the type that is being read began.
  std::vector<std::size_t> starts{0};
  for (std::size_t i = 0; i < full.size(); ++i) {
    if (full.compare(i, 2, "::") == 0) {
      name.resize(starts.back());
      ++i;
      continue;
    }
    name += full[i];
    if (full[i] == '<' || full[i] == '(') starts.push_back(name.size());
    if ((full[i] == '>' || full[i] == ')') && starts.size() > 1) starts.pop_back();
    if (name.ends_with(", ")) starts.back() = name.size();
  }
  return name;
}

}  // namespace tidewarp::program
