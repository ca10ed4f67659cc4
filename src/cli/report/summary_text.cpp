#include "cli/report/summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace anisoflux::cli {
namespace {

template <class... Values>
std::string text_row(std::string_view label, fmt::format_string<Values...> format,
                     Values&&... values) {
  return fmt::format("{:<12}{}\n", label, fmt::format(format, std::forward<Values>(values)...));
}

std::string mesh_row(const MeshSummary& mesh) {
  return text_row("mesh", "{} cells in {}D, volume {:.10g}", mesh.cells, mesh.dimension,
                  mesh.volume);
}

std::string count_rows(std::string_view label, const std::map<std::string, std::int64_t>& counts,
                       std::string_view unit) {
  std::string text;
  for (const auto& [group, count] : counts) {
    text += text_row(text.empty() ? label : "", "{}: {} {}{}", group, count, unit,
                     count == 1 ? "" : "s");
  }
  return text;
}

std::string balance_rows(const Report& report) {
  const Report::Balance& balance = report.balance;
  std::string text =
      text_row("stored", "{:.7g}, from {:.7g} at the start", report.stored, balance.initial);
  const auto add = [&](const std::string& way, double gain) {
    text += gain != 0 ? text_row("", "{:+.7g} {}", gain, way) : "";
  };
  add("by the source", balance.source);
  add("by the reaction", -balance.reaction);
  add("injected", balance.injected);
  add("drawn", -balance.drawn);
  for (const auto& [boundary, amount] : balance.outflow) {
    add("through " + boundary, -amount);
  }
  return text + text_row("", "{:+.1e} unexplained", balance.error);
}

std::string solution_rows(const SolveSummary& summary) {
  const Report& report = summary.report;
  std::string text = text_row("u", "from {:.7g} to {:.7g}", report.min, report.max);
  for (const auto& [probe, value] : summary.probes) {
    text += text_row("", "at {}: {:.7g}", probe, value);
  }
  std::string_view label = "outflow";
  for (const auto& [boundary, flux] : report.boundary_flux) {
    text += text_row(label, "{}: {:.7g}", boundary, flux);
    label = "";
  }
  if (report.fixed_inflow != 0 || report.fixed_outflow != 0) {
    text += text_row("fixed cells", "inflow {:.7g}, outflow {:.7g}", report.fixed_inflow,
                     report.fixed_outflow);
  }
  if (!report.mean_flux.empty()) {
    text += text_row("mean flux", "{:.7g}", fmt::join(report.mean_flux, ", "));
  }
  text += text_row("imbalance", "{:.1e}", report.imbalance);
  if (summary.steps) {
    text += balance_rows(report);
  }
  if (report.error_estimate != 0) {
    text +=
        text_row("estimate", "{:.1e} for the error of a low-order scheme", report.error_estimate);
  }
  if (summary.error.l2) {
    text += text_row("error", "{:.4e} in u", *summary.error.l2);
  }
  if (summary.error.gradient_l2) {
    text += text_row("", "{:.4e} in its gradient", *summary.error.gradient_l2);
  }
  return text;
}

std::string seconds_rows(const SolveSummary& summary) {
  constexpr int parts_in_a_row = 4;
  std::string parts;
  int count = 0;
  for (const auto& [part, seconds] : summary.parts_of_time()) {
    parts += count == 0 ? "" : count % parts_in_a_row == 0 ? fmt::format(",\n{:12}", "") : ", ";
    parts += fmt::format("{} {:.3f}", part, seconds);
    ++count;
  }
  return text_row("seconds", "{:.3f}: {}", summary.total_seconds(), parts);
}

std::string tensor_rows(const SolveSummary& summary) {
  std::string text;
  const auto& entries = summary.effective_tensor;
  for (auto row = entries.begin(); row != entries.end(); row += summary.mesh.dimension) {
    text += text_row(text.empty() ? "tensor" : "", "{:<14.7g}",
                     fmt::join(row, row + summary.mesh.dimension, " "));
  }
  return text;
}

/// An error, and its order since the level before.
std::string error_columns(const std::vector<SolveSummary>& levels, std::size_t level,
                          std::optional<double> ErrorNorms::*norm) {
  const std::optional<double>& error = levels[level].error.*norm;
  if (!error) {
    return "";
  }
  std::string order;
  if (level > 0) {
    const SolveSummary& coarser = levels[level - 1];
    order = fmt::format("{:.2f}",
                        std::log((coarser.error.*norm).value_or(NAN) / *error) /
                            std::log(mesh_size(coarser.mesh) / mesh_size(levels[level].mesh)));
  }
  return fmt::format("{:16.4e}{:>7}", *error, order);
}

} // namespace

