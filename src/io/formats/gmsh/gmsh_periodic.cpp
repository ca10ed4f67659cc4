#include "io/formats/gmsh/gmsh_periodic.hpp"

#include "io/limits.hpp"

#include <algorithm>
#include <cmath>

namespace anisoflux::detail {
namespace {

/// Version 2 writes this section as text even in a binary file.
class GmshLinkReader {
public:
  GmshLinkReader(GmshCursor& in, int version) : in_(in), is_text_(version == 2) {}

  Index count(const char* what) { return is_text_ ? in_.text_count(what) : in_.read_count(what); }

  GmshLink read(const Numbering& nodes, const std::vector<std::array<double, 3>>& vertices) {
    GmshLink entry;
    entry.dimension = in_.check_dimension(integer("a dimension"));
    entry.entity = integer("an entity number");
    integer("an entity number");
    const bool has_map = read_affine_map(entry);
    auto& translation = entry.link.translation;
    auto& listed = entry.link.vertices;
    for (Index left = count("the number of node pairs"); left > 0; --left) {
      const Index copy = nodes.find(node());
      const Index original = nodes.find(node());
      if (copy == Numbering::absent || original == Numbering::absent) {
        continue; // of elements that were not saved
      }
      double size = 0;
      double miss = 0;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const double step = vertices[copy][axis] - vertices[original][axis];
        translation[axis] = listed.empty() ? step : translation[axis];
        size += std::abs(step);
        miss += std::abs(step - translation[axis]);
      }
      entry.is_translation =
          (entry.is_translation || (listed.empty() && !has_map)) && miss <= 1e-6 * size;
      listed.insert(listed.end(), {copy, original});
    }
    return entry;
  }

private:
  std::int64_t integer(const char* what) {
    return is_text_ ? in_.text_integer(what) : in_.integer(what);
  }

  std::int64_t node() {
    return is_text_ ? in_.text_integer("a node number") : in_.read_number("a node number");
  }

  /// The map is a 4 by 4 matrix, by rows. Returns whether there is one.
  bool read_affine_map(GmshLink& entry) {
    Index size = is_text_ ? 0 : count("the length of an affine map");
    if (is_text_ && in_.peek_word() == "Affine") {
      in_.word();
      size = 16;
    }
    entry.is_translation = size == 16;
    for (Index i = 0; i < size; ++i) {
      const double value = is_text_ ? in_.text_real("a number") : in_.real("a number");
      if (i < 12 && i % 4 == 3) {
        entry.link.translation[i / 4] = value;
      } else if (i < 12 && !(std::abs(value - (i % 5 == 0 ? 1 : 0)) < 1e-9)) {
        entry.is_translation = false;
      }
    }
    return size == 16;
  }

  GmshCursor& in_;
  bool is_text_;
};

} // namespace

void read_gmsh_links(GmshCursor& in, int version, const Numbering& nodes,
                     const std::vector<std::array<double, 3>>& vertices,
                     std::vector<GmshLink>& links) {
  GmshLinkReader reader(in, version);
  for (Index left = reader.count("the number of periodic links"); left > 0; --left) {
    links.push_back(reader.read(nodes, vertices));
  }
}

void add_gmsh_links(const std::vector<GmshLink>& links, int dimension, MeshSource& source) {
  // Some versions list the nodes on the rim of an entity only with the rim.
  std::vector<Index> rims;
  for (const GmshLink& entry : links) {
    if (entry.dimension < dimension - 1) {
      rims.insert(rims.end(), entry.link.vertices.begin(), entry.link.vertices.end());
    }
  }
  std::map<std::array<double, 3>, PeriodicLink> by_translation;
  std::vector<std::int64_t> others;
  for (const GmshLink& entry : links) {
    const auto& translation = entry.link.translation;
    const auto& vertices = entry.link.vertices;
    if (entry.dimension != dimension - 1) {
      continue;
    }
    if (entry.is_translation && std::isfinite(translation[0] + translation[1] + translation[2])) {
      auto& list = by_translation[translation].vertices;
      list.insert(list.end(), vertices.begin(), vertices.end());
    } else {
      others.push_back(entry.entity);
    }
  }
  ExpansionBudget(0).spend(by_translation.size(), rims.size() * sizeof(Index));
  for (auto& [translation, link] : by_translation) {
    auto& list = link.vertices;
    link.translation = translation;
    if (!list.empty()) {
      list.insert(list.end(), rims.begin(), rims.end());
    }
    std::sort(list.begin(), list.end());
    list.erase(std::unique(list.begin(), list.end()), list.end());
    source.periodic.push_back(std::move(link));
  }
  if (!others.empty()) {
    source.warnings.push_back(message("$Periodic is not applied to ", others.size(),
                                      " entities, the first number ", others[0],
                                      ": only a translation can join two sides, not a rotation"));
  }
}

} // namespace anisoflux::detail
