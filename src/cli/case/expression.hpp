#pragma once

#include "cli/case/series.hpp"

#include <anisoflux/index.hpp>

#include <array>
#include <memory>
#include <string>
#include <vector>

namespace anisoflux::cli {

/// Expressions are evaluated at this many points at once, which spreads the cost of interpreting.
inline constexpr int batch_size = 64;
using Batch = std::array<double, batch_size>;

/// The values that the names in an expression stand for, at each point of a batch.
struct Variables {
  std::array<Batch, max_dimension> position{};
  Batch time{};
  Batch solution{};
  std::array<Batch, max_dimension> velocity{};
  Batch speed{};
};

/// Which of the Variables are read.
struct Uses {
  bool position = false;
  bool time = false;
  bool solution = false;
  bool velocity = false;
  /// The highest axis named, from 1.
  int axes = 0;

  bool varies_in_space() const { return position || solution || velocity; }
  Uses& operator|=(const Uses& other);
};

/// A number, or a formula whose syntax has been checked.
struct Expression {
  /// How a time step takes it: at its end, or so that it delivers its integral, as Step says.
  enum class Timing { at_end, supply };

  std::string place;
  /// Empty for a constant.
  std::string formula;
  double constant = 0;
  Uses uses;
  /// Those that it may call.
  SeriesList series{};
  Timing timing = Timing::at_end;
};

/// The times of a step, as in Step. All are 0 if there is none.
struct TimeWindow {
  double begin = 0;
  double end = 0;
  double earlier = 0;
  double weight = 0;
  /// Whether a supply that is smooth is taken at the end of the step, like all else.
  bool prefers_end = false;
};

/// Both throw InputError, starting with `place`. A formula with no variable becomes a constant.
Expression constant_expression(double value, const std::string& place);
Expression parse_expression(const std::string& text, const std::string& place,
                            const SeriesList& series = {});
/// Throws InputError unless expressions could call a function of this name.
void require_free_name(const std::string& name, const std::string& place);

/// Evaluates a list of expressions. Each thread needs its own.
class Evaluator {
public:
  explicit Evaluator(const std::vector<Expression>& expressions);
  Evaluator(Evaluator&& other) noexcept;
  Evaluator& operator=(Evaluator&& other) noexcept;
  ~Evaluator();

  /// Set these first.
  Variables& variables();
  /// Evaluates each expression at the first `count` points of the batch: a supply over the window,
  /// if there is one.
  void evaluate(int count, const TimeWindow& window = {});
  const Batch& result(std::size_t expression) const;
  /// False once a supply has varied too fast for its integral to be found.
  bool has_resolved_time() const;

private:
  struct State;
  std::unique_ptr<State> state_;
};

} // namespace anisoflux::cli
