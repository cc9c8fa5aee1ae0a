#include "tools/app/trace/type_names.hpp"

#include <boost/core/demangle.hpp>
#include <charconv>
#include <string_view>
#include <vector>

namespace tidewarp::program {
namespace {

/// Text as a template's argument, such as a DEVS port's name, is spelt `(char)105, (char)110`.
std::string quoted_text(std::string_view codes) {
  constexpr std::string_view cast = "(char)";
  std::string text = "'";
  for (std::size_t at = 0; (at = codes.find(cast)) != std::string_view::npos;) {
    codes.remove_prefix(at + cast.size());
    int code = 0;
    std::from_chars(codes.begin(), codes.end(), code);
    if (code != 0) text += static_cast<char>(code);
  }
  return text + '\'';
}

}  // namespace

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
    if (const std::size_t end = full.find("}}", i);
        end != std::string::npos && full.compare(i, 7, "{char [") == 0) {
      name.resize(starts.back());
      name += quoted_text(std::string_view(full).substr(i, end - i));
      i = end + 1;
      continue;
    }
    if (full.compare(i, 2, " >") != 0) name += full[i];
    if (full[i] == '<' || full[i] == '(') starts.push_back(name.size());
    if ((full[i] == '>' || full[i] == ')') && starts.size() > 1) starts.pop_back();
    if (name.ends_with(", ")) starts.back() = name.size();
  }
  return name;
}

}  // namespace tidewarp::program
