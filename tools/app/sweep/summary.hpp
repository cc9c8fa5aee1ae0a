#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tidewarp/stats.hpp"
#include "tools/app/report/page.hpp"
#include "tools/app/sweep/row_store.hpp"

namespace tidewarp::program {

/// A sweep's rows, by grid point.
class Summary {
 public:
  Summary(const Plan& plan, const RowStore& store);

  [[nodiscard]] Json as_json() const;
  [[nodiscard]] pages::Page as_page() const;

 private:
  struct GridPoint {
    std::size_t runs = 0;
    std::size_t failures = 0;
    /// By position in `metrics_`.
    std::map<std::size_t, Tally> values;
  };

  struct Shown {
    std::size_t metric = 0;
    std::string label;
  };

  /// Part of the grid.
  struct View {
    std::vector<std::size_t> axes;
    std::vector<std::size_t> points;
  };

  void add_speedups(const std::vector<double>& seconds);
  [[nodiscard]] std::vector<std::string> values_at(std::size_t point) const;
  /// No result depends on the threads, so results are shown for the first thread count alone.
  [[nodiscard]] View view(bool with_threads) const;
  [[nodiscard]] std::string label_of(std::size_t point, const std::vector<std::size_t>& axes) const;
  [[nodiscard]] std::string label_of(std::size_t point) const;
  [[nodiscard]] std::vector<Shown> results_to_show() const;
  [[nodiscard]] std::vector<Shown> kernel_to_show() const;
  [[nodiscard]] std::string finding() const;
  [[nodiscard]] pages::Chart chart_of(const Shown& shown, const View& view) const;
  void add_section(pages::Page& page, const std::string& title, const std::vector<Shown>& shown,
                   const View& view) const;

  const Plan& plan_;
  const RowStore& store_;
  bool emulated_;
  /// The store's columns, and then the speed-up.
  std::vector<std::string> metrics_;
  std::vector<GridPoint> points_;
  std::optional<std::size_t> first_failure_;
};

}  // namespace tidewarp::program
