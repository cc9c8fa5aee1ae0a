#include "tools/app/catalog.hpp"

#include <algorithm>
#include <filesystem>

#include "tools/app/run/job.hpp"

namespace tidewarp::program {

std::string Catalog::file_of(const std::string& source) const {
  if (!read_file || std::ranges::count(models, source, &app::Model::name) > 0) return "";
  std::error_code ignored;
  const bool like_a_path = source.find_first_of("./") != std::string::npos;
  return like_a_path || std::filesystem::is_regular_file(source, ignored) ? source : "";
}

LoadedModel Catalog::load(const std::string& source) const {
  if (source.empty() && has_one_model()) return {models.front()};
  if (!file_of(source).empty()) {
    const std::string bytes = read_file(source);
    return {model_of_file(source, bytes), hex_digest(stable_hash(bytes))};
  }
  std::vector<std::string> names;
  for (const app::Model& model : models) {
    if (model.name == source) return {model};
    names.push_back(model.name);
  }
  throw app::InputError(app::detail::unknown_name("model", source, names));
}

}  // namespace tidewarp::program
