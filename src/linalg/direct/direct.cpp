#include "linalg/direct/direct.hpp"

#include "linalg/matrix/products.hpp"
#include "support/memory.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

#include <new>
#include <utility>

namespace anisoflux::detail {
namespace {

// Memory, in bytes: for each entry of L, for each entry of the matrix, and for each row.
constexpr double bytes_by_factor_entry = 22;
constexpr double bytes_by_matrix_entry = 56;
constexpr double bytes_by_row = 500;
/// The factors' indices must fit in an Index, with room to spare for pivoting.
constexpr double most_factor_entries = 0.4 * max_index;
/// The share of the free memory that `automatic` may take unasked.
constexpr double memory_share = 0.5;

// Work, where one entry of a product in single precision counts 1. These are ratios of measured
// times: an error in them only moves the switch within a range where both ways cost about the same.
constexpr double work_by_multiplication = 0.5;
constexpr double work_by_factor_entry = 170;
/// For each entry of the matrix: analysing, and factoring with as little fill as a 2D mesh gives.
constexpr double least_work = 1000;
/// Iterations speed up with a thread for so many entries, until memory limits them. Factoring is
/// serial.
constexpr double entries_by_thread = 1e5;
constexpr double most_speed_up = 32;

/// A rate is not judged from fewer iterations.
constexpr int least_observed = 15;
/// A forecast is trusted up to this multiple of the iterations so far, since CG often starts
/// slowly. A higher one wastes less on a hopeless solve, and more on a needless factorisation.
constexpr double most_foresight = 4;
/// The same, for a solve that is within `last_iterations` of failing at its limit.
constexpr double last_foresight = 40;
constexpr int last_iterations = 5;

HostEntries download_entries(const ExecutionSpace& space, const Rows& matrix) {
  const auto begins = to_host(space, matrix.begins);
  const auto ends = to_host(space, matrix.ends);
  HostEntries result{
      matrix.count(), {}, to_host(space, matrix.columns), to_host(space, matrix.values)};
  result.rows.reserve(matrix.nonzeros);
  for (Index row = 0; row < matrix.count(); ++row) {
    for (Index k = begins[row]; k < ends[row]; ++k) { // closes the gaps between rows
      result.columns[result.rows.size()] = result.columns[k];
      result.values[result.rows.size()] = result.values[k];
      result.rows.push_back(row);
    }
  }
  return result;
}

/// Its counts are infinite if the factors would need more than `bytes`.
Elimination analyse_within(const ExecutionSpace& space, const Rows& matrix, double bytes) {
  bytes -=
      bytes_by_matrix_entry * static_cast<double>(matrix.nonzeros) + bytes_by_row * matrix.count();
  if (bytes <= 0) {
    return {{}, infinity, infinity};
  }
  return SparseLu::analyse(download_entries(space, matrix),
                           min(most_factor_entries, bytes / bytes_by_factor_entry));
}

class Factorisation final : public ApproximateInverse<double> {
public:
  Factorisation(const ExecutionSpace& space, const Rows& matrix, Elimination elimination)
      : space_(space), matrix_(matrix), elimination_(std::move(elimination)),
        operator_(space, matrix, matrix.count(), native_target) {
    update();
  }

  const Operator<double>& matrix() const override { return operator_; }

  void update() override {
    if (!lu_.factor(download_entries(space_, matrix_), elimination_)) {
      throw InputError("the matrix is singular: the direct solver found no pivot for one unknown");
    }
  }

  void apply(const Array<const double>& r, const Array<double>& z) const override {
    std::vector<double> vector(matrix_.count());
    copy_to_host(space_, r.data(), vector.data(), vector.size() * sizeof(double));
    lu_.solve(vector);
    vector.resize(z.size()); // the padding
    copy_to_device(space_, vector.data(), z.data(), vector.size() * sizeof(double));
  }

private:
  ExecutionSpace space_;
  Rows matrix_;
  Elimination elimination_;
  StoredOperator<double, RowsProduct<double>> operator_;
  SparseLu lu_;
};

} // namespace

std::unique_ptr<ApproximateInverse<double>> make_direct(const ExecutionSpace& space,
                                                        const Rows& matrix) {
  if (!SparseLu::is_built()) {
    return nullptr;
  }
  const double bytes = available_memory();
  Elimination elimination = analyse_within(space, matrix, bytes);
  if (!is_finite(elimination.entries)) {
    throw InputError(message("the method direct cannot factor a matrix of ", matrix.count(),
                             " rows in ", std::round(bytes / 1e8) / 10,
                             " GB of memory and 32-bit indices: use auto, or a coarser mesh"));
  }
  return std::make_unique<Factorisation>(space, matrix, std::move(elimination));
}

std::unique_ptr<ApproximateInverse<double>> DirectFallback::review(const Iteration& iteration,
                                                                   double cost) {
  if (is_ruled_out_ || iteration.count() < least_observed || iteration.remaining() < 1) {
    return nullptr;
  }
  const auto entries = static_cast<double>(matrix_.nonzeros);
  const double threads = min<double>(space_.concurrency(), most_speed_up);
  const double speed_up = max(1.0, min(threads, entries / entries_by_thread));
  const double forecast = iteration.forecast();
  const bool is_failing =
      iteration.remaining() <= last_iterations && forecast > iteration.remaining();
  const double iterations = is_failing ? last_foresight * iteration.count()
                                       : min(forecast, most_foresight * iteration.count());
  const double work = iterations * cost * entries / speed_up;
  if (work < least_work * entries) {
    return nullptr;
  }
  try {
    if (elimination_.entries == 0) {
      elimination_ = analyse_within(space_, matrix_, memory_share * available_memory());
    }
    if (work > work_by_multiplication * elimination_.multiplications +
                   work_by_factor_entry * elimination_.entries) {
      return std::make_unique<Factorisation>(space_, matrix_, elimination_);
    }
  } catch (const InputError&) { // a singular matrix, which iterations may still solve
    is_ruled_out_ = true;
  } catch (const std::bad_alloc&) {
    is_ruled_out_ = true;
  }
  return nullptr;
}

} // namespace anisoflux::detail
