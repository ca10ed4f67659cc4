#include "hypre_method.hpp"

#include <HYPRE_struct_ls.h>

namespace anisoflux::bench {
namespace {

using Corner = std::array<HYPRE_Int, 3>;

/// The centre and one of each pair of opposite points, which is what symmetric storage takes.
std::vector<Corner> lower_stencil(int points) {
  const int reach = points <= 7 ? 1 : points == 27 ? 3 : 2;
  const bool is_plane = points == 5 || points == 9;
  std::vector<Corner> offsets;
  for (int k = is_plane ? 9 : 0; k <= 13; ++k) {
    const Corner offset{k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1};
    if (std::abs(offset[0]) + std::abs(offset[1]) + std::abs(offset[2]) <= reach) {
      offsets.push_back(offset);
    }
  }
  return offsets;
}

/// The system as half of a symmetric stencil.
class StructMethod : public HypreMethod {
public:
  StructMethod(const HostSystem& system, int rank, int ranks) {
    if (system.stencil_points == 0) {
      throw std::invalid_argument("hypre's structured solvers have no stencil for this matrix");
    }
    choose_block(system, rank, ranks);
    fill_matrix(system);
    std::vector<double> values(rows.size());
    x = make_vector(values);
    std::transform(rows.begin(), rows.end(), values.begin(),
                   [&](HYPRE_BigInt row) { return system.rhs[row]; });
    b = make_vector(values);
    HYPRE_StructPCGCreate(MPI_COMM_WORLD, reinterpret_cast<HYPRE_StructSolver*>(&pcg));
  }

  ~StructMethod() override {
    HYPRE_StructPCGDestroy(HYPRE_StructSolver(pcg));
    HYPRE_StructVectorDestroy(HYPRE_StructVector(x));
    HYPRE_StructVectorDestroy(HYPRE_StructVector(b));
    HYPRE_StructMatrixDestroy(HYPRE_StructMatrix(a));
    HYPRE_StructStencilDestroy(stencil_);
    HYPRE_StructGridDestroy(grid_);
  }

  std::vector<double> solution() const override {
    std::vector<double> own(rows.size());
    Corner low = low_;
    Corner high = high_;
    HYPRE_StructVectorGetBoxValues(HYPRE_StructVector(x), low.data(), high.data(), own.data());
    return own;
  }

private:
  /// The last axis is divided most, which keeps hypre's inner loops long.
  void choose_block(const HostSystem& system, int rank, int ranks) {
    const auto dimension = static_cast<int>(system.grid.size());
    std::array<int, 3> blocks{};
    MPI_Dims_create(ranks, dimension, blocks.data());
    for (int axis = 0; axis < dimension; ++axis) {
      const int count = blocks[dimension - 1 - axis];
      low_[axis] = system.grid[axis] * (rank % count) / count;
      high_[axis] = system.grid[axis] * (rank % count + 1) / count - 1;
      rank /= count;
    }
    for (HYPRE_Int k = low_[2]; k <= high_[2]; ++k) {
      for (HYPRE_Int j = low_[1]; j <= high_[1]; ++j) {
        for (HYPRE_Int i = low_[0]; i <= high_[0]; ++i) {
          rows.push_back(i + system.grid[0] * (j + system.grid[1] * k));
        }
      }
    }
    HYPRE_StructGridCreate(MPI_COMM_WORLD, dimension, &grid_);
    HYPRE_StructGridSetExtents(grid_, low_.data(), high_.data());
    HYPRE_StructGridAssemble(grid_);
  }

  void fill_matrix(const HostSystem& system) {
    std::vector<Corner> offsets = lower_stencil(system.stencil_points);
    const auto count = static_cast<HYPRE_Int>(offsets.size());
    std::vector<HYPRE_Int> entries;
    HYPRE_StructStencilCreate(HYPRE_Int(system.grid.size()), count, &stencil_);
    for (HYPRE_Int entry = 0; entry < count; ++entry) {
      HYPRE_StructStencilSetElement(stencil_, entry, offsets[entry].data());
      entries.push_back(entry);
    }
    std::vector<double> values(rows.size() * count);
    for (std::size_t own = 0; own < rows.size(); ++own) {
      const auto row = static_cast<Index>(rows[own]);
      const Position from = position_of(system, row);
      for (Index k = system.offsets[row]; k < system.offsets[row + 1]; ++k) {
        if (system.columns[k] <= row && system.values[k] != 0) {
          const Position to = position_of(system, system.columns[k]);
          const Corner offset{to[0] - from[0], to[1] - from[1], to[2] - from[2]};
          const auto entry = std::find(offsets.begin(), offsets.end(), offset) - offsets.begin();
          values.at(own * count + entry) = system.values[k];
        }
      }
    }
    HYPRE_StructMatrix matrix{};
    HYPRE_StructMatrixCreate(MPI_COMM_WORLD, grid_, stencil_, &matrix);
    HYPRE_StructMatrixSetSymmetric(matrix, 1);
    HYPRE_StructMatrixInitialize(matrix);
    HYPRE_StructMatrixSetBoxValues(matrix, low_.data(), high_.data(), count, entries.data(),
                                   values.data());
    HYPRE_StructMatrixAssemble(matrix);
    a = HYPRE_Matrix(matrix);
  }

