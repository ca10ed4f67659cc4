#include "cli/case/case_values.hpp"

#include <fmt/core.h>

#include <limits>

namespace anisoflux::cli {
namespace {

void read_matrix(const Setting& setting, Scope scope, Coefficient& matrix) {
  const std::size_t order = setting.items.size();
  std::vector<Expression> all;
  for (const Setting& row : setting.items) {
    if (row.kind != Setting::Kind::list || row.items.size() != order) {
      row.fail_expecting(fmt::format("a row of {} entries, as the matrix is square", order));
    }
    for (const Setting& entry : row.items) {
      all.push_back(read_expression(entry, scope));
    }
  }
  bool symmetric = true;
  std::vector<Expression> upper;
  for (std::size_t i = 0; i < order; ++i) {
    for (std::size_t j = i; j < order; ++j) {
      const Expression& above = upper.emplace_back(all[i * order + j]);
      const Expression& below = all[j * order + i];
      symmetric = symmetric && above.formula == below.formula && above.constant == below.constant;
    }
  }
  matrix.form = symmetric ? Coefficient::Form::upper_triangle : Coefficient::Form::matrix;
  matrix.entries = symmetric ? upper : all;
}

} // namespace

std::filesystem::path CaseFolder::input(const Setting& setting) const {
  return inputs_->emplace_back(output(setting));
}

std::filesystem::path CaseFolder::output(const Setting& setting) const {
  return folder_ / setting.as_text();
}

Uses Coefficient::uses() const {
  Uses all;
  for (const Expression& entry : entries) {
    all |= entry.uses;
  }
  return all;
}

Expression read_expression(const Setting& setting, Scope scope) {
  if (setting.kind == Setting::Kind::number) {
    return constant_expression(setting.number, setting.place());
  }
  if (setting.kind != Setting::Kind::text) {
    setting.fail_expecting("a number or an expression in quotes");
  }
  Expression expression = parse_expression(setting.text, setting.place());
  const Uses& uses = expression.uses;
  if (uses.velocity && scope < Scope::coefficient) {
    setting.fail("only the coefficients of the equation, other than the velocity, can depend on "
                 "the velocity q");
  }
  if (uses.solution && scope < Scope::velocity) {
    setting.fail("only the coefficients of the equation can depend on u");
  }
  if (uses.position && scope < Scope::space_and_time) {
    setting.fail("this value cannot depend on the position");
  }
  if (uses.time && scope < Scope::time) {
    setting.fail("this value cannot depend on t");
  }
  return expression;
}

double read_number(const Setting& setting) {
  return read_expression(setting, Scope::constant).constant;
}

double read_positive(const Setting& setting) {
  const double value = read_number(setting);
  if (value <= 0) {
    setting.fail_expecting("a number above 0");
  }
  return value;
}

std::vector<double> read_numbers(const Setting& setting) {
  std::vector<double> numbers;
  for (const Setting& item : setting.as_list()) {
    numbers.push_back(read_number(item));
  }
  return numbers;
}

int read_count(const Setting& setting, int least) {
  return static_cast<int>(setting.as_integer(least, std::numeric_limits<int>::max()));
}

const std::vector<Setting>& read_axes(const Setting& setting) {
  if (setting.as_list().size() > max_dimension) {
    setting.fail_expecting(fmt::format("at most {} entries, one for each axis", max_dimension));
  }
  return setting.items;
}

TableSpec read_table_spec(const Setting& setting, const CaseFolder& folder) {
  setting.allow_only({"file", "select", "decimal"});
  TableSpec table{folder.input(setting.require("file")), {}};
  if (const Setting* select = setting.find("select")) {
    const bool several = select->kind == Setting::Kind::list;
    for (const Setting& name : several ? select->as_list() : std::vector{*select}) {
      table.options.select.push_back(name.as_text());
    }
  }
  if (const Setting* decimal = setting.find("decimal")) {
    if (decimal->text != "." && decimal->text != ",") {
      decimal->fail_expecting(R"("." or ",")");
    }
    table.options.decimal = decimal->text[0];
  }
  return table;
}

Coefficient read_coefficient(const Setting& setting, Rank rank, Scope scope,
                             const CaseFolder& folder) {
  Coefficient coefficient;
  coefficient.place = setting.place();
  if (setting.kind == Setting::Kind::table) {
    setting.allow_only({"file", "field", "select", "decimal"});
    const Setting& source = setting.one_of({"file", "field"});
    if (source.name == "file") {
      coefficient.form = Coefficient::Form::file;
      coefficient.table = read_table_spec(setting, folder);
    } else if (setting.items.size() > 1) {
      setting.fail("select and decimal go with file, not with field");
    } else {
      coefficient.form = Coefficient::Form::field;
      coefficient.field = source.as_text();
    }
  } else if (rank == Rank::vector ||
             (rank == Rank::tensor && setting.kind == Setting::Kind::list)) {
    const auto& items = read_axes(setting);
    coefficient.size = static_cast<int>(items.size());
    if (rank == Rank::tensor && items.front().kind == Setting::Kind::list) {
      read_matrix(setting, scope, coefficient);
    } else {
      coefficient.form = Coefficient::Form::list;
      for (const Setting& item : items) {
        coefficient.entries.push_back(read_expression(item, scope));
      }
    }
  } else {
    coefficient.entries.push_back(read_expression(setting, scope));
  }
  return coefficient;
}

} // namespace anisoflux::cli
