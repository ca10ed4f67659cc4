#include "cli/case/expression.hpp"

#include "cli/case/batch_program.hpp"
#include "cli/case/setting.hpp"
#include "text/spelling.hpp"

#include <anisoflux/errors.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <functional>
#include <map>

namespace anisoflux::cli {
namespace {

constexpr std::size_t max_formula_length = 16000;
constexpr std::size_t max_formula_nesting = 64;

struct VariableName {
  double* address;
  Uses uses;
};

std::map<std::string, VariableName> variable_names(Variables& variables) {
  std::map<std::string, VariableName> names;
  const auto add = [&](const std::string& name, Batch& values, bool Uses::*flag, int axes) {
    Uses uses;
    uses.*flag = true;
    uses.axes = axes;
    names.emplace(name, VariableName{values.data(), uses});
  };
  add("t", variables.time, &Uses::time, 0);
  add("u", variables.solution, &Uses::solution, 0);
  add("q", variables.speed, &Uses::velocity, 0);
  for (int axis = 0; axis < max_dimension; ++axis) {
    const std::string number = std::to_string(axis + 1);
    add("x" + number, variables.position.at(axis), &Uses::position, axis + 1);
    add("q" + number, variables.velocity.at(axis), &Uses::velocity, axis + 1);
    if (axis < 3) {
      const std::string letter(1, "xyz"[axis]);
      add(letter, variables.position.at(axis), &Uses::position, axis + 1);
      add("q" + letter, variables.velocity.at(axis), &Uses::velocity, axis + 1);
    }
  }
  return names;
}

/// The first of the values in the given order, or NaN if any is.
template <class Order> double extreme(const double* values, int count) {
  double first = values[0];
  for (int i = 1; i < count; ++i) {
    first = Order()(values[i], first) || std::isnan(values[i]) ? values[i] : first;
  }
  return first;
}

/// muparser's own pi has 13 digits, the base of its log depends on its version, and its min and max
/// can drop a NaN.
void define_functions(mu::Parser& parser) {
  using Unary = double (*)(double);
  using Binary = double (*)(double, double);
  const std::initializer_list<std::pair<const char*, Unary>> unary = {
      {"sin", std::sin},     {"cos", std::cos},     {"tan", std::tan},     {"asin", std::asin},
      {"acos", std::acos},   {"atan", std::atan},   {"sinh", std::sinh},   {"cosh", std::cosh},
      {"tanh", std::tanh},   {"asinh", std::asinh}, {"acosh", std::acosh}, {"atanh", std::atanh},
      {"exp", std::exp},     {"log", std::log},     {"ln", std::log},      {"log2", std::log2},
      {"log10", std::log10}, {"sqrt", std::sqrt},   {"abs", std::fabs},    {"floor", std::floor},
      {"ceil", std::ceil},   {"erf", std::erf},     {"erfc", std::erfc}};
  parser.ClearFun();
  for (const auto& [name, function] : unary) {
    parser.DefineFun(name, function);
  }
  parser.DefineFun(
      "sign", Unary{[](double a) { return a == 0 || std::isnan(a) ? a : std::copysign(1.0, a); }});
  parser.DefineFun("atan2", Binary{std::atan2});
  parser.DefineFun("pow", power);
  parser.DefineFun("mod", Binary{[](double a, double b) { return a - b * std::floor(a / b); }});
  parser.DefineFun("min", extreme<std::less<>>);
  parser.DefineFun("max", extreme<std::greater<>>);
  parser.ClearConst();
  parser.DefineConst("pi", std::acos(-1.0));
}

double call_series(void* series, double time) {
  return (*static_cast<const Series*>(series))(time);
}

/// One line in muparser's spelling, which has no **, no 1.0D-3 and no space in "sin (x)".
std::string normalise_formula(const std::string& text) {
  const auto among = [](char c, std::string_view set) { return set.find(c) != std::string::npos; };
  std::string formula;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    const char last = formula.empty() ? ' ' : formula.back();
    if (c == '*' && last == '*') {
      formula.back() = '^';
    } else if (among(c, "dD") && among(last, "0123456789.") && among(text[i + 1], "0123456789+-")) {
      formula += 'e';
    } else if (c == '(' && last == ' ' && !formula.empty()) {
      formula.back() = c;
    } else if (std::isspace(static_cast<unsigned char>(c)) == 0) {
      formula += c;
    } else if (last != ' ') {
      formula += ' ';
    }
  }
  return formula;
}

/// Refuses what muparser would accept with a meaning that the writer cannot have intended.
void check_operators(const std::string& formula, const std::string& place) {
  // For each open parenthesis, whether a comparison has been met since the last connective.
  std::vector<bool> compared{false};
  for (std::size_t i = 0; i < formula.size(); ++i) {
    const char c = formula[i];
    const bool equals_follows = formula[i + 1] == '=';
    if (c < ' ' || c > '~' || c == '"') {
      refuse(place,
             fmt::format("the expression has a foreign character after \"{}\": write pi, -, * "
                         "and ^ in ASCII",
                         formula.substr(0, i).substr(i < 30 ? 0 : i - 30)));
    } else if (c == '=' && !equals_follows) {
      refuse(place, "an expression cannot assign: write == to compare");
    } else if (c == '<' || c == '>' || c == '=' || c == '!') {
      if (compared.back()) {
        refuse(place, "comparisons cannot be chained: write a < x && x < b");
      }
      compared.back() = true;
      i += equals_follows ? 1 : 0;
    } else if (c == ',' && compared.size() == 1) {
      refuse(place, "a comma stands outside a function's parentheses: write decimals as 0.5");
    } else if (c == '&' || c == '|' || c == '?' || c == ':' || c == ',') {
      compared.back() = false;
    } else if (c == '(') {
      compared.push_back(false);
    } else if (c == ')' && compared.size() > 1) {
      compared.pop_back();
    }
    if (compared.size() > max_formula_nesting + 1) {
      refuse(place, fmt::format("parentheses are nested more than {} deep", max_formula_nesting));
    }
  }
}

[[noreturn]] void refuse_name(const std::string& name, bool is_called, const mu::Parser& parser,
                              const std::string& place) {
  if (!is_called) {
    refuse(place, fmt::format("unknown variable \"{:.60}\"; the names are x, y, z, x1 to x8, t and "
                              "pi, and in coefficients also u, q, qx, qy, qz and q1 to q8",
                              name));
  }
  std::vector<std::string> known;
  for (const auto& function : parser.GetFunDef()) {
    known.push_back(function.first);
  }
  refuse(place,
         fmt::format("unknown function \"{:.60}\"; {}", name, spelling::suggest(name, known)));
}

Uses find_uses(const std::string& formula, const mu::Parser& parser, const std::string& place) {
  Variables unread;
  const auto variables = variable_names(unread);
  const auto in_word = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '.'; };
  Uses uses;
  auto start = formula.begin();
  while ((start = std::find_if(start, formula.end(), in_word)) != formula.end()) {
    const auto end = std::find_if_not(start, formula.end(), in_word);
    const std::string word(start, end);
    const bool is_number = word[0] == '.' || std::isdigit(static_cast<unsigned char>(word[0])) != 0;
    const bool is_called = end != formula.end() && *end == '(';
    if (const auto found = variables.find(word); found != variables.end()) {
      uses |= found->second.uses;
    } else if (!is_number && word != "pi" && parser.GetFunDef().count(word) == 0) {
      refuse_name(word, is_called, parser, place);
    } else if (parser.GetFunDef().count(word) != 0 && !is_called) {
      refuse(place, fmt::format("\"{0}\" is a function: call it, as in {0}(t)", word));
    }
    start = end;
  }
  return uses;
}

} // namespace

