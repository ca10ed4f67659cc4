#pragma once

#include "cli/case/expression.hpp"

#include <muParser.h>
// muparser leaves this macro behind, and Kokkos's headers have a template parameter of its name.
#undef _T

#include <memory>
#include <vector>

namespace anisoflux::cli {

/// a^b. The powers 2, 3 and 4 are products, which are several times faster.
double power(double a, double b);

/// A formula that muparser has parsed, as steps that each work on a batch of points. It does the
/// written operations in the written order, but those on constants only once.
class BatchProgram {
public:
  explicit BatchProgram(double constant);
  /// `code` is not optimised. Each of its variables is the first entry of one of the `inputs`.
  BatchProgram(const mu::ParserByteCode& code, const std::vector<const Batch*>& inputs);

  void run(int count);
  /// Needs no run if the formula has no variable.
  const Batch& result() const { return *result_; }

private:
  struct Step {
    mu::ECmdCode operation;
    std::array<const Batch*, 3> operands{};
    Batch* result = nullptr;
    mu::generic_callable_type function{};
    /// Negative for a function that takes any number, as in muparser.
    int arguments = 0;
    /// Where a branch of ?: ends, for a batch in which no point takes it.
    std::size_t branch_end = 0;
  };
  struct Operand {
    const Batch* values;
    bool is_constant;
  };

  static void apply(const Step& step, int count);
  Batch* add_constant(double value);
  /// Replaces the last `count` operands on the stack by the step's result.
  void add_step(Step step, std::size_t count, std::vector<Operand>& stack);

  std::vector<Step> steps_;
  std::vector<std::unique_ptr<Batch>> constants_;
  /// One for each level of the stack.
  std::vector<std::unique_ptr<Batch>> scratch_;
  const Batch* result_ = nullptr;
};

} // namespace anisoflux::cli
