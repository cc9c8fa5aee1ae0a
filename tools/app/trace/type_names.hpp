#pragma once

#include <string>
#include <typeinfo>

namespace tidewarp::program {

/// A type's name without its namespaces and enclosing classes, such as `Packet<Header>`.
std::string short_name(const std::type_info& type);

}  // namespace tidewarp::program
