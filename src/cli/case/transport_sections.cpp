#include "cli/case/transport_sections.hpp"

#include "cli/case/time_rule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace anisoflux::cli {
namespace {

bool is_same_position(const std::vector<double>& a, const std::vector<double>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](double x, double y) { return std::fabs(x - y) <= 1e-12 * std::fabs(x); });
}

double value_at_start(const Expression& expression) {
  Evaluator evaluator({expression});
  evaluator.evaluate(1);
  return evaluator.result(0)[0];
}

void collect_expressions(const Coefficient& coefficient, std::vector<Expression>& all) {
  all.push_back(coefficient.expression);
  for (const Coefficient& part : coefficient.parts) {
    collect_expressions(part, all);
  }
}

std::vector<Expression> expressions_in_time(const Case& description) {
  std::vector<Expression> all;
  for (const Coefficient* coefficient : description.coefficients()) {
    collect_expressions(*coefficient, all);
  }
  for (const BoundarySpec& boundary : description.boundaries) {
    all.insert(all.end(), {boundary.value, boundary.coefficient});
  }
  for (const ContactSpec& contact : description.contacts) {
    all.push_back(contact.resistance.value_or(contact.multiplier.value_or(Expression{})));
  }
  for (const WellSpec& well : description.wells) {
    all.insert(all.end(), {well.supply(), well.draw()});
  }
  all.erase(std::remove_if(all.begin(), all.end(),
                           [](const Expression& expression) { return !expression.uses.time; }),
            all.end());
  return all;
}

void warn_of_short_series(const std::vector<Expression>& expressions, double end,
                          std::vector<std::string>& warnings) {
  if (expressions.empty() || !expressions.front().series) {
    return;
  }
  for (const Series& series : *expressions.front().series) {
    const auto calls = [&](const Expression& expression) {
      return expression.formula.find(series.name + "(t)") != std::string::npos;
    };
    // A series that is 0 beyond its ends leaves nothing to guess.
    const bool is_short =
        (series.times.front() > 0 && series.values.front() != 0) ||
        (series.times.back() < end * (1 - 1e-9) && series.values.back() != 0 && !series.is_stepped);
    if (is_short && std::any_of(expressions.begin(), expressions.end(), calls)) {
      warnings.push_back(fmt::format("{}: the series spans t = {:.7g} to {:.7g} of a run from 0 to "
                                     "{:.7g}, and keeps its first or last value for the rest",
                                     series.place, series.times.front(), series.times.back(), end));
    }
  }
}

void warn_of_missed_pulse(const Expression& expression, const std::vector<double>& jumps,
                          const TimeSpec& time, std::vector<std::string>& warnings) {
  const auto step_of = [&](double jump) { return std::ceil(jump / time.end * time.steps - 1e-9); };
  const auto pulse = std::adjacent_find(jumps.begin(), jumps.end(), [&](double a, double b) {
    return step_of(a) == step_of(b) && b - a < (1 - 1e-6) * time.end / time.steps;
  });
  if (pulse != jumps.end()) {
    warnings.push_back(fmt::format(
        "{}: the value jumps at t = {:.7g} and again at {:.7g}, within one step, but is "
        "taken at the ends of the steps only: give time.tolerance, or more steps",
        expression.place, *pulse, *(pulse + 1)));
  }
}

std::string spelt(const Expression& expression) {
  return expression.formula.empty() ? fmt::format("({})", expression.constant)
                                    : '(' + expression.formula + ')';
}

} // namespace

Expression WellSpec::supply() const {
  Expression total = rate;
  if (flow && value) {
    total = parse_expression(spelt(rate) + "+max(0," + spelt(*flow) + ")*" + spelt(*value), place,
                             value->series  ? value->series
                             : flow->series ? flow->series
                                            : rate.series);
  }
  total.timing = Expression::Timing::supply;
  return total;
}

Expression WellSpec::draw() const {
  Expression drawn =
      flow ? parse_expression("min(0," + spelt(*flow) + ')', place, flow->series) : Expression{};
  drawn.timing = Expression::Timing::supply;
  return drawn;
}

