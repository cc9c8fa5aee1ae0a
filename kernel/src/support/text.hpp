#pragma once

#include <exception>
#include <string>
#include <typeinfo>

namespace tidewarp::detail {

/// The shortest text that reads back as `value`, in any locale.
std::string number_text(double value);
std::string demangled(const char* name);
/// A type's name as its author wrote it, without namespaces.
std::string type_text(const std::type_info& type);
std::string exception_text(const std::exception_ptr& exception);

}  // namespace tidewarp::detail
