#include <fmt/format.h>

#include <array>

#include "models/gpss/gpss_models.hpp"
#include "models/gpss/gpss_outcome.hpp"

namespace tidewarp::models {
namespace {

struct ShipType {
  char letter;
  const char* arrivals;
  const char* unloading;
};

constexpr std::array<ShipType, 4> ship_types{
    {{'A', "15,5", "8,2"}, {'B', "20,5", "10,4"}, {'C', "40", "10,4"}, {'D', "50,5", "20,5"}}};

std::string ship_segment(const ShipType& type, const std::string& harbour,
                         const std::string& variant) {
  const bool changed = type.letter == 'B' && variant != "original";
  const auto tow = [&](int hours) {
    if (changed && variant == "change1") return std::string();
    return fmt::format(" SEIZE TUGBOAT{0}\n ADVANCE {1}\n RELEASE TUGBOAT{0}\n", harbour,
                       changed ? 0 : hours);
  };
  return fmt::format(
      " GENERATE {1}\n SEIZE BERTH{0}{5}\n{3} ADVANCE {2}\n{4} RELEASE BERTH{0}{5}\n TERMINATE 1\n",
      type.letter, type.arrivals, type.unloading, tow(2), tow(1), harbour);
}

gpss::Program tugboat_program(const Settings& settings) {
  const std::int64_t harbours = settings.integer("harbours");
  std::string text = " SIMULATE\n";
  for (std::int64_t harbour = 1; harbour <= harbours; ++harbour) {
    for (std::size_t type = 0; type < static_cast<std::size_t>(settings.integer("types")); ++type) {
      text += ship_segment(ship_types[type], harbours == 1 ? "" : fmt::format("_{}", harbour),
                           settings.choice("variant"));
    }
  }
  text += fmt::format(" START {}\n END\n", settings.integer("ships"));
  return compile_gpss(text, "tugboat", {.dialect = gpss::Dialect::h, .mode = gpss::Mode::parallel});
}

}  // namespace

Model tugboat_model() {
  return {
      .name = "tugboat",
      .summary = "Yoon's harbour, a GPSS program in which ships of several types share one tugboat",
      .parameters =
          {app::integer("types", 2, 2, 4, "types of ship"),
           app::integer("ships", 500, 1, 1e15, "the run stops at this departure"),
           app::integer("harbours", 1, 1, 16384,
                        "copies of the harbour, under one termination count"),
           app::choice(
               "variant", "original", {"original", "change1", "change2"},
               "in change1 type B does without the tugboat; in change2 it holds it for no time")},
      .run = [](const Settings& settings,
                Run& run) { return run_gpss(tugboat_program(settings), run); },
      .explain = [](const Settings& settings) { return tugboat_program(settings).explain(); }};
}

}  // namespace tidewarp::models
