#pragma once

#include "models/interface.hpp"

namespace tidewarp::models {

/// The Colombian Health Care System of Kim, Kim and Park (1996), in Classic DEVS.
Model chcs_model();

/// A closed queueing network on a torus, in Classic DEVS.
Model cqn_model();

/// The DEVStone benchmark, in Parallel DEVS.
Model devstone_model();

/// The single-server lines of Kwon and Kim (2011), in four styles.
Model queue_lines_model();

}  // namespace tidewarp::models
