#include "cli/case/case_values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace anisoflux::cli {
namespace {

/// Whether two entries of a matrix are written alike.
bool is_same_entry(const Setting& a, const Setting& b, const Coefficient& first,
                   const Coefficient& second) {
  if (first.is_table() || second.is_table()) {
    return a.fingerprint() == b.fingerprint();
  }
  return first.expression.formula == second.expression.formula &&
         first.expression.constant == second.expression.constant;
}

void read_matrix(const Setting& setting, Scope scope, const CaseFolder& folder,
                 Coefficient& matrix) {
  const std::size_t order = setting.items.size();
  std::vector<Coefficient> all;
  for (const Setting& row : setting.items) {
    if (row.kind != Setting::Kind::list || row.items.size() != order) {
      row.fail_expecting(fmt::format("a row of {} entries, as the matrix is square", order));
    }
    for (const Setting& entry : row.items) {
      all.push_back(read_coefficient(entry, Rank::scalar, scope, folder));
    }
  }
  bool symmetric = true;
  std::vector<Coefficient> upper;
  for (std::size_t i = 0; i < order; ++i) {
    for (std::size_t j = i; j < order; ++j) {
      upper.push_back(all[i * order + j]);
      symmetric = symmetric && is_same_entry(setting.items[i].items[j], setting.items[j].items[i],
                                             upper.back(), all[j * order + i]);
    }
  }
  matrix.form = symmetric ? Coefficient::Form::upper_triangle : Coefficient::Form::matrix;
  matrix.parts = symmetric ? upper : all;
}

/// Reads a tensor that is given by a direction or by angles. Returns false for any other table.
bool read_oriented_tensor(const Setting& setting, Scope scope, const CaseFolder& folder,
                          Coefficient& tensor) {
  const auto has = [&](const char* key) { return setting.find(key) != nullptr; };
  const auto read = [&](const char* key, Rank rank) {
    return read_coefficient(setting.require(key), rank, scope, folder);
  };
  if (has("along") || has("across") || has("direction")) {
    setting.allow_only({"along", "across", "direction"});
    tensor.form = Coefficient::Form::aligned;
    tensor.parts = {read("along", Rank::scalar), read("across", Rank::scalar),
                    read("direction", Rank::vector)};
  } else if (has("principal") || has("angles")) {
    setting.allow_only({"principal", "angles"});
    const bool is_list = setting.require("angles").kind == Setting::Kind::list;
    tensor.form = Coefficient::Form::rotated;
    tensor.parts = {read("principal", Rank::vector),
                    read("angles", is_list ? Rank::vector : Rank::scalar)};
  }
  return !tensor.parts.empty();
}

} // namespace

std::filesystem::path CaseFolder::input(const Setting& setting) const {
  return inputs_->emplace_back(output(setting));
}

std::filesystem::path CaseFolder::output(const Setting& setting) const {
  return folder_ / setting.as_text();
}

bool Coefficient::has_table() const {
  return is_table() || std::any_of(parts.begin(), parts.end(),
                                   [](const Coefficient& part) { return part.has_table(); });
}

Uses Coefficient::uses() const {
  Uses all = expression.uses;
  for (const Coefficient& part : parts) {
    all |= part.uses();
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
  Expression expression = parse_expression(setting.text, setting.place(), setting.series);
  const Uses& uses = expression.uses;
  if (uses.velocity && scope < Scope::coefficient) {
    setting.fail("only the coefficients of the equation, other than the velocity, can depend on "
                 "the velocity q");
  }
  if (uses.solution && scope < Scope::solution) {
    setting.fail("only the coefficients of the equation, and flux and Robin conditions, can "
                 "depend on u");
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

double read_tolerance(const Setting& setting) {
  const double tolerance = read_number(setting);
  if (tolerance <= 0 || tolerance >= 1) {
    setting.fail_expecting("a number above 0 and below 1");
  }
  return tolerance;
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
  setting.allow_only({"file", "select", "decimal", "top_first"});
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
  if (const Setting* top_first = setting.find("top_first")) {
    table.options.top_first = top_first->as_boolean();
  }
  return table;
}

Coefficient read_coefficient(const Setting& setting, Rank rank, Scope scope,
                             const CaseFolder& folder) {
  Coefficient coefficient;
  coefficient.place = setting.place();
  if (setting.kind == Setting::Kind::table) {
    if (rank == Rank::tensor && read_oriented_tensor(setting, scope, folder, coefficient)) {
      return coefficient;
    }
    setting.allow_only({"file", "field", "select", "decimal", "top_first"});
    const Setting& source = setting.one_of({"file", "field"});
    if (source.name == "file") {
      coefficient.form = Coefficient::Form::file;
      coefficient.table = read_table_spec(setting, folder);
    } else if (setting.items.size() > 1) {
      setting.fail("select, decimal and top_first go with file, not with field");
    } else {
      coefficient.form = Coefficient::Form::field;
      coefficient.field = source.as_text();
    }
  } else if (rank == Rank::vector ||
             (rank == Rank::tensor && setting.kind == Setting::Kind::list)) {
    const auto& items = read_axes(setting);
    coefficient.size = static_cast<int>(items.size());
    if (rank == Rank::tensor && items.front().kind == Setting::Kind::list) {
      read_matrix(setting, scope, folder, coefficient);
    } else {
      coefficient.form = Coefficient::Form::list;
      for (const Setting& item : items) {
        coefficient.parts.push_back(read_coefficient(item, Rank::scalar, scope, folder));
      }
    }
  } else {
    coefficient.expression = read_expression(setting, scope);
  }
  return coefficient;
}

} // namespace anisoflux::cli
