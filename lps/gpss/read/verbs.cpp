#include "verbs.hpp"

#include <algorithm>
#include <array>

#include "encoding.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr std::string_view file_io = "file input and output";
constexpr std::string_view control_flow = "control flow between runs";
constexpr std::string_view availability = "availability of facilities and storages";
constexpr std::string_view groups = "groups";

constexpr auto verb_table = std::to_array<VerbInfo>({
    {"ADVANCE", Verb::advance, "nn"},
    {"ASSEMBLE", Verb::assemble, "N"},
    {"ASSIGN", Verb::assign, "PKww"},
    {"BLET", Verb::blet, "W"},
    {"BUFFER", Verb::buffer, ""},
    {"COUNT", Verb::count, "PVVvw"},
    {"DEPART", Verb::depart, "Qn"},
    {"ENTER", Verb::enter, "Sn"},
    {"GATE", Verb::gate, "Wb"},
    {"GATHER", Verb::gather, "N"},
    {"GENERATE", Verb::generate, "nnnnnwwww"},
    {"LEAVE", Verb::leave, "Sn"},
    {"LINK", Verb::link, "CWb"},
    {"LOGIC", Verb::logic, "L"},
    {"LOOP", Verb::loop, "PB"},
    {"MARK", Verb::mark, "p"},
    {"MATCH", Verb::match, "B"},
    {"PREEMPT", Verb::preempt, "Fwbpw"},
    {"PRIORITY", Verb::priority, "Nw"},
    {"QUEUE", Verb::queue, "Qn"},
    {"RELEASE", Verb::release, "F"},
    {"RETURN", Verb::return_, "F"},
    {"SAVEVALUE", Verb::savevalue, "XKw"},
    {"SEIZE", Verb::seize, "F"},
    {"SELECT", Verb::select, "PVVvwb"},
    {"SPLIT", Verb::split, "Nbpwwww"},
    {"TABULATE", Verb::tabulate, "Tn"},
    {"TERMINATE", Verb::terminate, "n"},
    {"TEST", Verb::test, "VVb"},
    {"TRANSFER", Verb::transfer, "wwww"},
    {"UNLINK", Verb::unlink, "CBwwvb"},
    {"BVARIABLE", Verb::bvariable, "W"},
    {"EQU", Verb::equ, "Www"},
    {"SYN", Verb::equ, "W"},
    {"FUNCTION", Verb::function, "WW"},
    {"FVARIABLE", Verb::fvariable, "W"},
    {"QTABLE", Verb::qtable, "WWWW"},
    {"STORAGE", Verb::storage, "W"},
    {"TABLE", Verb::table, "WWWW"},
    {"VARIABLE", Verb::variable, "W"},
    {"CLEAR", Verb::clear, "w"},
    {"END", Verb::end, ""},
    {"EXIT", Verb::end, ""},
    {"INITIAL", Verb::initial, "W"},
    {"INTEGER", Verb::integer, "W"},
    {"LET", Verb::let, "W"},
    {"REAL", Verb::real, "W"},
    {"REALLOCATE", Verb::no_effect, ""},
    {"SIMULATE", Verb::no_effect, ""},
    {"RESET", Verb::reset, "w"},
    {"RMULT", Verb::rmult, "w"},
    {"START", Verb::start, "Wwww"},
    {"FILEDEF", Verb::unsupported, file_io},
    {"PUTPIC", Verb::unsupported, file_io},
    {"BPUTPIC", Verb::unsupported, file_io},
    {"PUTSTRING", Verb::unsupported, file_io},
    {"BPUTSTRING", Verb::unsupported, file_io},
    {"GETLIST", Verb::unsupported, file_io},
    {"BGETLIST", Verb::unsupported, file_io},
    {"OPEN", Verb::unsupported, file_io},
    {"CLOSE", Verb::unsupported, file_io},
    {"BCLOSE", Verb::unsupported, file_io},
    {"READ", Verb::unsupported, file_io},
    {"WRITE", Verb::unsupported, file_io},
    {"SEEK", Verb::unsupported, file_io},
    {"INCLUDE", Verb::unsupported, file_io},
    {"PRINT", Verb::unsupported, file_io},
    {"STARTMACRO", Verb::unsupported, "macros"},
    {"MACRO", Verb::unsupported, "macros"},
    {"PROCEDURE", Verb::unsupported, "PLUS procedures"},
    {"EXPERIMENT", Verb::unsupported, "PLUS procedures"},
    {"PLUS", Verb::unsupported, "PLUS procedures"},
    {"MATRIX", Verb::unsupported, "matrices"},
    {"MSAVEVALUE", Verb::unsupported, "matrices"},
    {"CHAR", Verb::unsupported, "text variables"},
    {"VCHAR", Verb::unsupported, "text variables"},
    {"DO", Verb::unsupported, control_flow},
    {"ENDDO", Verb::unsupported, control_flow},
    {"IF", Verb::unsupported, control_flow},
    {"ELSEIF", Verb::unsupported, control_flow},
    {"ELSE", Verb::unsupported, control_flow},
    {"ENDIF", Verb::unsupported, control_flow},
    {"GOTO", Verb::unsupported, control_flow},
    {"FAVAIL", Verb::unsupported, availability},
    {"FUNAVAIL", Verb::unsupported, availability},
    {"SAVAIL", Verb::unsupported, availability},
    {"SUNAVAIL", Verb::unsupported, availability},
    {"JOIN", Verb::unsupported, groups},
    {"REMOVE", Verb::unsupported, groups},
    {"EXAMINE", Verb::unsupported, groups},
    {"SCAN", Verb::unsupported, groups},
    {"ALTER", Verb::unsupported, groups},
    {"ADOPT", Verb::unsupported, "rare blocks"},
    {"DISPLACE", Verb::unsupported, "rare blocks"},
    {"EXECUTE", Verb::unsupported, "rare blocks"},
    {"INDEX", Verb::unsupported, "rare blocks"},
    {"INTEGRATE", Verb::unsupported, "continuous state"},
    {"INTEGRATION", Verb::unsupported, "continuous state"},
});

