#include "cli/report/profile.hpp"

#include <Kokkos_Core.hpp>
#include <fmt/core.h>

#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <string_view>
#include <utility>

namespace anisoflux::cli {
namespace {

constexpr std::string_view own_prefix = "anisoflux::";

bool is_own_label(std::string_view label) {
  return label.substr(0, own_prefix.size()) == own_prefix;
}

std::string_view short_label(std::string_view label) {
  return is_own_label(label) ? label.substr(own_prefix.size()) : label;
}

/// The place of the entry with that name, which is appended if it is new.
template <class Entry> std::size_t place_of(std::vector<Entry>& entries, std::string_view name) {
  const auto found = std::find_if(entries.begin(), entries.end(),
                                  [&](const Entry& entry) { return entry.name == name; });
  const auto place = static_cast<std::size_t>(found - entries.begin());
  if (place == entries.size()) {
    entries.push_back({std::string(name)});
  }
  return place;
}

class Recorder {
public:
  /// A stage's region is named anisoflux::STAGE. Any other belongs to the stage that it lies in.
  void enter_region(std::string_view label) {
    charge();
    const std::string_view name = short_label(label);
    const bool is_stage = is_own_label(label) && name.find(':') == std::string_view::npos;
    open_.push_back(is_stage ? Scope{place_of(profile_.stages, name)} : open_.back());
    note_peak();
  }

  void enter_kernel(std::string_view label) {
    charge();
    const std::size_t stage = open_.back().stage;
    auto& kernels = profile_.stages[stage].kernels;
    const std::size_t kernel = place_of(kernels, short_label(label));
    ++kernels[kernel].launches;
    open_.push_back({stage, kernel});
  }

  void leave() {
    Kokkos::fence();
    charge();
    open_.pop_back();
    note_peak();
  }

  void allocate(std::string_view label, const void* data, std::int64_t bytes) {
    live_[data] = {std::string(short_label(label)), bytes};
    bytes_ += bytes;
    is_at_peak_ = is_at_peak_ || bytes_ > profile_.peak_bytes;
    profile_.peak_bytes = std::max(profile_.peak_bytes, bytes_);
    note_peak();
  }

  void release(const void* data) {
    if (const auto found = live_.find(data); found != live_.end()) {
      list_arrays_at_peak();
      bytes_ -= found->second.bytes;
      live_.erase(found);
    }
  }

  Profile finish() {
    charge();
    list_arrays_at_peak();
    // "other" was the first to run, and reads best as the last.
    std::rotate(profile_.stages.begin(), profile_.stages.begin() + 1, profile_.stages.end());
    for (Profile::StageCost& stage : profile_.stages) {
      profile_.seconds += stage.seconds;
      std::sort(stage.kernels.begin(), stage.kernels.end(),
                [](const auto& a, const auto& b) { return a.seconds > b.seconds; });
    }
    std::sort(profile_.arrays.begin(), profile_.arrays.end(),
              [](const auto& a, const auto& b) { return a.bytes > b.bytes; });
    return std::move(profile_);
  }

private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::size_t no_kernel = SIZE_MAX;

  struct Scope {
    std::size_t stage = 0;
    std::size_t kernel = no_kernel;
  };

  /// Gives the time since the last event to the innermost scope.
  void charge() {
    const auto now = Clock::now();
    const double seconds = std::chrono::duration<double>(now - std::exchange(since_, now)).count();
    Profile::StageCost& stage = profile_.stages[open_.back().stage];
    stage.seconds += seconds;
    if (open_.back().kernel != no_kernel) {
      stage.kernels[open_.back().kernel].seconds += seconds;
    }
  }

  void note_peak() {
    std::int64_t& peak = profile_.stages[open_.back().stage].peak_bytes;
    peak = std::max(peak, bytes_);
  }

  void list_arrays_at_peak() {
    if (!std::exchange(is_at_peak_, false)) {
      return;
    }
    profile_.arrays.clear();
    for (const auto& [data, array] : live_) {
      const std::size_t place = place_of(profile_.arrays, array.name);
      profile_.arrays[place].bytes += array.bytes;
    }
  }

