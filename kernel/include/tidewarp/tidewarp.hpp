#pragma once

// All that a model and its host need. The containers have headers of their own.

#include "tidewarp/address.hpp"
#include "tidewarp/context.hpp"
#include "tidewarp/crashes.hpp"
#include "tidewarp/diagnosis.hpp"
#include "tidewarp/options.hpp"
#include "tidewarp/random.hpp"
#include "tidewarp/report.hpp"
#include "tidewarp/run_error.hpp"
#include "tidewarp/simulation.hpp"
#include "tidewarp/snapshot_error.hpp"
#include "tidewarp/types.hpp"
