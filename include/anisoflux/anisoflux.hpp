#pragma once

/// @file
/// The core library in one header. Link to `anisoflux::anisoflux`.

#include <anisoflux/admissibility.hpp>
#include <anisoflux/coefficients.hpp>
#include <anisoflux/errors.hpp>
#include <anisoflux/gradient.hpp>
#include <anisoflux/linear_solver.hpp>
#include <anisoflux/mesh.hpp>
#include <anisoflux/problem.hpp>
#include <anisoflux/solver.hpp>
#include <anisoflux/tensors.hpp>
#include <anisoflux/version.h>

/// Finite volumes for diffusion with a full tensor.
namespace anisoflux {}