std::string to_text(const SolveSummary& summary) {
  const Report& report = summary.report;
  std::string text = mesh_row(summary.mesh);
  if (report.inactive_cells > 0) {
    text +=
        text_row("", "{} cells are left out, as their diffusion is zero", report.inactive_cells);
  }
  text += text_row("scheme", "{}: {}", name(report.scheme), report.scheme_reason);
  if (report.limited_cells > 0) {
    text += text_row("", "{} cells limit their fluxes, to keep u within the bounds of its data",
                     report.limited_cells);
  }
  text += text_row("system", "{} unknowns, {} non-zeros", report.unknowns, report.nonzeros);
  if (summary.steps) {
    text += text_row("steps", "{}, to t = {:.7g}", *summary.steps, summary.time);
    if (report.rejected_steps > 0) {
      text += text_row("", "{} more were given up for shorter ones", report.rejected_steps);
    }
  }
  text += text_row("solver", "{}: {} after {} iterations, residual {:.1e}", name(report.method),
                   report.converged ? "converged" : "NOT converged", report.iterations,
                   report.residual);
  if (!report.method_reason.empty()) {
    text += text_row("", "{}", report.method_reason);
  }
  if (report.picard_iterations > 0) {
    text += text_row("", "within {} Picard iterations", report.picard_iterations);
  }
  if (report.converged) {
    text += summary.effective_tensor.empty() ? solution_rows(summary) : tensor_rows(summary);
  }
  text += seconds_rows(summary);
  if (summary.ranks > 1) {
    text += text_row("ranks", "{}, with {} ghost cells in all", summary.ranks,
                     summary.mesh.ghost_cells);
  }
  text += text_row("backend", "{}, {} thread{}", summary.backend, summary.threads,
                   summary.threads == 1 ? "" : "s");
  return summary.profile ? text + to_text(*summary.profile) : text;
}

std::string to_text(const CheckSummary& summary) {
  std::string text = mesh_row(summary.mesh) + text_row("faces", "{}", summary.faces) +
                     count_rows("regions", summary.regions, "cell") +
                     count_rows("boundaries", summary.boundaries, "face");
  if (summary.unnamed_boundary_faces > 0) {
    text += text_row("unnamed", "{} boundary faces, for [boundary.default] or a where key",
                     summary.unnamed_boundary_faces);
  }
  text += count_rows("contacts", summary.contacts, "face");
  text += count_rows("fields", summary.fields, "column");
  if (summary.tables > 0) {
    text += text_row("tables", "read for {} key{}", summary.tables, summary.tables == 1 ? "" : "s");
  }
  if (summary.admissible) {
    text += text_row("admissible", "yes");
  } else {
    text += text_row("admissible", "no, at {} faces; {}", summary.inadmissible_faces,
                     summary.admissible_when_merged
                         ? "yes once the cells that share their point are merged"
                         : "a scheme that takes any mesh will be used");
  }
  text += text_row("regularity", "{:.4g}, with {} cell points outside their cells",
                   summary.regularity, summary.points_outside);
  for (const std::string& face : summary.worst_faces) {
    text += text_row(&face == summary.worst_faces.data() ? "worst faces" : "", "{}", face);
  }
  return text;
}

std::string to_text(const ConvergenceSummary& summary) {
  std::string text =
      fmt::format("{:>12}{:>12}{:>12}{:>16}{:>7}", "cells", "h", "iterations", "error", "order");
  if (summary.levels.front().error.gradient_l2) {
    text += fmt::format("{:>16}{:>7}", "gradient error", "order");
  }
  text += '\n';
  for (std::size_t i = 0; i < summary.levels.size(); ++i) {
    const SolveSummary& level = summary.levels[i];
    text += fmt::format("{:12}{:12.4g}{:12}{}{}\n", level.mesh.cells, mesh_size(level.mesh),
                        level.report.iterations, error_columns(summary.levels, i, &ErrorNorms::l2),
                        error_columns(summary.levels, i, &ErrorNorms::gradient_l2));
  }
  if (summary.order.l2 && std::isfinite(*summary.order.l2)) {
    text += fmt::format("fitted order: {:.2f} for u", *summary.order.l2);
    if (summary.order.gradient_l2 && std::isfinite(*summary.order.gradient_l2)) {
      text += fmt::format(", {:.2f} for its gradient", *summary.order.gradient_l2);
    }
    text += '\n';
  }
  return text;
}

} // namespace anisoflux::cli
