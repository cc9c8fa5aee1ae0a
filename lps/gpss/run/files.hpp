#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "../compile/code.hpp"

namespace tidewarp::gpss::detail {

/// The files as one run sees them. What it writes stays here until it is over, so that a run can be
/// repeated and finds the folder as it was. No handler uses it. Throws Failure.
class Files {
 public:
  Files(const Code& code, std::function<std::string()> keyboard);

  void define(std::uint32_t file, const std::string& path, bool append);
  void check_writable(std::uint32_t file) const;
  void write(std::uint32_t file, std::string_view text);
  void close(std::uint32_t file);
  /// Gives a file its whole text, as the CLOSE of a data stream does.
  void replace(const std::string& path, const std::string& text);
  std::shared_ptr<const std::string> text_of(std::uint32_t file);

  std::vector<File>& written() { return written_; }
  std::string& screen() { return screen_; }

 private:
  struct Binding {
    std::string path;
    bool append = false;
    std::uint32_t output = none;                 // in `written_`, while it is open for writing
    std::shared_ptr<const std::string> input{};  // while it is open for reading
  };

  std::uint32_t open_for_writing(const Binding& binding);
  void count_bytes(std::size_t count);

  const Code& code_;
  std::function<std::string()> keyboard_;
  std::vector<Binding> bindings_;
  std::vector<File> written_;
  std::string screen_;
  std::size_t bytes_ = 0;
};

/// Writes files in the folder, or in a folder within it. Throws FileError.
void save_files(const std::vector<File>& files, const Folder& folder, const std::string& subfolder);

}  // namespace tidewarp::gpss::detail