  Profile profile_{{{"other"}}, 0, {}, 0, 0};
  std::vector<Scope> open_{Scope{}};
  Clock::time_point since_ = Clock::now();
  std::map<const void*, Profile::Arrays> live_;
  std::int64_t bytes_ = 0;
  /// Whether `live_` is at a peak that has yet to be listed.
  bool is_at_peak_ = false;
};

/// The hooks are plain functions, and share this.
Recorder& recorder() {
  static Recorder instance;
  return instance;
}

void on_region(const char* label) { recorder().enter_region(label); }
void after_region() { recorder().leave(); }
void on_kernel(const char* label, std::uint32_t /*device*/, std::uint64_t* /*id*/) {
  recorder().enter_kernel(label);
}
void after_kernel(std::uint64_t /*id*/) { recorder().leave(); }
void on_allocation(Kokkos_Profiling_SpaceHandle /*space*/, const char* label, const void* data,
                   std::uint64_t bytes) {
  recorder().allocate(label, data, static_cast<std::int64_t>(bytes));
}
void on_release(Kokkos_Profiling_SpaceHandle /*space*/, const char* /*label*/, const void* data,
                std::uint64_t /*bytes*/) {
  recorder().release(data);
}

void set_hooks(bool on) {
  namespace tools = Kokkos::Tools::Experimental;
  tools::set_push_region_callback(on ? on_region : nullptr);
  tools::set_pop_region_callback(on ? after_region : nullptr);
  tools::set_begin_parallel_for_callback(on ? on_kernel : nullptr);
  tools::set_begin_parallel_reduce_callback(on ? on_kernel : nullptr);
  tools::set_begin_parallel_scan_callback(on ? on_kernel : nullptr);
  tools::set_end_parallel_for_callback(on ? after_kernel : nullptr);
  tools::set_end_parallel_reduce_callback(on ? after_kernel : nullptr);
  tools::set_end_parallel_scan_callback(on ? after_kernel : nullptr);
  tools::set_allocate_data_callback(on ? on_allocation : nullptr);
  tools::set_deallocate_data_callback(on ? on_release : nullptr);
}

/// A smaller part of the whole gets no row of its own.
constexpr double least_share = 0.01;

double megabytes(std::int64_t bytes) { return 1e-6 * static_cast<double>(bytes); }

std::string time_table(const Profile& profile) {
  const auto row = [&](const std::string& name, double seconds) {
    return fmt::format("{:<44}{:9.3f}{:7.1f}%", name, seconds, 100 * seconds / profile.seconds);
  };
  std::string text = fmt::format("{:<44}{:>9}{:>8}{:>10}{:>10}\n", "stage and kernel", "seconds",
                                 "share", "launches", "peak MB");
  for (const Profile::StageCost& stage : profile.stages) {
    text += row(stage.name, stage.seconds) + fmt::format("{:20.1f}\n", megabytes(stage.peak_bytes));
    Profile::Kernel rest{"  other kernels"};
    double outside = stage.seconds;
    for (const Profile::Kernel& kernel : stage.kernels) {
      outside -= kernel.seconds;
      if (kernel.seconds >= least_share * profile.seconds) {
        text += row("  " + kernel.name, kernel.seconds) + fmt::format("{:10}\n", kernel.launches);
      } else {
        rest.seconds += kernel.seconds;
        rest.launches += kernel.launches;
      }
    }
    if (rest.launches > 0) {
      text += row(rest.name, rest.seconds) + fmt::format("{:10}\n", rest.launches);
    }
    if (!stage.kernels.empty()) {
      text += row("  outside kernels", outside) + '\n';
    }
  }
  return text + row("total", profile.seconds) +
         fmt::format("{:20.1f}\n", megabytes(profile.peak_bytes));
}

std::string memory_table(const Profile& profile) {
  const double total = megabytes(profile.peak_bytes);
  const auto row = [&](const std::string& name, std::int64_t bytes) {
    return fmt::format("{:<44}{:9.1f}{:7.1f}%\n", name, megabytes(bytes),
                       100 * megabytes(bytes) / total);
  };
  std::string text = fmt::format("{:<44}{:>9}{:>8}\n", "arrays at the peak", "MB", "share");
  std::int64_t rest = profile.peak_bytes;
  for (const Profile::Arrays& arrays : profile.arrays) {
    if (megabytes(arrays.bytes) >= least_share * total) {
      text += row("  " + arrays.name, arrays.bytes);
      rest -= arrays.bytes;
    }
  }
  return text + row("  other arrays", rest) + row("total", profile.peak_bytes) +
         fmt::format("{:<44}{:9.1f}\n", "the whole process, at its own peak",
                     megabytes(profile.resident_bytes));
}

} // namespace

void start_profile() {
  recorder() = {};
  set_hooks(true);
}

Profile finish_profile() {
  set_hooks(false);
  Profile profile = recorder().finish();
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  constexpr std::int64_t unit = 1024; // of Linux
  profile.resident_bytes = unit * usage.ru_maxrss;
  return profile;
}

std::string to_text(const Profile& profile) {
  return '\n' + time_table(profile) + '\n' + memory_table(profile);
}

} // namespace anisoflux::cli
