#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tidewarp/app/model.hpp"

namespace tidewarp::program {

/// The models that a program can run.
struct Catalog {
  std::vector<app::Model> models;
  /// If set: makes a model of the file that is named in place of one.
  std::function<app::Model(const std::string& path)> read_file{};

  /// Whether a command needs no model's name.
  [[nodiscard]] bool has_one_model() const { return models.size() == 1 && !read_file; }
  /// The file that `source` names; empty for one of `models`.
  [[nodiscard]] std::string file_of(const std::string& source) const;
  /// Throws `InputError`, with the nearest name, if there is no such model.
  [[nodiscard]] app::Model load(const std::string& source) const;
};

}  // namespace tidewarp::program
