"""A Spack recipe. UNTESTED: it has never been run through Spack. Its names, variants and versions
were only read against the recipes of spack-packages of July 2026.

Copy it to packages/anisoflux/ in a Spack repository, and in a checkout of anisoflux run
`spack dev-build anisoflux@0.2.0`.
"""

from spack.package import conflicts, depends_on, license, variant, version
from spack_repo.builtin.build_systems.cmake import CMakePackage


class Anisoflux(CMakePackage):  # type: ignore[misc]
    """Finite volumes for full-tensor diffusion on unstructured meshes, on Kokkos."""

    has_code = False
    license("BSD-3-Clause")
    version("0.2.0")

    variant("shared", default=True, description="Build shared libraries")
    variant("io", default=True, description="Build anisoflux::io")
    variant("program", default=True, description="Build the anisoflux program")
    variant("fortran", default=False, description="Build the Fortran module")
    variant("mpi", default=False, description="Build anisoflux::mpi")
    variant("direct", default=True, description="Build the direct solver")
    variant("tiff", default=True, when="+io", description="Read TIFF images")
    variant("exodus", default=False, when="+io", description="Read Exodus II meshes")
    conflicts("+program", when="~io")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("fortran", type="build", when="+fortran")
    depends_on("cmake@3.22:", type="build")
    # The backend is that of Kokkos: ^kokkos+openmp, ^kokkos+cuda+wrapper or ^kokkos+rocm.
    depends_on("kokkos@4:")
    depends_on("kokkos-kernels@4:")
    depends_on("eigen@3.4:", type="build", when="+direct")
    for _name in ("iconv", "libpng", "lz4", "pugixml", "xz", "zlib-api"):
        depends_on(_name, when="+io")
    depends_on("libtiff@4.5:", when="+tiff")
    depends_on("netcdf-c", when="+exodus")
    # Only the CMake build of muparser installs the package file that finds it.
    depends_on("muparser@2.3.3: build_system=cmake ~wide_char", when="+program")
    for _name in ("cli11", "fmt", "nlohmann-json", "tomlplusplus"):
        depends_on(_name, when="+program")
    for _name in ("hypre+mpi~complex", "metis@5:", "mpi"):
        depends_on(_name, when="+mpi")

    def cmake_args(self) -> list[str]:
        arguments = [
            self.define_from_variant("BUILD_SHARED_LIBS", "shared"),
            self.define_from_variant("ANISOFLUX_BUILD_IO", "io"),
            self.define_from_variant("ANISOFLUX_BUILD_PROGRAM", "program"),
            self.define_from_variant("ANISOFLUX_BUILD_FORTRAN", "fortran"),
            self.define_from_variant("ANISOFLUX_BUILD_MPI", "mpi"),
            self.define_from_variant("ANISOFLUX_BUILD_DIRECT", "direct"),
            self.define("ANISOFLUX_WITH_TIFF", self.spec.satisfies("+tiff")),
            self.define("ANISOFLUX_WITH_NETCDF", self.spec.satisfies("+exodus")),
        ]
        # Spack's compiler wrappers tune for the target.
        for option in ("BUILD_TESTS", "BUILD_BENCHMARKS", "BUILD_EXAMPLES", "TUNE_FOR_HOST"):
            arguments.append(self.define(f"ANISOFLUX_{option}", False))
        if self.spec.satisfies("^kokkos+rocm"):
            arguments.append(self.define("CMAKE_CXX_COMPILER", self.spec["hip"].hipcc))
        elif self.spec.satisfies("^kokkos+wrapper"):
            arguments.append(self.define("CMAKE_CXX_COMPILER", self["kokkos"].kokkos_cxx))
        return arguments
