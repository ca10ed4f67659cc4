#include "cli/case/batch_program.hpp"
#include "cli/case/time_rule.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <tuple>

namespace anisoflux::cli {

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
    if (key_of(window) != key_of(window_)) {
      window_ = window;
      rules_.clear();
    }
    // Where the features move with the point, the roughest point sets the batch's rule. One that is
    // far rougher, as at a jump, gets its own.
    constexpr int most_parts = 16;
    int parts = 1;
    std::array<bool, batch_size> is_alone{};
    if (shared_rule(1).is_mixed && parts_for(variables, 0, count) > 1) {
      for (int i = 0; i < count; ++i) {
        const double needed = parts_for(variables, i, i + 1);
        is_alone[i] = needed > most_parts;
        parts = is_alone[i] ? parts : std::max(parts, static_cast<int>(needed));
      }
    }
    const Batch times = variables.time;
    result.fill(0);
    program.run(count);
    for (const TimeRule::Node& node : shared_rule(parts).nodes) {
      variables.time.fill(node.time);
      program.run_at_new_time(count);
      for (int i = 0; i < count; ++i) {
        result[i] += node.weight * program.result()[i];
      }
    }
    variables.time = times;
    if (std::find(is_alone.begin(), is_alone.end(), true) == is_alone.end()) {
      return;
    }
    const Variables saved = variables;
    for (int i = 0; i < count; ++i) {
      if (is_alone[i]) {
        enclose_points(saved, i, i + 1);
        result[i] = evaluate_alone(program, variables);
      }
    }
    variables = saved;
  }

private:
  const TimeRule& shared_rule(int parts) {
    const auto [found, is_new] = rules_.try_emplace(parts);
    if (is_new) {
      found->second = make_time_rule(for_all_, expression_, window_, parts);
      is_resolved_ = is_resolved_ && found->second.is_resolved;
    }
    return found->second;
  }

  /// Sets `for_one_` to some points of the batch.
  void enclose_points(const Variables& variables, int first, int last) {
    const auto range = [&](const Batch& values) {
      const auto [low, high] = std::minmax_element(values.begin() + first, values.begin() + last);
      return Enclosure{*low, *high};
    };
    EnclosedVariables& own = for_one_.variables();
    for (int axis = 0; axis < expression_.uses.axes; ++axis) {
      own.position.at(axis) = range(variables.position.at(axis));
      own.velocity.at(axis) = range(variables.velocity.at(axis));
    }
    own.solution = range(variables.solution);
    own.speed = range(variables.speed);
  }

  /// Into how many parts those points need each step divided.
  double parts_for(const Variables& variables, int first, int last) {
    constexpr double roughest_part = 2;
    const bool looks_back = window_.weight != 0;
    enclose_points(variables, first, last);
    for_one_.variables().time =
        Enclosure::sweep(looks_back ? window_.earlier : window_.begin, window_.end);
    return std::ceil(for_one_.enclose().roughness / roughest_part / (looks_back ? 2 : 1));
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
  /// The first knows only the time, and the second all the variables.
  Encloser for_all_;
  Encloser for_one_;
  TimeWindow window_;
  /// For that window, by their parts.
  std::map<int, TimeRule> rules_;
  bool is_resolved_ = true;
};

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
