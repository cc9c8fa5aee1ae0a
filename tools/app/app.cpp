#include "tidewarp/app.hpp"

#include "tools/app/cli/model_commands.hpp"

namespace tidewarp::app {

int detail::run_main(int argc, const char* const* argv, std::string name, std::vector<Model> models,
                     const char* mpi_module) {
  const program::Catalog catalog{std::move(models)};
  const Model sample = catalog.models.empty() ? Model{"MODEL"} : catalog.models.front();
  program::CommandLine line = program::model_commands(name, catalog, sample.name, mpi_module);
  if (catalog.has_one_model() && !sample.version.empty()) name += ' ' + sample.version;
  line.version = name + ", on " + line.version;
  return program::carry_out(line, argc, argv);
}

}  // namespace tidewarp::app
