#include "cli/case/enclosure.hpp"

#include "cli/case/batch_program.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

namespace anisoflux::cli {
namespace {

constexpr double unbounded = Enclosure::unbounded;
constexpr double half_turn = 3.141592653589793;

using UnaryFunction = double (*)(double);
using EnclosureRule = std::function<Enclosure(const Enclosure& a, const Enclosure& b)>;

double width_of(const Enclosure& a) { return a.high - a.low; }
double least_size(const Enclosure& a) { return std::max({a.low, -a.high, 0.0}); }
double greatest_size(const Enclosure& a) { return std::max(-a.low, a.high); }

/// The hull of the values, as a result of the two operands. NaN stands for anything.
Enclosure hull(std::initializer_list<double> values, const Enclosure& a, const Enclosure& b = {}) {
  const bool is_lost =
      std::any_of(values.begin(), values.end(), [](double value) { return std::isnan(value); });
  const double low = is_lost ? -unbounded : std::min(values);
  const double high = is_lost ? unbounded : std::max(values);
  return {low,
          high,
          a.sweeps || b.sweeps,
          a.is_unknown || b.is_unknown,
          std::max(a.roughness, b.roughness),
          std::max(a.steepness, b.steepness),
          a.may_jump || b.may_jump,
          a.is_mixed || b.is_mixed};
}

enum class Bend { wave, steep, jump };

/// Notes what a function that is not linear does to a result.
Enclosure bent(Enclosure result, double roughness, Bend bend = Bend::steep) {
  if (result.sweeps && result.is_unknown) {
    result.is_mixed = true;
  } else if (result.sweeps) {
    result.roughness = std::max(result.roughness, roughness);
    result.steepness = std::max(result.steepness, bend == Bend::wave ? 0 : roughness);
    result.may_jump = result.may_jump || bend == Bend::jump;
  }
  return result;
}

/// What is constant has no features, whatever it was made of.
Enclosure settled(const Enclosure& a) { return a.low == a.high ? Enclosure::point(a.low) : a; }

Enclosure enclose_sum(const Enclosure& a, const Enclosure& b) {
  return hull({a.low + b.low, a.high + b.high}, a, b);
}

Enclosure enclose_difference(const Enclosure& a, const Enclosure& b) {
  return hull({a.low - b.high, a.high - b.low}, a, b);
}

Enclosure enclose_product(const Enclosure& a, const Enclosure& b) {
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  return hull(
      {times(a.low, b.low), times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)}, a,
      b);
}

/// The roughness of a function whose nearest singularity is that far from its argument.
double near_singularity(const Enclosure& a, double distance) {
  return distance > 0 ? 2 * width_of(a) / distance : unbounded;
}

Enclosure enclose_quotient(const Enclosure& a, const Enclosure& b) {
  const Enclosure divisor = bent(b, near_singularity(b, least_size(b)));
  return least_size(b) > 0
             ? hull({a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high}, a, divisor)
             : hull({NAN}, a, divisor);
}

Enclosure enclose_exp(const Enclosure& a) {
  constexpr double negligible = -60;
  const Enclosure result = hull({std::exp(a.low), std::exp(a.high)}, a);
  // Far out in a tail it falls fast, but has no peak.
  const bool is_tail = width_of(a) < -a.high / 20;
  return a.high < negligible ? result
                             : bent(result, width_of(a), is_tail ? Bend::wave : Bend::steep);
}

/// For a monotone function that is singular at the ends of its domain.
Enclosure enclose_within(UnaryFunction function, const Enclosure& a, double from, double to) {
  const Enclosure result =
      hull({function(std::clamp(a.low, from, to)), function(std::clamp(a.high, from, to))}, a);
  const double room = std::min(a.low - from, std::isinf(to) ? to : to - a.high);
  return a.high < from || a.low > to ? result : bent(result, near_singularity(a, room));
}

Enclosure enclose_power(const Enclosure& a, const Enclosure& b) {
  if (b.low != b.high) {
    return enclose_exp(enclose_product(b, enclose_within(std::log, a, 0, unbounded)));
  }
  const double exponent = b.low;
  const bool is_whole = exponent == std::floor(exponent);
  const double low = is_whole ? a.low : std::max(a.low, 0.0);
  const double nearest = std::clamp(0.0, low, std::max(low, a.high));
  const bool has_pole = exponent < 0 && nearest == 0;
  const Enclosure result = hull(
      {power(low, exponent), power(a.high, exponent), has_pole ? NAN : power(nearest, exponent)},
      a);
  if (is_whole && exponent >= 0) {
    return exponent <= 4 ? result
                         : bent(result, exponent * width_of(a) / greatest_size(a), Bend::wave);
  }
  return !is_whole && a.high < 0 ? result
                                 : bent(result, std::max(1.0, std::fabs(exponent)) *
                                                    near_singularity(a, least_size(a)));
}

/// For a function with a period of 2π, its crest at `crest` and its trough half a period on.
Enclosure enclose_wave(UnaryFunction function, double crest, const Enclosure& a) {
  const auto reaches = [&](double phase) {
    return !(std::ceil((a.low - phase) / (2 * half_turn)) > (a.high - phase) / (2 * half_turn));
  };
  const double first = std::isfinite(a.low) ? function(a.low) : 0;
  const double last = std::isfinite(a.high) ? function(a.high) : 0;
  return bent(
      hull({first, last, reaches(crest) ? 1 : first, reaches(crest + half_turn) ? -1 : first}, a),
      width_of(a), Bend::wave);
}

Enclosure enclose_steps(UnaryFunction function, const Enclosure& a) {
  return bent(hull({function(a.low), function(a.high)}, a), unbounded, Bend::jump);
}

Enclosure enclose_test(bool always, bool never, const Enclosure& a, const Enclosure& b) {
  return bent(hull({always ? 1.0 : 0.0, never ? 0.0 : 1.0}, a, b), unbounded, Bend::jump);
}

Enclosure enclose_series(const Series& series, const Enclosure& a) {
  const std::size_t first = series.rows_until(a.low);
  const std::size_t last = series.rows_until(a.high);
  Enclosure result = hull({series(a.low), series(a.high)}, a);
  bool jumps = false;
  for (std::size_t row = first; row < last; ++row) {
    result = hull({result.low, result.high, series.values[row]}, a);
    jumps = jumps || (row > 0 && series.values[row] != series.values[row - 1] &&
                      (series.is_stepped || series.times[row] == series.times[row - 1]));
  }
  return first == last ? result : bent(result, unbounded, jumps ? Bend::jump : Bend::steep);
}

/// `sign` is 1 for the greater of the two, and −1 for the lesser.
Enclosure enclose_extreme(double sign, const Enclosure& a, const Enclosure& b) {
  if (a.high <= b.low || b.high <= a.low) {
    return (a.high <= b.low) == (sign > 0) ? b : a;
  }
  const auto pick = [&](double x, double y) { return sign * std::max(sign * x, sign * y); };
  return bent(hull({pick(a.low, b.low), pick(a.high, b.high)}, a, b), unbounded);
}

EnclosureRule rule_of_function(const std::string& name, UnaryFunction function) {
  using E = const Enclosure&;
  // For each monotone function that levels off, the argument at which it has.
  const std::map<std::string, double> levels{{"tanh", 20}, {"erf", 7}, {"erfc", 7}};
  const std::map<std::string, std::pair<double, double>> domains{
      {"sqrt", {0, unbounded}}, {"log", {0, unbounded}},   {"ln", {0, unbounded}},
      {"log2", {0, unbounded}}, {"log10", {0, unbounded}}, {"acosh", {1, unbounded}},
      {"asin", {-1, 1}},        {"acos", {-1, 1}},         {"atanh", {-1, 1}}};
  const auto ends = [function](E a) { return hull({function(a.low), function(a.high)}, a); };
  const auto even = [function](E a) {
    return hull({function(least_size(a)), function(greatest_size(a))}, a);
  };
  if (const auto found = levels.find(name); found != levels.end()) {
    return [ends, level = found->second](E a, E) {
      return least_size(a) > level ? ends(a) : bent(ends(a), 2 * width_of(a));
    };
  }
  if (const auto found = domains.find(name); found != domains.end()) {
    return [function, domain = found->second](E a, E) {
      return enclose_within(function, a, domain.first, domain.second);
    };
  }
  const EnclosureRule steps = [function](E a, E) { return enclose_steps(function, a); };
  const EnclosureRule slowing = [ends](E a, E) {
    return bent(ends(a), near_singularity(a, std::max(1.0, least_size(a))));
  };
  const std::map<std::string, EnclosureRule> rules{
      {"sin", [](E a, E) { return enclose_wave(std::sin, half_turn / 2, a); }},
      {"cos", [](E a, E) { return enclose_wave(std::cos, 0, a); }},
      {"tan",
       [](E a, E) {
         return enclose_quotient(enclose_wave(std::sin, half_turn / 2, a),
                                 enclose_wave(std::cos, 0, a));
       }},
      {"exp", [](E a, E) { return enclose_exp(a); }},
      {"sinh", [ends](E a, E) { return bent(ends(a), width_of(a)); }},
      {"cosh", [even](E a, E) { return bent(even(a), least_size(a) > 60 ? 0 : width_of(a)); }},
      {"atan", slowing},
      {"asinh", slowing},
      {"abs",
       [even](E a, E) { return a.low < 0 && a.high > 0 ? bent(even(a), unbounded) : even(a); }},
      {"sign", steps},
      {"floor", steps},
      {"ceil", steps},
      {"pow", enclose_power},
      {"min", [](E a, E b) { return enclose_extreme(-1, a, b); }},
      {"max", [](E a, E b) { return enclose_extreme(1, a, b); }},
      {"mod",
       [](E a, E b) {
         const Enclosure turns = settled(enclose_steps(std::floor, enclose_quotient(a, b)));
         return turns.low == turns.high ? enclose_difference(a, enclose_product(b, turns))
                                        : hull({0, b.low, b.high}, turns);
       }},
      {"atan2", [](E y, E x) {
         if (y.low <= 0 && y.high >= 0 && x.low <= 0) {
           return bent(hull({-half_turn, half_turn}, y, x), y.low == y.high ? 0 : unbounded);
         }
         return bent(hull({std::atan2(y.low, x.low), std::atan2(y.low, x.high),
                           std::atan2(y.high, x.low), std::atan2(y.high, x.high)},
                          y, x),
                     2 * (width_of(y) + width_of(x)) / std::hypot(least_size(y), least_size(x)));
       }}};
  return rules.at(name);
}

EnclosureRule rule_of_call(const mu::Parser& parser, const mu::generic_callable_type& call) {
  if (const auto* series = static_cast<const Series*>(call._pUserData)) {
    return [series](const Enclosure& a, const Enclosure&) { return enclose_series(*series, a); };
  }
  const auto function = reinterpret_cast<UnaryFunction>(call._pRawFun);
  for (const auto& [name, definition] : parser.GetFunDef()) {
    if (definition.GetAddr() == reinterpret_cast<void*>(call._pRawFun)) {
      return rule_of_function(name, function);
    }
  }
  // Only the signs have no name.
  return [function](const Enclosure& a, const Enclosure&) {
    return hull({function(a.low), function(a.high)}, a);
  };
}

bool is_true(const Enclosure& a) { return least_size(a) > 0; }
bool is_false(const Enclosure& a) { return greatest_size(a) == 0; }

EnclosureRule rule_of_operator(mu::ECmdCode operation) {
  using E = const Enclosure&;
  const auto same = [](E a, E b) { return a.low == b.high && a.high == b.low; };
  const auto apart = [](E a, E b) { return a.high < b.low || b.high < a.low; };
  const auto logic = [](bool always, bool never, E a, E b) {
    return hull({always ? 1.0 : 0.0, never ? 0.0 : 1.0}, a, b);
  };
  const std::map<mu::ECmdCode, EnclosureRule> rules{
      {mu::cmADD, enclose_sum},
      {mu::cmSUB, enclose_difference},
      {mu::cmMUL, enclose_product},
      {mu::cmDIV, enclose_quotient},
      {mu::cmPOW, enclose_power},
      {mu::cmLT, [](E a, E b) { return enclose_test(a.high < b.low, a.low >= b.high, a, b); }},
      {mu::cmLE, [](E a, E b) { return enclose_test(a.high <= b.low, a.low > b.high, a, b); }},
      {mu::cmGT, [](E a, E b) { return enclose_test(a.low > b.high, a.high <= b.low, a, b); }},
      {mu::cmGE, [](E a, E b) { return enclose_test(a.low >= b.high, a.high < b.low, a, b); }},
      {mu::cmEQ, [=](E a, E b) { return enclose_test(same(a, b), apart(a, b), a, b); }},
      {mu::cmNEQ, [=](E a, E b) { return enclose_test(apart(a, b), same(a, b), a, b); }},
      {mu::cmLAND,
       [=](E a, E b) { return logic(is_true(a) && is_true(b), is_false(a) || is_false(b), a, b); }},
      {mu::cmLOR, [=](E a, E b) {
         return logic(is_true(a) || is_true(b), is_false(a) && is_false(b), a, b);
       }}};
  return rules.at(operation);
}

Enclosure enclose_choice(const Enclosure& condition, const Enclosure& a, const Enclosure& b) {
  if (is_true(condition) || is_false(condition)) {
    return is_true(condition) ? a : b;
  }
  return hull({a.low, a.high, b.low, b.high}, hull({0}, a, b), condition);
}

} // namespace

