#include "hypre_method.hpp"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>

#include <numeric>

namespace anisoflux::bench {
namespace {

class BoomerAmg final : public HypreMethod {
public:
  BoomerAmg(const HostSystem& system, const Settings& settings, Index begin, Index end) {
    rows.resize(end - begin);
    std::iota(rows.begin(), rows.end(), begin);
    fill_matrix(system, begin, end);
    rhs_ = make_vector(begin, end, system.rhs.data() + begin, b);
    solution_ = make_vector(begin, end, std::vector<double>(rows.size()).data(), x);
    HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &pcg);
    HYPRE_BoomerAMGCreate(&amg_);
    HYPRE_BoomerAMGSetStrongThreshold(amg_, settings.at("strength"));
    HYPRE_BoomerAMGSetAggNumLevels(amg_, HYPRE_Int(settings.at("aggressive")));
    HYPRE_BoomerAMGSetTol(amg_, 0);
    HYPRE_BoomerAMGSetMaxIter(amg_, 1);
  }

  ~BoomerAmg() override {
    HYPRE_ParCSRPCGDestroy(pcg);
    HYPRE_BoomerAMGDestroy(amg_);
    HYPRE_IJVectorDestroy(solution_);
    HYPRE_IJVectorDestroy(rhs_);
    HYPRE_IJMatrixDestroy(matrix_);
  }

  std::vector<double> solution() const override {
    std::vector<double> own(rows.size());
    HYPRE_IJVectorGetValues(solution_, HYPRE_Int(rows.size()), rows.data(), own.data());
    return own;
  }

  void set_up(HYPRE_Matrix matrix, HYPRE_Vector rhs, HYPRE_Vector result) const override {
    HYPRE_BoomerAMGSetup(amg_, HYPRE_ParCSRMatrix(matrix), HYPRE_ParVector(rhs),
                         HYPRE_ParVector(result));
  }

  void apply(HYPRE_Matrix matrix, HYPRE_Vector rhs, HYPRE_Vector result) const override {
    HYPRE_BoomerAMGSolve(amg_, HYPRE_ParCSRMatrix(matrix), HYPRE_ParVector(rhs),
                         HYPRE_ParVector(result));
  }

private:
  void fill_matrix(const HostSystem& system, Index begin, Index end) {
    // With exact sizes, hypre writes the entries in place.
    std::vector<HYPRE_Int> lengths;
    std::vector<HYPRE_Int> inner;
    std::vector<HYPRE_Int> outer;
    for (Index row = begin; row < end; ++row) {
      const auto first = system.columns.begin() + system.offsets[row];
      lengths.push_back(system.offsets[row + 1] - system.offsets[row]);
      inner.push_back(HYPRE_Int(std::count_if(first, first + lengths.back(), [&](Index column) {
        return begin <= column && column < end;
      })));
      outer.push_back(lengths.back() - inner.back());
    }
    const std::vector<HYPRE_BigInt> columns(system.columns.begin() + system.offsets[begin],
                                            system.columns.begin() + system.offsets[end]);
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, begin, end - 1, begin, end - 1, &matrix_);
    HYPRE_IJMatrixSetObjectType(matrix_, HYPRE_PARCSR);
    HYPRE_IJMatrixSetDiagOffdSizes(matrix_, inner.data(), outer.data());
    HYPRE_IJMatrixInitialize(matrix_);
    HYPRE_IJMatrixSetValues(matrix_, end - begin, lengths.data(), rows.data(), columns.data(),
                            system.values.data() + system.offsets[begin]);
    HYPRE_IJMatrixAssemble(matrix_);
    HYPRE_IJMatrixGetObject(matrix_, reinterpret_cast<void**>(&a));
  }

  HYPRE_IJVector make_vector(Index begin, Index end, const double* values,
                             HYPRE_Vector& object) const {
    HYPRE_IJVector vector{};
    HYPRE_IJVectorCreate(MPI_COMM_WORLD, begin, end - 1, &vector);
    HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(vector);
    HYPRE_IJVectorSetValues(vector, end - begin, rows.data(), values);
    HYPRE_IJVectorAssemble(vector);
    HYPRE_IJVectorGetObject(vector, reinterpret_cast<void**>(&object));
    return vector;
  }

  HYPRE_IJMatrix matrix_{};
  HYPRE_IJVector rhs_{};
  HYPRE_IJVector solution_{};
  HYPRE_Solver amg_{};
};

} // namespace

std::unique_ptr<HypreMethod> make_boomeramg(const HostSystem& system, const Settings& settings,
                                            int rank, int ranks) {
  const auto rows = static_cast<std::int64_t>(system.rhs.size());
  return std::make_unique<BoomerAmg>(system, settings, static_cast<Index>(rows * rank / ranks),
                                     static_cast<Index>(rows * (rank + 1) / ranks));
}

} // namespace anisoflux::bench
