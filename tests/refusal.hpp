#pragma once

#include <gtest/gtest.h>

#include <exception>
#include <functional>
#include <initializer_list>
#include <string_view>

namespace tidewarp::test {

/// Whether `action` throws an `Error` whose message holds each of `parts`.
template <class Error>
testing::AssertionResult refuses(const std::function<void()>& action,
                                 std::initializer_list<std::string_view> parts = {}) {
  try {
    action();
  } catch (const Error& error) {
    for (const std::string_view part : parts) {
      if (std::string_view(error.what()).find(part) == std::string_view::npos) {
        return testing::AssertionFailure() << "'" << error.what() << "' lacks '" << part << "'";
      }
    }
    return testing::AssertionSuccess();
  } catch (const std::exception& other) {
    return testing::AssertionFailure() << "another type was thrown: " << other.what();
  }
  return testing::AssertionFailure() << "nothing was thrown";
}

}  // namespace tidewarp::test
