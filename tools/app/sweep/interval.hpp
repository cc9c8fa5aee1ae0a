#pragma once

#include <string>

#include "tidewarp/stats.hpp"

namespace tidewarp::program {

/// Half the width of the 95% confidence interval of the mean, by Student's t; 0 for one value.
double margin_of(const Tally& values);

/// "12.5 ± 0.31"
std::string with_margin(const Tally& values, int digits = 4);

}  // namespace tidewarp::program
