#include "bytes/shapes.hpp"

#include <algorithm>
#include <array>
#include <boost/crc.hpp>
#include <unordered_map>
#include <vector>

#include "support/text.hpp"
#include "tidewarp/snapshot_error.hpp"

namespace tidewarp::detail {
namespace {

/// A type that holds itself is spelt as the depth at which it began.
void spell(const Form& form, std::vector<const Form*>& outer, std::string& text) {
  const auto found = std::ranges::find(outer, &form);
  if (found != outer.end()) {
    text += '^' + std::to_string(found - outer.begin()) + ';';
    return;
  }
  outer.push_back(&form);
  text += form.kind + std::to_string(form.extent) + '(';
  for (const FormOf part : form.parts) spell(part(), outer, text);
  text += ')';
  outer.pop_back();
}

void find_flaw(const Form& form, const Form* holder, std::vector<const Form*>& seen) {
  if (std::ranges::count(seen, &form) > 0) return;
  seen.push_back(&form);
  const Form* const inner = std::string_view(form.kind) == "record" ? &form : holder;
  for (const FormOf part : form.parts) find_flaw(part(), inner, seen);
  if (form.flaw != Flaw::none) refuse_type(form, form.flaw, holder);
}

}  // namespace

std::uint32_t checksum(std::string_view bytes, std::uint32_t before) {
  // Boost takes the remainder to go on from with its bits in the other order.
  std::uint32_t remainder = 0;
  for (unsigned bit = 0; bit < 32; ++bit) remainder |= (~before >> bit & 1U) << (31U - bit);
  boost::crc_32_type crc(remainder);
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

/// For a type that is declared within a lambda, GCC writes `{lambda(int)#1}` and Clang `$_0`.
std::string stable_name(const std::type_info& type) {
  std::string name = demangled(type.name());
  for (std::size_t at = 0; (at = name.rfind("{lambda(")) != std::string::npos;) {
    const std::size_t end = name.find('}', name.find('#', at));
    name.replace(at, end == std::string::npos ? end : end + 1 - at, "lambda");
  }
  for (std::size_t at = 0; (at = name.find("$_")) != std::string::npos;)
    name.replace(at, name.find_first_not_of("0123456789", at + 2) - at, "lambda");
  return name;
}

std::uint32_t shape_of(const Form& form) {
  thread_local std::unordered_map<const Form*, std::uint32_t> known;
  if (const auto found = known.find(&form); found != known.end()) return found->second;
  std::vector<const Form*> outer;
  std::string text;
  spell(form, outer, text);
  return known[&form] = checksum(text);
}

void refuse_type(const Form& form, Flaw flaw, const Form* holder) {
  const std::string function =
      "'template <class Archive> void serialize(Archive& archive) { archive(a, b); }'";
  const std::array<std::string, 7> causes = {
      "",
      "it is no aggregate whose members can be listed. Give it, or the class that holds it, " +
          function,
      "its serialize is a base class's, which would leave out its own members. Give it " + function,
      "it is a pointer, and only a null one or one into data from Simulation::share means anything "
      "to another process. Hold a value or an index, or leave it out of a serialize function",
      "one cannot be made to load into. Give the message or the element a default constructor",
      "its ordering or hashing has state",
      "it has a bit-field, a reference or a packed member. Give it " + function};
  const std::string within =
      holder == nullptr || holder == &form ? "" : ", in " + stable_name(*holder->info) + ',';
  throw SnapshotError(
      "the type " + stable_name(*form.info) + within +
      " cannot be saved or sent to another rank: " + causes.at(static_cast<std::size_t>(flaw)));
}

void check_form(const Form& form) {
  std::vector<const Form*> seen;
  find_flaw(form, nullptr, seen);
}

}  // namespace tidewarp::detail
