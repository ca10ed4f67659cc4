#include "cli/case/batch_program.hpp"
#include "cli/case/time_rule.hpp"

#include <algorithm>
#include <optional>
#include <tuple>

namespace anisoflux::cli {
namespace {

auto key_of(const TimeWindow& window) {
  return std::tie(window.begin, window.end, window.earlier, window.weight, window.prefers_end);
}

/// Takes an expression over a time step, by a rule that all points share where they can.
class StepMean {
public:
  explicit StepMean(const Expression& expression)
      : expression_(expression), for_all_(expression), for_one_(expression) {}

  bool is_resolved() const { return is_resolved_; }

  /// Leaves the variables as they were.
  void evaluate(BatchProgram& program, Variables& variables, int count, const TimeWindow& window,
                Batch& result) {
    if (rule_.nodes.empty() || key_of(window) != key_of(window_)) {
      window_ = window;
      rule_ = make_time_rule(for_all_, expression_, window);
      is_resolved_ = is_resolved_ && rule_.is_resolved;
    }
    const Batch times = variables.time;
    result.fill(0);
    program.run(count);
    for (const TimeRule::Node& node : rule_.nodes) {
      variables.time.fill(node.time);
      program.run_at_new_time(count);
      for (int i = 0; i < count; ++i) {
        result[i] += node.weight * program.result()[i];
      }
    }
    variables.time = times;
    std::optional<Variables> saved;
    for (int i = 0; i < count && rule_.is_mixed; ++i) {
      if (is_rough_at(saved ? *saved : variables, i)) {
        if (!saved) {
          saved = variables;
        }
        result[i] = evaluate_alone(program, variables);
      }
    }
    if (saved) {
      variables = *saved;
    }
  }

private:
  /// Leaves `for_one_` at that point of the batch.
  bool is_rough_at(const Variables& variables, int i) {
    EnclosedVariables& own = for_one_.variables();
    for (int axis = 0; axis < expression_.uses.axes; ++axis) {
      own.position.at(axis) = Enclosure::point(variables.position.at(axis)[i]);
      own.velocity.at(axis) = Enclosure::point(variables.velocity.at(axis)[i]);
    }
    own.solution = Enclosure::point(variables.solution[i]);
    own.speed = Enclosure::point(variables.speed[i]);
    own.time = Enclosure::sweep(window_.weight != 0 ? window_.earlier : window_.begin, window_.end);
    return for_one_.enclose().roughness > 1;
  }

  /// The batch holds the nodes of that point's own rule.
  double evaluate_alone(BatchProgram& program, Variables& variables) {
    const TimeRule rule = make_time_rule(for_one_, expression_, window_);
    is_resolved_ = is_resolved_ && rule.is_resolved;
    const EnclosedVariables& own = for_one_.variables();
    for (int axis = 0; axis < expression_.uses.axes; ++axis) {
      variables.position.at(axis).fill(own.position.at(axis).low);
      variables.velocity.at(axis).fill(own.velocity.at(axis).low);
    }
    variables.solution.fill(own.solution.low);
    variables.speed.fill(own.speed.low);
    double total = 0;
    for (std::size_t first = 0; first < rule.nodes.size(); first += batch_size) {
      const std::size_t count = std::min<std::size_t>(batch_size, rule.nodes.size() - first);
      for (std::size_t k = 0; k < count; ++k) {
        variables.time[k] = rule.nodes[first + k].time;
      }
      program.run(static_cast<int>(count));
      for (std::size_t k = 0; k < count; ++k) {
        total += rule.nodes[first + k].weight * program.result()[k];
      }
    }
    return total;
  }

  Expression expression_;
  /// The first knows only the time, and the second a whole point.
  Encloser for_all_;
  Encloser for_one_;
  TimeWindow window_;
  TimeRule rule_;
  bool is_resolved_ = true;
};

} // namespace

// Aligned so that two threads' variables never share a cache line.
struct alignas(128) Evaluator::State {
  struct Entry {
    BatchProgram program;
    /// Keeps the tables alive that the program calls.
    SeriesList series{};
    std::optional<StepMean> mean{};
    bool holds_mean = false;
    Batch result{};
  };

  Variables variables;
  std::vector<Entry> entries;
};

Evaluator::Evaluator(const std::vector<Expression>& expressions)
    : state_(std::make_unique<State>()) {
  Variables& variables = state_->variables;
  std::vector<const Batch*> inputs{&variables.time, &variables.solution, &variables.speed};
  for (int axis = 0; axis < max_dimension; ++axis) {
    inputs.insert(inputs.end(), {&variables.position.at(axis), &variables.velocity.at(axis)});
  }
  std::unique_ptr<mu::Parser> parser;
  for (const Expression& expression : expressions) {
    if (expression.formula.empty()) {
      state_->entries.push_back({BatchProgram(expression.constant)});
      continue;
    }
    if (!parser || expression.series) {
      parser = make_parser(variables, expression.series);
    }
    parser->SetExpr(expression.formula);
    parser->Eval(); // parses
    const bool is_mean = expression.uses.time && expression.timing != Expression::Timing::at_end;
    state_->entries.push_back(
        {BatchProgram(parser->GetByteCode(), inputs, is_mean ? &variables.time : nullptr),
         expression.series});
    if (is_mean) {
      state_->entries.back().mean.emplace(expression);
    }
  }
}

Evaluator::Evaluator(Evaluator&& other) noexcept = default;
Evaluator& Evaluator::operator=(Evaluator&& other) noexcept = default;
Evaluator::~Evaluator() = default;

Variables& Evaluator::variables() { return state_->variables; }

void Evaluator::evaluate(int count, const TimeWindow& window) {
  for (State::Entry& entry : state_->entries) {
    entry.holds_mean = entry.mean && window.end > window.begin;
    if (entry.holds_mean) {
      entry.mean->evaluate(entry.program, state_->variables, count, window, entry.result);
    } else {
      entry.program.run(count);
    }
  }
}

const Batch& Evaluator::result(std::size_t expression) const {
  const State::Entry& entry = state_->entries[expression];
  return entry.holds_mean ? entry.result : entry.program.result();
}

bool Evaluator::has_resolved_time() const {
  return std::all_of(state_->entries.begin(), state_->entries.end(), [](const State::Entry& entry) {
    return !entry.mean || entry.mean->is_resolved();
  });
}

} // namespace anisoflux::cli
