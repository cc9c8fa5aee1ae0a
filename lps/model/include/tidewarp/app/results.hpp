#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace tidewarp::app {

struct Result;

/// Named values, in the order in which they are shown: `{{"jobs", 12}, {"mean_wait", 0.4}}`.
using Results = std::vector<Result>;

/// A number, a truth value, text, further `Results`, or a vector of any of these.
class Value {
 public:
  using Data = std::variant<bool, std::int64_t, std::uint64_t, double, std::string,
                            std::vector<Value>, Results>;

  template <std::integral T>
  Value(T number);
  template <std::floating_point T>
  Value(T number);
  Value(const char* text);
  Value(std::string_view text);
  Value(std::string text);
  Value(Results results);
  template <class T>
  Value(const std::vector<T>& list);

  [[nodiscard]] const Data& data() const { return data_; }

 private:
  Data data_;
};

struct Result {
  std::string name;
  Value value;
};

// These come after `Result`, which must be complete before a `Data` is made.

template <std::integral T>
Value::Value(T number) {
  if constexpr (std::same_as<T, bool>) {
    data_ = number;
  } else if constexpr (std::signed_integral<T>) {
    data_ = std::int64_t{number};
  } else {
    data_ = std::uint64_t{number};
  }
}

template <std::floating_point T>
Value::Value(T number) : data_(static_cast<double>(number)) {}

inline Value::Value(const char* text) : data_(std::string(text)) {}
inline Value::Value(std::string_view text) : data_(std::string(text)) {}
inline Value::Value(std::string text) : data_(std::move(text)) {}
inline Value::Value(Results results) : data_(std::move(results)) {}

template <class T>
Value::Value(const std::vector<T>& list) : data_(std::vector<Value>(list.begin(), list.end())) {}

}  // namespace tidewarp::app
