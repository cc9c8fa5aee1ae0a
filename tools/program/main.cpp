#include "models/catalog.hpp"
#include "models/gpss/gpss_models.hpp"
#include "tools/app/cli/model_commands.hpp"
#include "tools/program/new/new_project.hpp"
#include "tools/program/study/studies.hpp"

int main(int count, char** arguments) {
  namespace program = tidewarp::program;
  namespace models = tidewarp::models;
  const program::Catalog catalog{models::catalog(), models::read_gpss_file,
                                 models::gpss_file_model};
  program::CommandLine line = program::model_commands("tidewarp", catalog, "chcs");
  line.about = "Tidewarp runs discrete-event models on a multithreaded Time Warp kernel.";
  line.commands.push_back({"study", "Repeat a paper's study", program::declare_study});
  line.commands.push_back({"new", "Make a project for a model of your own", program::declare_new});
  return program::carry_out(line, count, arguments);
}
