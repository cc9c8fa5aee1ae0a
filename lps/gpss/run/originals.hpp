#pragma once

#include <map>
#include <mutex>
#include <string>

#include "../read/folder.hpp"

namespace tidewarp::gpss::detail {

/// The files that data streams open, as they were before the run. OPEN may compute a name, so these
/// cannot be read ahead. Each is read once, and an event that is repeated finds the same text.
class Originals {
 public:
  /// Empty if there is no such file. Throws std::runtime_error.
  const std::string& text_of(const Folder& folder, const std::string& path);

 private:
  std::mutex mutex_;
  std::map<std::string, std::string> texts_;
};

}  // namespace tidewarp::gpss::detail