void read_time(const Setting& section, const CaseFolder& folder, Case& result) {
  section.allow_only({"end", "steps", "tolerance", "initial", "method"});
  TimeSpec& time = result.time.emplace();
  time.end = read_positive(section.require("end"));
  const Setting* tolerance = section.find("tolerance");
  if (tolerance != nullptr) {
    time.tolerance = read_tolerance(*tolerance);
  }
  time.steps = tolerance != nullptr && section.find("steps") == nullptr
                   ? 1
                   : read_count(section.require("steps"));
  if (const Setting* initial = section.find("initial")) {
    result.initial = read_coefficient(*initial, Rank::scalar, Scope::space_and_time, folder);
  }
}

void read_time_outputs(const Setting& section, const CaseFolder& folder, Case& result) {
  OutputSpec& output = result.output;
  for (const Setting& entry : section.entries()) {
    if ((entry.name == "times" || entry.name == "history") && !result.time) {
      entry.fail("this needs a [time] section");
    } else if (entry.name == "history") {
      output.history = folder.output(entry);
    } else if (entry.name == "probes") {
      for (const Setting& probe : entry.entries()) {
        output.probes.push_back({probe.place(), probe.name, read_numbers(probe)});
      }
    } else if (entry.name == "times") {
      if (section.find("every") != nullptr) {
        entry.fail("give either times or every");
      }
      for (const Setting& item : entry.as_list()) {
        const double time = output.times.emplace_back(read_number(item));
        if (time < 0 || time > result.time->end * (1 + 1e-12)) {
          item.fail_expecting(fmt::format("a time from 0 to time.end, {}", result.time->end));
        }
      }
      std::sort(output.times.begin(), output.times.end());
    }
  }
}

WellSpec read_well(const Setting& section) {
  section.allow_only({"position", "rate", "flow", "value"});
  const auto read = [&](const char* key) -> std::optional<Expression> {
    const Setting* entry = section.find(key);
    return entry != nullptr ? std::optional(read_expression(*entry, Scope::time)) : std::nullopt;
  };
  WellSpec well{
      section.place(), read_numbers(section.require("position")), {}, read("flow"), read("value")};
  if (section.find("rate") != nullptr || (!well.flow && !well.value)) {
    well.rate = read_expression(section.require("rate"), Scope::time);
  }
  return well;
}

void join_wells(Case& result) {
  const std::vector<WellSpec> own = result.wells;
  for (const WellSpec& other : result.flow ? result.flow->wells : std::vector<WellSpec>()) {
    const double rate = value_at_start(other.rate);
    WellSpec joined{other.place, other.position, {}, constant_expression(rate, other.place), {}};
    bool is_replaced = false;
    for (std::size_t k = 0; k < own.size(); ++k) {
      if (!is_same_position(own[k].position, other.position)) {
        continue;
      }
      is_replaced = is_replaced || own[k].flow;
      if (own[k].value && !own[k].flow && rate >= 0) {
        joined.value = own[k].value;
        result.wells[k].value.reset();
      }
    }
    if (!is_replaced) {
      result.wells.push_back(std::move(joined));
    }
  }
  for (const WellSpec& well : result.wells) {
    if (well.value && !well.flow) {
      refuse(well.value->place, "a value is that of the fluid that a well injects: give the well a "
                                "flow, or the position of a well that injects in the flow case");
    }
  }
}

Schedule make_schedule(const Case& description, std::vector<std::string>& warnings) {
  const TimeSpec& time = description.time.value();
  Schedule schedule{time.end, time.steps, time.tolerance, description.output.times};
  const auto add = [&](const std::vector<double>& jumps) {
    schedule.jumps.insert(schedule.jumps.end(), jumps.begin(), jumps.end());
  };
  const std::vector<Expression> expressions = expressions_in_time(description);
  warn_of_short_series(expressions, time.end, warnings);
  for (const Expression& expression : expressions) {
    const std::vector<double> jumps = find_jumps(expression, time.end);
    const bool is_supply = expression.timing == Expression::Timing::supply;
    if (time.tolerance > 0) {
      add(jumps);
      // The error of a step shows a supply's pulse, but no other value's between its ends.
      const std::vector<double> turns =
          is_supply ? std::vector<double>() : find_turns(expression, time.end);
      schedule.stops.insert(schedule.stops.end(), turns.begin(), turns.end());
    } else if (!is_supply) {
      warn_of_missed_pulse(expression, jumps, time, warnings);
    } else if (description.options.time_method == TimeMethod::bdf2) {
      add(jumps);
      add(find_short_pulses(expression, time.end, time.steps));
    }
  }
  return schedule;
}

} // namespace anisoflux::cli