/// Whether one letter added, dropped or changed, or two swapped, turns `a` into `b`.
bool one_slip_apart(std::string_view a, std::string_view b) {
  while (!a.empty() && !b.empty() && a.front() == b.front()) a.remove_prefix(1), b.remove_prefix(1);
  while (!a.empty() && !b.empty() && a.back() == b.back()) a.remove_suffix(1), b.remove_suffix(1);
  return (a.size() <= 1 && b.size() <= 1) ||
         (a.size() == 2 && b.size() == 2 && a[0] == b[1] && a[1] == b[0]);
}

}  // namespace

const VerbInfo* find_verb(std::string_view word) {
  const auto* found = std::ranges::find(verb_table, word, &VerbInfo::name);
  return found == verb_table.end() ? nullptr : found;
}

std::string_view name_of(Verb verb) {
  return std::ranges::find(verb_table, verb, &VerbInfo::verb)->name;
}

std::string describe_look_alike(std::string_view word) {
  std::string described;
  for (std::size_t at = 0; at < word.size();) {
    const char32_t code = next_character(word, at);
    if (code < 0x80) continue;
    const char twin = latin_twin(code);
    if (twin == '\0') return {};  // a word of another language
    if (!described.empty()) continue;
    described = "its '";
    append_utf8(described, code);
    described += std::string("' is a Cyrillic letter that looks like the Latin '") + twin +
                 "'; type it again in Latin letters";
  }
  return described;
}

std::string hint_for_unknown_verb(std::string_view word) {
  if (const std::string twin = describe_look_alike(word); !twin.empty()) return ": " + twin;
  for (const VerbInfo& info : verb_table) {
    if (word.size() > 3 && info.verb != Verb::unsupported && one_slip_apart(word, info.name)) {
      return "; did you mean " + std::string(info.name) + "?";
    }
  }
  return {};
}

}  // namespace tidewarp::gpss::detail
