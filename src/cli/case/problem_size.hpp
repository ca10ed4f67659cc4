#pragma once

#include "cli/case/case.hpp"

#include <anisoflux/io.hpp>

namespace anisoflux::cli {

/// What solving a case on its generated mesh will take, estimated without building that mesh.
struct ProblemSize {
  double cells = 0;
  double nonzeros = 0;
  double bytes = 0;
};

/// All zero for a mesh or for points from a file, whose size is not known yet.
ProblemSize estimate_size(const Case& description);

/// Throws InputError if the problem overflows the indices or the memory of one process.
void require_room(const Case& description);

/// The same for a mesh that has been read, before the solve allocates.
void require_room(const Case& description, const MeshFile& file);

/// Taken from the corners or the points; 2 if there are none.
int voronoi_dimension(const VoronoiSpec& voronoi);

} // namespace anisoflux::cli
