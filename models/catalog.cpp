#include "models/catalog.hpp"

#include "models/basic/phold.hpp"
#include "models/basic/single_server.hpp"
#include "models/devs/models.hpp"
#include "models/gpss/gpss_models.hpp"

namespace tidewarp::models {

const std::vector<Model>& catalog() {
  static const std::vector<Model> models = {
      // The benchmark of the kernel.
      phold_model(),

      // Event graphs.
      single_server_model(),

      // DEVS.
      chcs_model(),
      cqn_model(),
      devstone_model(),
      queue_lines_model(),

      // GPSS.
      tugboat_model(),
  };
  return models;
}

const Model& find_model(std::string_view name) {
  std::vector<std::string> names;
  for (const Model& model : catalog()) {
    if (model.name == name) return model;
    names.push_back(model.name);
  }
  throw InputError(unknown_name("model", name, names));
}

}  // namespace tidewarp::models
