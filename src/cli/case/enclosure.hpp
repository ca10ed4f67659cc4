#pragma once

// Interval arithmetic on formulas. Samples can miss a short pulse or a narrow spot, however many
// they are; bounds over a whole interval cannot.

#include "cli/case/expression.hpp"

#include <limits>

namespace anisoflux::cli {

/// What is known of a quantity while some variables sweep their intervals.
struct Enclosure {
  static constexpr double unbounded = std::numeric_limits<double>::infinity();

  double low = 0;
  double high = 0;
  /// Whether it follows a variable that sweeps, and one whose value is not known.
  bool sweeps = false;
  bool is_unknown = false;
  /// How far it is from a polynomial of low degree: the sweep in units of its shortest scale, as
  /// the change of a for exp(a). It is infinite at a kink or a jump.
  double roughness = 0;
  /// The same without waves and tails, which cannot make a lone peak.
  double steepness = 0;
  bool may_jump = false;
  /// Whether the last three are incomplete, as they depend on an unknown variable.
  bool is_mixed = false;

  static Enclosure point(double value) { return {value, value}; }
  static Enclosure sweep(double from, double to) { return {from, to, true}; }
  static Enclosure unknown() { return {-unbounded, unbounded, false, true}; }
};

/// As Variables. All start as unknown.
struct EnclosedVariables {
  std::array<Enclosure, max_dimension> position;
  std::array<Enclosure, max_dimension> velocity;
  Enclosure time = Enclosure::unknown();
  Enclosure solution = Enclosure::unknown();
  Enclosure speed = Enclosure::unknown();

  EnclosedVariables() {
    position.fill(Enclosure::unknown());
    velocity.fill(Enclosure::unknown());
  }
};

/// Encloses one expression. Each thread needs its own.
class Encloser {
public:
  explicit Encloser(const Expression& expression);
  Encloser(Encloser&& other) noexcept;
  Encloser& operator=(Encloser&& other) noexcept;
  ~Encloser();

  /// Set these first.
  EnclosedVariables& variables();
  Enclosure enclose();

private:
  struct State;
  std::unique_ptr<State> state_;
};

} // namespace anisoflux::cli
