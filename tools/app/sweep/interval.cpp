#include "tools/app/sweep/interval.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>

#include "tools/app/report/page.hpp"

namespace tidewarp::program {

double margin_of(const Tally& values) {
  const auto count = static_cast<double>(values.count());
  if (count < 2 || values.min() == values.max()) return 0;
  // With long doubles, Boost's start-up code overflows under valgrind and aborts the program.
  using Doubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  const double t =
      quantile(boost::math::students_t_distribution<double, Doubles>(count - 1), 0.975);
  return t * values.deviation() / std::sqrt(count);
}

std::string with_margin(const Tally& values, int digits) {
  if (values.count() == 0) return "";
  const double margin = margin_of(values);
  return pages::rounded(values.mean(), digits) +
         (margin > 0 ? " ± " + pages::rounded(margin, 2) : "");
}

}  // namespace tidewarp::program
