#include "originals.hpp"

#include "../read/encoding.hpp"
#include "../read/source.hpp"

namespace tidewarp::gpss::detail {

const std::string& Originals::text_of(const Folder& folder, const std::string& path) {
  const std::scoped_lock lock(mutex_);
  if (const auto known = texts_.find(path); known != texts_.end()) return known->second;
  static const std::string missing;
  if (!folder.has(path)) return missing;
  try {
    return texts_.emplace(path, decode(folder.read(path, max_file_bytes))).first->second;
  } catch (const UnreadableFile& error) {
    throw FileError("cannot read '" + path + "': " + error.what());
  }
}

}  // namespace tidewarp::gpss::detail