  HYPRE_Vector make_vector(std::vector<double>& values) {
    HYPRE_StructVector vector{};
    HYPRE_StructVectorCreate(MPI_COMM_WORLD, grid_, &vector);
    HYPRE_StructVectorInitialize(vector);
    HYPRE_StructVectorSetBoxValues(vector, low_.data(), high_.data(), values.data());
    HYPRE_StructVectorAssemble(vector);
    return HYPRE_Vector(vector);
  }

  /// The first and the last cell of this rank's block.
  Corner low_{};
  Corner high_{};
  HYPRE_StructGrid grid_{};
  HYPRE_StructStencil stencil_{};
};

class Pfmg final : public StructMethod {
public:
  Pfmg(const HostSystem& system, const Settings& settings, int rank, int ranks)
      : StructMethod(system, rank, ranks) {
    HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &cycle_);
    HYPRE_StructPFMGSetMaxIter(cycle_, 1);
    HYPRE_StructPFMGSetTol(cycle_, 0);
    HYPRE_StructPFMGSetZeroGuess(cycle_);
    HYPRE_StructPFMGSetNumPreRelax(cycle_, HYPRE_Int(settings.at("sweeps")));
    HYPRE_StructPFMGSetNumPostRelax(cycle_, HYPRE_Int(settings.at("sweeps")));
    HYPRE_StructPFMGSetRelaxType(cycle_, HYPRE_Int(settings.at("relax")));
    HYPRE_StructPFMGSetRAPType(cycle_, HYPRE_Int(settings.at("rap")));
    HYPRE_StructPFMGSetSkipRelax(cycle_, HYPRE_Int(settings.at("skip")));
    if (settings.count("weight") != 0) {
      HYPRE_StructPFMGSetJacobiWeight(cycle_, settings.at("weight"));
    }
  }

  ~Pfmg() override { HYPRE_StructPFMGDestroy(cycle_); }

  void set_up(HYPRE_Matrix matrix, HYPRE_Vector rhs, HYPRE_Vector result) const override {
    HYPRE_StructPFMGSetup(cycle_, HYPRE_StructMatrix(matrix), HYPRE_StructVector(rhs),
                          HYPRE_StructVector(result));
  }

  void apply(HYPRE_Matrix matrix, HYPRE_Vector rhs, HYPRE_Vector result) const override {
    HYPRE_StructPFMGSolve(cycle_, HYPRE_StructMatrix(matrix), HYPRE_StructVector(rhs),
                          HYPRE_StructVector(result));
  }

private:
  HYPRE_StructSolver cycle_{};
};

class Smg final : public StructMethod {
public:
  Smg(const HostSystem& system, const Settings& settings, int rank, int ranks)
      : StructMethod(system, rank, ranks) {
    HYPRE_StructSMGCreate(MPI_COMM_WORLD, &cycle_);
    HYPRE_StructSMGSetMaxIter(cycle_, 1);
    HYPRE_StructSMGSetTol(cycle_, 0);
    HYPRE_StructSMGSetZeroGuess(cycle_);
    HYPRE_StructSMGSetNumPreRelax(cycle_, HYPRE_Int(settings.at("sweeps")));
    HYPRE_StructSMGSetNumPostRelax(cycle_, HYPRE_Int(settings.at("sweeps")));
  }

  ~Smg() override { HYPRE_StructSMGDestroy(cycle_); }

  void set_up(HYPRE_Matrix matrix, HYPRE_Vector rhs, HYPRE_Vector result) const override {
    HYPRE_StructSMGSetup(cycle_, HYPRE_StructMatrix(matrix), HYPRE_StructVector(rhs),
                         HYPRE_StructVector(result));
  }

  void apply(HYPRE_Matrix matrix, HYPRE_Vector rhs, HYPRE_Vector result) const override {
    HYPRE_StructSMGSolve(cycle_, HYPRE_StructMatrix(matrix), HYPRE_StructVector(rhs),
                         HYPRE_StructVector(result));
  }

private:
  HYPRE_StructSolver cycle_{};
};

} // namespace

std::unique_ptr<HypreMethod> make_pfmg(const HostSystem& system, const Settings& settings, int rank,
                                       int ranks) {
  return std::make_unique<Pfmg>(system, settings, rank, ranks);
}

std::unique_ptr<HypreMethod> make_smg(const HostSystem& system, const Settings& settings, int rank,
                                      int ranks) {
  return std::make_unique<Smg>(system, settings, rank, ranks);
}

} // namespace anisoflux::bench
