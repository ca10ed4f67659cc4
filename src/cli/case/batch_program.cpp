#include "cli/case/batch_program.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <cmath>
#include <functional>

namespace anisoflux::cli {

double power(double a, double b) {
  if (b == 2) {
    return a * a;
  }
  if (b == 3 || b == 4) {
    return b == 3 ? a * a * a : a * a * a * a;
  }
  // std::pow has NaN^0 = 1^NaN = 1.
  return std::isnan(a) || std::isnan(b) ? a + b : std::pow(a, b);
}

BatchProgram::BatchProgram(double constant) { result_ = add_constant(constant); }

BatchProgram::BatchProgram(const mu::ParserByteCode& code, const std::vector<const Batch*>& inputs,
                           const Batch* time)
    : keeps_timeless_(time != nullptr) {
  std::vector<Operand> stack;
  std::vector<std::size_t> open_branches;
  const auto close_branch = [&] {
    steps_[open_branches.back()].branch_end = steps_.size();
    open_branches.pop_back();
  };
  for (const mu::SToken* token = code.GetBase(); token->Cmd != mu::cmEND; ++token) {
    const mu::ECmdCode operation = token->Cmd;
    if (operation == mu::cmVAL) {
      stack.push_back({add_constant(token->Val.data2)});
    } else if (operation == mu::cmVAR) {
      const auto is_named = [&](const Batch* input) { return input->data() == token->Val.ptr; };
      const Batch* input = *std::find_if(inputs.begin(), inputs.end(), is_named);
      stack.push_back({input, input == time, input != time});
    } else if (operation == mu::cmIF || operation == mu::cmELSE) {
      // The condition, and then the first branch, stay on the stack until the second is there.
      if (operation == mu::cmELSE) {
        close_branch();
      }
      open_branches.push_back(steps_.size());
      steps_.push_back({operation, {stack[stack.size() - (operation == mu::cmIF ? 1 : 2)].values}});
    } else if (operation == mu::cmENDIF) {
      close_branch();
      add_step({operation}, 3, stack);
    } else if (operation == mu::cmFUNC) {
      const Step call{operation, {}, nullptr, token->Fun.cb, token->Fun.argc};
      // min and max take their arguments two at a time.
      for (int left = call.arguments < 0 ? -call.arguments - 1 : 1; left > 0; --left) {
        add_step(call, call.arguments == 1 ? 1 : 2, stack);
      }
    } else if (operation <= mu::cmLOR) {
      add_step({operation}, 2, stack);
    } else {
      throw Error("muparser gave the unknown instruction " + std::to_string(operation));
    }
  }
  result_ = stack.back().values;
}

Batch* BatchProgram::add_constant(double value) {
  Batch* values = constants_.emplace_back(std::make_unique<Batch>()).get();
  values->fill(value);
  return values;
}

void BatchProgram::add_step(Step step, std::size_t count, std::vector<Operand>& stack) {
  const std::size_t level = stack.size() - count;
  for (std::size_t i = 0; i < step.operands.size(); ++i) {
    const Operand& operand = stack[level + std::min(i, count - 1)];
    step.operands.at(i) = operand.values;
    step.reads_time = step.reads_time || operand.reads_time;
    step.reads_others = step.reads_others || operand.reads_others;
  }
  while (scratch_.size() <= level) {
    scratch_.push_back(std::make_unique<Batch>());
  }
  step.result = scratch_[level].get();
  if (!step.reads_time && !step.reads_others) {
    apply(step, 1);
    step.result = add_constant(step.result->front());
  } else {
    step.result = keeps_timeless_ && !step.reads_time ? add_constant(0) : step.result;
    steps_.push_back(step);
  }
  stack.resize(level);
  stack.push_back({step.result, step.reads_time, step.reads_others});
}

void BatchProgram::apply(const Step& step, int count) {
  const Batch& a = *step.operands[0];
  const Batch& b = *step.operands[1];
  Batch& result = *step.result;
  const auto each = [&](const auto& operation) {
    for (int i = 0; i < count; ++i) {
      result[i] = operation(a[i], b[i]);
    }
  };
  switch (step.operation) {
  case mu::cmADD:
    return each(std::plus<>());
  case mu::cmSUB:
    return each(std::minus<>());
  case mu::cmMUL:
    return each(std::multiplies<>());
  case mu::cmDIV:
    return each(std::divides<>());
  case mu::cmPOW:
    return each([](double x, double y) { return power(x, y); });
  case mu::cmLT:
    return each(std::less<>());
  case mu::cmLE:
    return each(std::less_equal<>());
  case mu::cmGT:
    return each(std::greater<>());
  case mu::cmGE:
    return each(std::greater_equal<>());
  case mu::cmEQ:
    return each(std::equal_to<>());
  case mu::cmNEQ:
    return each(std::not_equal_to<>());
  case mu::cmLAND:
    return each([](double x, double y) { return x != 0 && y != 0; });
  case mu::cmLOR:
    return each([](double x, double y) { return x != 0 || y != 0; });
  case mu::cmENDIF:
    for (int i = 0; i < count; ++i) {
      result[i] = a[i] != 0 ? b[i] : (*step.operands[2])[i];
    }
    return;
  default:
    break;
  }
  const mu::generic_callable_type function = step.function;
  if (step.arguments == 1) {
    each([&](double x, double /*same*/) { return function.call_fun<1>(x); });
  } else if (step.arguments == 2) {
    each([&](double x, double y) { return function.call_fun<2>(x, y); });
  } else {
    each([&](double x, double y) { return function.call_multfun(std::array{x, y}.data(), 2); });
  }
}

void BatchProgram::run(int count) {
  for (std::size_t next = 0; next < steps_.size();) {
    const Step& step = steps_[next++];
    if (step.result != nullptr) {
      apply(step, count);
      continue;
    }
    const Batch& condition = *step.operands[0];
    const auto takes_branch = [&](double c) { return (c != 0) == (step.operation == mu::cmIF); };
    if (!keeps_timeless_ &&
        std::none_of(condition.begin(), condition.begin() + count, takes_branch)) {
      next = step.branch_end;
    }
  }
}

void BatchProgram::run_at_new_time(int count) {
  for (const Step& step : steps_) {
    if (step.reads_time && step.reads_others) {
      apply(step, count);
    } else if (step.reads_time) {
      apply(step, 1);
      step.result->fill(double{step.result->front()});
    }
  }
}

} // namespace anisoflux::cli
