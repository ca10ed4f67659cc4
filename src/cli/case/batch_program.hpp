#pragma once

#include "cli/case/expression.hpp"

#include <muParser.h>
// muparser leaves this macro behind, and Kokkos's headers have a template parameter of its name.
#undef _T

#include <memory>
#include <vector>

namespace anisoflux::cli {

/// A parser that knows the variables and all the functions.
std::unique_ptr<mu::Parser> make_parser(Variables& variables, const SeriesList& series);

/// a^b. The powers 2, 3 and 4 are products, which are several times faster.
double power(double a, double b);

/// A formula that muparser has parsed, as steps that each work on a batch of points. It does the
/// written operations in the written order, but those on constants only once.
class BatchProgram {
public:
  explicit BatchProgram(double constant);
  /// `code` is not optimised. Each of its variables is the first entry of one of the `inputs`. If
  /// `time` names one of those, the program keeps what does not depend on it.
  BatchProgram(const mu::ParserByteCode& code, const std::vector<const Batch*>& inputs,
               const Batch* time = nullptr);

  void run(int count);
  /// After a run, when only the time has changed and is the same at all points.
  void run_at_new_time(int count);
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
    bool reads_time = false;
    bool reads_others = false;
  };
  struct Operand {
    const Batch* values;
    bool reads_time = false;
    bool reads_others = false;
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
  bool keeps_timeless_ = false;
};

} // namespace anisoflux::cli
