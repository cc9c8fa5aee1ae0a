#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tidewarp/app/model.hpp"

namespace tidewarp::program {

struct LoadedModel : app::Model {
  /// Of the bytes that it was made from, if it is a file's. A second reading might give others.
  std::string file_hash{};
};

/// The models that a program can run.
struct Catalog {
  std::vector<app::Model> models;
  /// If set: these read the file that is named in place of a model, and make a model of it.
  std::function<std::string(const std::string& path)> read_file{};
  std::function<app::Model(const std::string& path, std::string bytes)> model_of_file{};

  /// Whether a command needs no model's name.
  [[nodiscard]] bool has_one_model() const { return models.size() == 1 && !read_file; }
  /// The file that `source` names; empty for one of `models`.
  [[nodiscard]] std::string file_of(const std::string& source) const;
  /// Throws `InputError`, with the nearest name, if there is no such model.
  [[nodiscard]] LoadedModel load(const std::string& source) const;
};

}  // namespace tidewarp::program
