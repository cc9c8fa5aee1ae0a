#pragma once

// Classic and Parallel DEVS on the kernel. docs/devs.md is the manual.

#include "tidewarp/devs/atomic.hpp"
#include "tidewarp/devs/flattened.hpp"
#include "tidewarp/devs/hierarchical.hpp"
#include "tidewarp/devs/model.hpp"
#include "tidewarp/devs/trace.hpp"
#include "tidewarp/tidewarp.hpp"
