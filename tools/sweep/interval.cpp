#include "tools/sweep/interval.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>

#include "tools/report/page.hpp"

namespace tidewarp::program {

double margin_of(const Tally& values) {
  const auto count = static_cast<double>(values.count());
  if (count < 2 || values.min() == values.max()) return 0;
  const double t = quantile(boost::math::students_t(count - 1), 0.975);
  return t * values.deviation() / std::sqrt(count);
}

std::string with_margin(const Tally& values, int digits) {
  if (values.count() == 0) return "";
  const double margin = margin_of(values);
  return pages::rounded(values.mean(), digits) +
         (margin > 0 ? " ± " + pages::rounded(margin, 2) : "");
}

}  // namespace tidewarp::program
