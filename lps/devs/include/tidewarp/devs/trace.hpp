#pragma once

#include <sstream>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "tidewarp/types.hpp"

namespace tidewarp::devs {

namespace detail {

/// The shortest text that reads back as `number`.
std::string number_text(double number);

template <class T>
std::string text_of(const T& value) {
  if constexpr (std::is_floating_point_v<T>) {
    return number_text(static_cast<double>(value));
  } else if constexpr (std::is_integral_v<T>) {
    return std::to_string(value);
  } else if constexpr (requires(std::ostream& out) { out << value; }) {
    std::ostringstream out;
    out << value;
    return out.str();
  } else {
    return {};
  }
}

}  // namespace detail

struct Variable {
  std::string name;
  std::string value;

  bool operator==(const Variable&) const = default;
};

/// What an atomic's `describe` fills in.
class Variables {
 public:
  explicit Variables(std::vector<Variable>& list) : list_(&list) {}

  /// A number is written exactly, another type through its `operator<<`, or else as no text.
  template <class T>
  void add(std::string_view name, const T& value) {
    list_->push_back({std::string(name), detail::text_of(value)});
  }

 private:
  std::vector<Variable>* list_;
};

/// One entry of a model's trajectory.
struct Record {
  enum class Kind { initial, internal, external, confluent, port };

  Time time = 0;
  Kind kind = Kind::initial;
  /// The component's full path, such as `top.line3.buffer`.
  std::string path{};
  /// For a transition: the time since the atomic's last one.
  Time elapsed = 0;
  /// The atomic's new state, as it describes it; or the one port, by name, and the value on it.
  std::vector<Variable> variables{};

  bool operator==(const Record&) const = default;
};

}  // namespace tidewarp::devs