struct Encloser::State {
  /// It takes its operands off a stack, and puts its result there.
  struct Instruction {
    int operands = 0;
    EnclosureRule rule{};
    const Enclosure* variable = nullptr;
    double constant = 0;
  };

  EnclosedVariables variables;
  SeriesList series;
  std::vector<Instruction> program;
  std::vector<Enclosure> stack;
};

Encloser::Encloser(const Expression& expression) : state_(std::make_unique<State>()) {
  auto& program = state_->program;
  if (expression.formula.empty()) {
    program.push_back({0, {}, nullptr, expression.constant});
    return;
  }
  state_->series = expression.series;
  EnclosedVariables& own = state_->variables;
  Variables named;
  std::map<const double*, const Enclosure*> inputs{{named.time.data(), &own.time},
                                                   {named.solution.data(), &own.solution},
                                                   {named.speed.data(), &own.speed}};
  for (int axis = 0; axis < max_dimension; ++axis) {
    inputs[named.position.at(axis).data()] = &own.position.at(axis);
    inputs[named.velocity.at(axis).data()] = &own.velocity.at(axis);
  }
  const auto parser = make_parser(named, expression.series);
  parser->SetExpr(expression.formula);
  parser->Eval(); // parses
  for (const mu::SToken* token = parser->GetByteCode().GetBase(); token->Cmd != mu::cmEND;
       ++token) {
    if (token->Cmd == mu::cmVAL) {
      program.push_back({0, {}, nullptr, token->Val.data2});
    } else if (token->Cmd == mu::cmVAR) {
      program.push_back({0, {}, inputs.at(token->Val.ptr)});
    } else if (token->Cmd == mu::cmENDIF) {
      program.push_back({3});
    } else if (token->Cmd == mu::cmFUNC) {
      // min and max take their arguments two at a time.
      const int arguments = token->Fun.argc;
      program.insert(program.end(), arguments < 0 ? -arguments - 1 : 1,
                     {arguments == 1 ? 1 : 2, rule_of_call(*parser, token->Fun.cb)});
    } else if (token->Cmd <= mu::cmLOR) {
      program.push_back({2, rule_of_operator(token->Cmd)});
    }
  }
}

Encloser::Encloser(Encloser&& other) noexcept = default;
Encloser& Encloser::operator=(Encloser&& other) noexcept = default;
Encloser::~Encloser() = default;

EnclosedVariables& Encloser::variables() { return state_->variables; }

Enclosure Encloser::enclose() {
  std::vector<Enclosure>& stack = state_->stack;
  stack.clear();
  for (const State::Instruction& step : state_->program) {
    if (step.operands == 0) {
      stack.push_back(step.variable != nullptr ? *step.variable : Enclosure::point(step.constant));
      continue;
    }
    const std::size_t first = stack.size() - step.operands;
    stack[first] = settled(step.operands == 3
                               ? enclose_choice(stack[first], stack[first + 1], stack[first + 2])
                               : step.rule(stack[first], stack.back()));
    stack.resize(first + 1);
  }
  return stack.back();
}

} // namespace anisoflux::cli
