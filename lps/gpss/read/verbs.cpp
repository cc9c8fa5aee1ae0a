#include "verbs.hpp"

#include <algorithm>
#include <array>

#include "encoding.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr std::string_view within_a_run = "control statements as blocks";
constexpr std::string_view outside_code = "routines in other languages";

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
    {"TABLE", Verb::table, "WWWWw"},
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
    // The rare ones, from ADOPT on.
    {"ADOPT", Verb::adopt, "N"},
    {"ALTER", Verb::alter, "GwWWwwb"},
    {"DISPLACE", Verb::displace, "NBpb"},
    {"EXAMINE", Verb::examine, "GkB"},
    {"EXECUTE", Verb::execute, "B"},
    {"FAVAIL", Verb::favail, "F"},
    {"FUNAVAIL", Verb::funavail, "Fwbpwbww"},
    {"INDEX", Verb::index, "PN"},
    {"JOIN", Verb::join, "Gk"},
    {"MSAVEVALUE", Verb::msavevalue, "WWWKw"},
    {"REMOVE", Verb::remove, "Gwwwwb"},
    {"SAVAIL", Verb::savail, "S"},
    {"SCAN", Verb::scan, "Gwwwpb"},
    {"SUNAVAIL", Verb::sunavail, "S"},
    {"BCLOSE", Verb::bclose, "W"},
    {"BGETLIST", Verb::bgetlist, "W"},
    {"BGETSTRING", Verb::bgetstring, "W"},
    {"BPUTPIC", Verb::bputpic, "w"},
    {"BPUTSTRING", Verb::bputstring, "W"},
    {"MATRIX", Verb::matrix, "wWW"},
    {"INCLUDE", Verb::include, "W"},
    {"CLOSE", Verb::close, "W"},
    {"CHAR", Verb::character, "W"},
    {"VCHAR", Verb::character, "W"},
    {"DO", Verb::do_, "WWw"},
    {"ELSE", Verb::else_, ""},
    {"ELSEIF", Verb::elseif, "W"},
    {"ENDDO", Verb::enddo, ""},
    {"ENDIF", Verb::endif, ""},
    {"FILEDEF", Verb::filedef, "Ww"},
    {"GETLIST", Verb::getlist, "W"},
    {"GETSTRING", Verb::getstring, "W"},
    {"GOTO", Verb::goto_, "W"},
    {"HERE", Verb::here, ""},
    {"IF", Verb::if_, "W"},
    {"MACRO", Verb::macro, "w"},
    {"OPERCOL", Verb::opercol, "W"},
    {"PICTURE", Verb::picture, "w"},
    {"PUTPIC", Verb::putpic, "w"},
    {"PUTSTRING", Verb::putstring, "W"},
    {"STARTMACRO", Verb::startmacro, ""},
    {"LIST", Verb::no_effect, ""},
    {"UNLIST", Verb::no_effect, ""},
    {"NOXREF", Verb::no_effect, ""},
    {"PAGE", Verb::no_effect, ""},
    {"OPEN", Verb::open, "Wnb"},
    {"READ", Verb::read, "Pnb"},
    {"WRITE", Verb::write, "Wnbw"},
    {"SEEK", Verb::seek, "Nn"},
    {"INTEGRATE", Verb::integrate, "Wwwww"},
    {"INTEGRATION", Verb::integration, "W"},
    {"BCLEAR", Verb::unsupported, within_a_run},
    {"BRESET", Verb::breset, "wwwwwwww"},
    {"BRMULT", Verb::brmult, "nnnnn"},
    {"BSTORAGE", Verb::bstorage, "WN"},
    {"BFILEDEF", Verb::unsupported, within_a_run},
    {"CALL", Verb::unsupported, outside_code},
    {"BCALL", Verb::unsupported, outside_code},
    {"EXTERNAL", Verb::unsupported, outside_code},
    {"PROCEDURE", Verb::unsupported, "PLUS procedures"},
    {"EXPERIMENT", Verb::unsupported, "PLUS procedures"},
    {"PLUS", Verb::unsupported, "PLUS procedures"},
    {"PRINT", Verb::unsupported, "reports in the middle of a run"},
});

}  // namespace

bool one_slip_apart(std::string_view a, std::string_view b) {
  while (!a.empty() && !b.empty() && a.front() == b.front()) a.remove_prefix(1), b.remove_prefix(1);
  while (!a.empty() && !b.empty() && a.back() == b.back()) a.remove_suffix(1), b.remove_suffix(1);
  return (a.size() <= 1 && b.size() <= 1) ||
         (a.size() == 2 && b.size() == 2 && a[0] == b[1] && a[1] == b[0]);
}

const VerbInfo* find_verb(std::string_view word) {
  const auto* found = std::ranges::find(verb_table, word, &VerbInfo::name);
  return found == verb_table.end() ? nullptr : found;
}

const VerbInfo* find_verb_by_stem(std::string_view word) {
  constexpr std::size_t stem = 4;
  if (!std::ranges::all_of(word, [](char c) { return c >= 'A' && c <= 'Z'; })) return nullptr;
  const VerbInfo* best = nullptr;
  std::size_t longest = stem - 1;
  for (const VerbInfo& info : verb_table) {
    const auto shared =
        static_cast<std::size_t>(std::ranges::mismatch(word, info.name).in1 - word.begin());
    // Among equals the common verb wins, as UNLINK does over UNLIST.
    if (shared > longest) best = &info;
    if (shared == longest && best != nullptr && is_rare(*best)) best = nullptr;
    longest = std::max(longest, shared);
  }
  return best;
}

bool is_rare(const VerbInfo& info) {
  constexpr const VerbInfo* first = std::ranges::find(verb_table, Verb::adopt, &VerbInfo::verb);
  return &info >= first;
}

std::string_view name_of(Verb verb) {
  if (verb == close_in_world.verb) return close_in_world.name;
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
    if (word.size() > 3 && info.name.size() > 3 && info.verb != Verb::unsupported &&
        one_slip_apart(word, info.name)) {
      return "; did you mean " + std::string(info.name) + "?";
    }
  }
  return {};
}

}  // namespace tidewarp::gpss::detail
