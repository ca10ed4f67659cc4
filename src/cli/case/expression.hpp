#pragma once

#include <anisoflux/index.hpp>

#include <array>
#include <memory>
#include <string>
#include <vector>

namespace anisoflux::cli {

/// The values that the names in an expression stand for.
struct Variables {
  std::array<double, max_dimension> position{};
  double time = 0;
  double solution = 0;
  std::array<double, max_dimension> velocity{};
  double speed = 0;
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
  std::string place;
  /// Empty for a constant.
  std::string formula;
  double constant = 0;
  Uses uses;
};

/// Both throw InputError, starting with `place`. A formula with no variable becomes a constant.
Expression constant_expression(double value, const std::string& place);
Expression parse_expression(const std::string& text, const std::string& place);

/// Evaluates a list of expressions. Each thread needs its own.
class Evaluator {
public:
  explicit Evaluator(const std::vector<Expression>& expressions);
  Evaluator(Evaluator&& other) noexcept;
  Evaluator& operator=(Evaluator&& other) noexcept;
  ~Evaluator();

  /// Set these first.
  Variables& variables();
  /// Writes one result for each expression.
  void evaluate(double* results);

private:
  struct State;
  std::unique_ptr<State> state_;
};

} // namespace anisoflux::cli
