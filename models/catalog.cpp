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

}  // namespace tidewarp::models
