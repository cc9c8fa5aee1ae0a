#include "tools/program/new/new_project.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>
#include <memory>

#include "tidewarp/app/parameters.hpp"
#include "tools/app/io/files.hpp"
#include "tools/app/io/process.hpp"
#include "tools/app/report/page.hpp"
#include "tools/program/new/templates.hpp"

namespace tidewarp::program {
namespace {

using app::InputError;

constexpr std::size_t longest_name = 64;

/// What CMake, Make and Ninja keep for a target or a file of their own in a build folder.
constexpr auto reserved_names = std::to_array<std::string_view>({"ALL_BUILD",
                                                                 "CMakeFiles",
                                                                 "GNUmakefile",
                                                                 "INSTALL",
                                                                 "Makefile",
                                                                 "PACKAGE",
                                                                 "RUN_TESTS",
                                                                 "ZERO_CHECK",
                                                                 "all",
                                                                 "clean",
                                                                 "cmake_check_build_system",
                                                                 "cmake_force",
                                                                 "default_target",
                                                                 "depend",
                                                                 "edit_cache",
                                                                 "help",
                                                                 "install",
                                                                 "list_install_components",
                                                                 "makefile",
                                                                 "package",
                                                                 "package_source",
                                                                 "preinstall",
                                                                 "rebuild_cache",
                                                                 "test"});

bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

void check_name(const std::string& name) {
  if (name.empty()) throw InputError("new needs the project's name, as in 'tidewarp new ring'");
  const auto fits = [](char c) {
    return is_letter(c) || (c >= '0' && c <= '9') || c == '_' || c == '-';
  };
  if (!is_letter(name.front()) || !std::ranges::all_of(name, fits) || name.size() > longest_name) {
    throw InputError(fmt::format(
        "'{}' is not fit for a target's name: give a letter, and then letters, digits, _ or -, {} "
        "at most. The project is made in the current folder",
        pages::one_line(name), longest_name));
  }
  const bool ours = name == "tidewarp" || name.starts_with("tidewarp_");
  if (ours || std::ranges::count(reserved_names, name) > 0) {
    throw InputError(fmt::format("'{}' is not fit for a target's name, since {} uses it", name,
                                 ours ? "Tidewarp" : "the build system"));
  }
}

/// It lies at one path from the program, in the build folder and once installed.
std::string package_folder() {
  const std::filesystem::path folder = beside_program(TIDEWARP_PACKAGE_FOLDER);
  if (!std::filesystem::exists(folder / "tidewarp-config.cmake")) {
    throw std::runtime_error("Tidewarp's CMake package is not at '" + folder.string() +
                             "'; run the program from its installed tree, or from a build folder "
                             "with TIDEWARP_INSTALL on");
  }
  return folder;
}

/// As the inside of a quoted argument of CMake.
std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (c == '\\' || c == '"' || c == '$' || c == ';') result += '\\';
    result += c;
  }
  return result;
}

std::string replaced(std::string_view text, std::string_view old, std::string_view fresh) {
  std::string result;
  for (std::size_t at = 0; (at = text.find(old)) != std::string_view::npos;) {
    result.append(text.substr(0, at)).append(fresh);
    text.remove_prefix(at + old.size());
  }
  return result.append(text);
}

using Files = std::vector<std::pair<std::string, std::string>>;

/// Makes the folder with all of these names and contents, or leaves nothing.
void make_folder(const std::string& folder, const Files& files) {
  if (mkdir(folder.c_str(), 0777) != 0) {
    throw InputError(errno == EEXIST ? "'" + folder + "' exists already, and is left as it is"
                                     : file_error("make", folder));
  }
  try {
    for (const auto& [name, text] : files) {
      OutputFile(std::filesystem::path(folder) / name).finish(text);
    }
  } catch (...) {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
    throw;
  }
}

int new_project(const std::string& name, bool devs) {
  check_name(name);
  const std::string project = replaced(replaced(templates::project, "%NAME%", name), "%PACKAGE%",
                                       escaped(package_folder()));
  const std::string model =
      replaced(devs ? templates::devs_model : templates::plain_model, "\"ring\"", '"' + name + '"');
  make_folder(name,
              {{"CMakeLists.txt", project}, {name + ".cpp", model}, {".gitignore", "/build/\n"}});
  print(fmt::format(
      "Made {0}/{0}.cpp, a ring of queues {1}, and {0}/CMakeLists.txt. Next:\n\n"
      "  cmake -S {0} -B {0}/build && cmake --build {0}/build\n"
      "  {0}/build/{0} run --verify\n"
      "  {0}/build/{0} sweep --vary jobs=1,2,4,8 --replications 3 --report {0}/sweep.html\n",
      name, devs ? "in DEVS" : "as plain LPs"));
  return exit_done;
}

}  // namespace

Command::Action declare_new(Syntax syntax) {
  struct Wish {
    std::string name;
    bool devs = false;
  };
  const auto wish = std::make_shared<Wish>();
  syntax.argument("NAME", "Of the folder, the program and the model", wish->name);
  syntax.flag("--devs", "Write the model in DEVS, not as plain LPs", wish->devs);
  syntax.example("tidewarp new ring");
  return [wish] { return new_project(wish->name, wish->devs); };
}

}  // namespace tidewarp::program
