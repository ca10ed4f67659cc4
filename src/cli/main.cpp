#include "cli/commands/commands.hpp"
#include "cli/processes.hpp"
#include "cli/report/progress.hpp"
#include "cli/runtime.hpp"

#include <CLI/CLI.hpp>

#include <algorithm>
#include <csignal>
#include <iostream>

namespace anisoflux::cli {
namespace {

enum ExitStatus { solved = 0, other_failure = 1, bad_input = 2, not_converged = 3 };

struct Arguments {
  std::string file;
  std::vector<std::string> assignments;
  bool json = false;
  bool profile = false;
  int levels = 4;
};

CLI::App* add_command(CLI::App& app, const std::string& name, const std::string& purpose,
                      const std::string& operand, Arguments& arguments) {
  CLI::App* command = app.add_subcommand(name, purpose);
  command->add_option(operand, arguments.file)->type_name("")->required();
  command->add_option("--set", arguments.assignments, "Override a key of the case file")
      ->type_name("section.key=VALUE")
      ->allow_extra_args(false);
  command->add_flag("--json", arguments.json, "Print one JSON object, and nothing else");
  return command;
}

template <class Summary>
int print_summary(const Summary& summary, const std::vector<std::string>& warnings,
                  const std::string& failure, bool json) {
  run_together([] {}); // no report if another process has failed
  std::cout << (json ? to_json(summary) : to_text(summary)) << std::flush;
  for (const std::string& warning : warnings) {
    std::cerr << "warning: " << warning << '\n';
  }
  if (!failure.empty()) {
    std::cerr << "error: " << failure << '\n';
    return not_converged;
  }
  if (!std::cout) {
    std::cerr << "error: cannot write the report to standard output\n";
    return other_failure;
  }
  return solved;
}

int print_failure(const std::string& failure, bool json, ExitStatus status) {
  if (json) {
    std::cout << failure_to_json(failure) << std::flush;
  }
  std::cerr << "error: " << failure << '\n';
  return status;
}

Case read_mesh_or_case(const Arguments& arguments) {
  const std::filesystem::path path = arguments.file;
  if (CLI::detail::to_lower(path.extension().string()) == ".toml") {
    return read_case(path, arguments.assignments);
  }
  if (!arguments.assignments.empty()) {
    throw InputError("--set needs a case file, whose name ends in .toml");
  }
  Case description;
  description.mesh.source = path;
  return description;
}

int run_command(const std::string& command, const Arguments& arguments) {
  const auto extension =
      CLI::detail::to_lower(std::filesystem::path(arguments.file).extension().string());
  if (command == "upscale") {
    Case sample =
        (extension == ".toml" ? read_case : case_of_mesh)(arguments.file, arguments.assignments);
    const KokkosSession session;
    const SolveSummary summary = upscale_case(std::move(sample));
    return print_summary(summary, summary.report.warnings, summary.failure, arguments.json);
  }
  if (command != "check" && (extension == ".msh" || extension == ".vtu" || extension == ".vtk")) {
    throw InputError(arguments.file + " is a mesh, and " + command +
                     " needs a case file that names it in mesh.file");
  }
  const Stopwatch clock;
  const Case description = command == "check" ? read_mesh_or_case(arguments)
                                              : read_case(arguments.file, arguments.assignments);
  const KokkosSession session;
  if (command == "check") {
    const CheckSummary summary = processes().is_first ? check_case(description) : CheckSummary{};
    return print_summary(summary, summary.warnings, "", arguments.json);
  }
  if (command == "converge") {
    const ConvergenceSummary summary = converge_case(description, arguments.levels);
    return print_summary(summary, summary.warnings, summary.failure, arguments.json);
  }
  if (arguments.profile) {
    start_profile();
  }
  const double starting = clock.seconds();
  SolveSummary summary = solve_case(description);
  if (arguments.profile) {
    summary.profile = finish_profile();
  }
  if (summary.seconds_to_fluxes) {
    summary.seconds_to_fluxes->from_case += starting;
  }
  return print_summary(summary, summary.report.warnings, summary.failure, arguments.json);
}

/// Known before parsing, so that a mistake on the command line is answered in JSON too.
bool asks_for_json(int count, char** words) {
  return std::find(words, words + count, std::string_view("--json")) != words + count;
}

int run_program(int count, char** words) {
  Arguments arguments;
  CLI::App app("Solves anisotropic diffusion by finite volumes, on any mesh.", "anisoflux");
  app.footer("Exit status: 0 solved, 2 bad input, 3 not converged, 1 anything else.");
  app.set_version_flag("--version", "anisoflux " ANISOFLUX_VERSION);
  app.require_subcommand(0, 1);
  add_command(app, "solve", "Solve a case and write its outputs", "CASE.toml", arguments)
      ->add_flag("--profile", arguments.profile, "Tell where the time and the memory went");
  add_command(app, "upscale", "Find the effective tensor of a sample", "MESH_OR_CASE", arguments);
  add_command(app, "check", "Describe a mesh: counts, names, admissibility", "MESH_OR_CASE",
              arguments);
  add_command(app, "converge", "Refine a generated mesh: errors and fitted orders", "CASE.toml",
              arguments)
      ->add_option("--levels", arguments.levels, "Meshes to solve on, the case's own first")
      ->capture_default_str();

  const bool json = asks_for_json(count, words);
  try {
    app.parse(count, words);
    if (app.get_subcommands().empty()) {
      throw CLI::RequiredError("A command (solve, upscale, check or converge)");
    }
    int status = solved;
    run_together(
        [&] { status = run_command(app.get_subcommands().front()->get_name(), arguments); });
    return status;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    return print_failure(error.what() + std::string("; see anisoflux --help"), json, bad_input);
  } catch (const InputError& error) {
    return print_failure(error.what(), json, bad_input);
  } catch (const std::bad_alloc&) {
    return print_failure("out of memory", json, other_failure);
  } catch (const std::exception& error) {
    return print_failure(error.what(), json, other_failure);
  }
}

} // namespace
} // namespace anisoflux::cli

int main(int count, char** words) {
  try {
    const anisoflux::cli::ProcessSession session(words);
    // A write past the limit on file sizes should fail like any other, and clean up after itself.
    std::signal(SIGXFSZ, SIG_IGN);
    return anisoflux::cli::run_program(count, words);
  } catch (const std::exception& error) {
    return anisoflux::cli::print_failure(error.what(), anisoflux::cli::asks_for_json(count, words),
                                         anisoflux::cli::other_failure);
  }
}
