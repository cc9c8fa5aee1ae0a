#pragma once

#include <cstddef>

// Null unless the program has jemalloc.
extern "C" [[gnu::weak]] int mallctl(const char* name, void* old_value, std::size_t* old_size,
                                     void* new_value, std::size_t new_size);

namespace tidewarp::detail {

inline bool has_jemalloc() { return &mallctl != nullptr; }

}  // namespace tidewarp::detail