std::unique_ptr<mu::Parser> make_parser(Variables& variables, const SeriesList& series) {
  auto parser = std::make_unique<mu::Parser>();
  // The optimiser regroups arithmetic, as (3 - x)/10 to 0.3 - 0.1*x, and takes 0.5 for false.
  parser->EnableOptimizer(false);
  define_functions(*parser);
  for (const auto& [name, variable] : variable_names(variables)) {
    parser->DefineVar(name, variable.address);
  }
  for (std::size_t k = 0; series && k < series->size(); ++k) {
    const Series& one = (*series)[k];
    parser->DefineFunUserData(one.name, call_series, const_cast<Series*>(&one)); // only read
  }
  return parser;
}

void require_free_name(const std::string& name, const std::string& place) {
  const auto in_name = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  if (name.empty() || std::isalpha(static_cast<unsigned char>(name[0])) == 0 || name.size() > 60 ||
      !std::all_of(name.begin(), name.end(), in_name) || normalise_formula(name) != name) {
    refuse(place, "expressions cannot call this name: use letters, digits and _, from a letter on");
  }
  Variables unread;
  const auto parser = make_parser(unread, {});
  if (name == "pi" || parser->GetFunDef().count(name) + parser->GetVar().count(name) != 0) {
    refuse(place, "this name has a meaning in expressions already: choose another");
  }
}

Uses& Uses::operator|=(const Uses& other) {
  position = position || other.position;
  time = time || other.time;
  solution = solution || other.solution;
  velocity = velocity || other.velocity;
  axes = std::max(axes, other.axes);
  return *this;
}

Expression constant_expression(double value, const std::string& place) {
  if (!std::isfinite(value)) {
    refuse(place, std::isnan(value) ? "the value is not a number (NaN)" : "the value is infinite");
  }
  return {place, "", value, {}};
}

Expression parse_expression(const std::string& text, const std::string& place,
                            const SeriesList& series) {
  if (text.size() > max_formula_length) {
    refuse(place, fmt::format("an expression has at most {} characters, and this one has {}",
                              max_formula_length, text.size()));
  }
  const std::string formula = normalise_formula(text);
  check_operators(formula, place);
  Variables variables;
  const auto parser = make_parser(variables, series);
  const Uses uses = find_uses(formula, *parser, place);
  try {
    parser->SetExpr(formula);
    parser->Eval(); // parses
  } catch (const mu::ParserError& error) {
    refuse(place, fmt::format("cannot read \"{:.200}\": {:.200}", formula, error.GetMsg()));
  }
  if (uses.varies_in_space() || uses.time) {
    return {place, formula, 0, uses, series};
  }
  return constant_expression(BatchProgram(parser->GetByteCode(), {}).result()[0], place);
}

} // namespace anisoflux::cli
