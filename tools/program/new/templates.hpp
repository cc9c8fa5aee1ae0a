#pragma once

#include <string_view>

namespace tidewarp::program::templates {

/// `%NAME%` stands for the project's name, and `%PACKAGE%` for the folder of Tidewarp's package.
extern const std::string_view project;

// Two of the examples. Each names its model `"ring"`.
extern const std::string_view plain_model;
extern const std::string_view devs_model;

}  // namespace tidewarp::program::templates
