#include "files.hpp"

#include <algorithm>
#include <utility>

#include "../read/encoding.hpp"
#include "../read/source.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr std::size_t max_output_bytes = std::size_t{256} << 20;
constexpr std::size_t max_written_files = 1000;

}  // namespace

/// A file that has no FILEDEF goes by its label.
Files::Files(const Code& code, std::function<std::string()> keyboard)
    : code_(code), keyboard_(std::move(keyboard)) {
  for (const LogicalFile& file : code.files) bindings_.push_back({file.name});
}

void Files::define(std::uint32_t file, const std::string& path, bool append) {
  try {
    bindings_[file] = {Folder::confined(path.substr(0, path.find_last_not_of(' ') + 1)), append};
  } catch (const FileError& error) {
    throw Failure(error.what());
  }
}

void Files::check_writable(std::uint32_t file) const {
  if (file == 0) return;
  if (bindings_[file].input)
    throw Failure("file " + code_.files[file].name + " is being read; CLOSE it first");
  try {
    code_.folder.check_writable(bindings_[file].path);
  } catch (const FileError& error) {
    throw Failure(error.what());
  }
}

std::uint32_t Files::open_for_writing(const Binding& binding) {
  auto known = std::ranges::find(written_, binding.path, &File::name);
  if (known == written_.end()) {
    if (written_.size() == max_written_files)
      throw Failure("the program writes more files than the limit of " +
                    std::to_string(max_written_files));
    known = written_.insert(known, {binding.path, {}, binding.append});
  }
  if (!binding.append) *known = {binding.path, {}, false};
  return static_cast<std::uint32_t>(known - written_.begin());
}

void Files::count_bytes(std::size_t count) {
  bytes_ += count;
  if (bytes_ > max_output_bytes)
    throw Failure("the program writes more than the limit of " +
                  std::to_string(max_output_bytes >> 20) + " MiB");
}

void Files::replace(const std::string& path, const std::string& text) {
  if (const auto known = std::ranges::find(written_, path, &File::name); known != written_.end()) {
    bytes_ -= known->text.size();
  } else {
    try {
      code_.folder.check_writable(path);
    } catch (const FileError& error) {
      throw Failure(error.what());
    }
  }
  count_bytes(text.size());
  const std::uint32_t output = open_for_writing({path});
  written_[output].text = text;
}

void Files::write(std::uint32_t file, std::string_view text) {
  count_bytes(text.size());
  Binding& binding = bindings_[file];
  if (file != 0 && binding.output == none) {
    check_writable(file);
    binding.output = open_for_writing(binding);
  }
  (file == 0 ? screen_ : written_[binding.output].text) += text;
}

void Files::close(std::uint32_t file) {
  bindings_[file].output = none;
  bindings_[file].input.reset();
}

std::shared_ptr<const std::string> Files::text_of(std::uint32_t file) {
  Binding& binding = bindings_[file];
  if (binding.input) return binding.input;
  if (binding.output != none)
    throw Failure("file " + code_.files[file].name + " is being written; CLOSE it first");
  if (file == 0 && !keyboard_) throw Failure("there is no keyboard to read from; name a FILE=");
  const auto own = std::ranges::find(written_, binding.path, &File::name);
  try {
    std::string text;
    if (file == 0) {
      text = decode(keyboard_());
    } else if (own == written_.end() ||
               (own->append && code_.folder.check_writable(binding.path))) {
      text = decode(code_.folder.read(binding.path, max_file_bytes));
    }
    if (file != 0 && own != written_.end()) text += own->text;
    return binding.input = std::make_shared<const std::string>(std::move(text));
  } catch (const UnreadableFile& error) {
    throw Failure("cannot read '" + binding.path + "': " + error.what());
  } catch (const std::runtime_error& error) {
    throw Failure(error.what());
  }
}

void save_files(const std::vector<File>& files, const Folder& folder,
                const std::string& subfolder) {
  for (const File& file : files) {
    const std::string path = subfolder.empty() ? file.name : subfolder + "/" + file.name;
    if (!file.append || !folder.check_writable(file.name)) {
      folder.write(path, file.text);
      continue;
    }
    const std::string before = folder.read(file.name, max_output_bytes);
    if (before.size() > max_output_bytes)
      throw FileError("'" + file.name + "' is too large to add to");
    folder.write(path, before + file.text);
  }
}

}  // namespace tidewarp::gpss::detail
