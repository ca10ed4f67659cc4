// Finds the faces of a corner-point grid. The cells of two neighbouring columns meet on the curtain
// between two pillars. There the upper and lower edges of the cells are lines from one pillar to
// the other, and a face is where the strip between two lines of one column overlaps a strip of the
// other. Vertices are numbered along each pillar, so whole numbers decide which lines cross, and
// rounding cannot leave a gap.

#include "io/formats/eclipse/corner_points.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace anisoflux::detail {
namespace {

/// Its vertex on each of the curtain's pillars.
using CurtainLine = std::array<Index, 2>;

struct CurtainStrip {
  CurtainLine upper;
  CurtainLine lower;
  /// `no_cell` between, above and below the cells.
  Index cell;
};

/// One of the four sides of a column.
struct ColumnSide {
  /// Ascending.
  std::array<Index, 2> pillars;
  Index column;
  /// The corners of a cell that lie on them.
  std::array<int, 2> corners;
  /// The position in Deck::multipliers, and among the boundaries.
  int face;
};

bool passes_below(const CurtainLine& a, const CurtainLine& b) { return a[0] > b[0] || a[1] > b[1]; }

class FaceFinder {
public:
  FaceFinder(CornerPoints grid, const Deck& deck, ExpansionBudget& budget, MeshSource& source)
      : grid_(std::move(grid)), deck_(deck), budget_(budget), source_(source),
        mesh_(source.connectivity), is_divided_(grid_.corners.size()) {
    mesh_.vertices = std::move(grid_.vertices);
  }

  void find() {
    const std::vector<ColumnSide> sides = list_sides();
    for (std::size_t i = 0; i < sides.size(); ++i) {
      const auto shares = [&](std::size_t other) {
        return other < sides.size() && sides[other].pillars == sides[i].pillars;
      };
      if (shares(i + 2)) {
        throw InputError(message("the column of cell ", deck_.describe_cell(sides[i].column),
                                 " shares a side with two others: check COORD"));
      }
      const bool is_shared = shares(i + 1);
      divide_curtain(sides[i], is_shared ? &sides[i + 1] : nullptr);
      i += is_shared ? 1 : 0;
    }
    for (Index column = 0; column < grid_.columns.size(); ++column) {
      close_column(column);
    }
    list_cells();
    const std::array<const char*, 6> names{"imin",
                                           "imax",
                                           "jmin",
                                           "jmax",
                                           grid_.starts_at_top ? "top" : "bottom",
                                           grid_.starts_at_top ? "bottom" : "top"};
    for (int face = 0; face < 6; ++face) {
      mesh_.boundaries.push_back({names[face], {face + 1}});
    }
    if (!gaps_.empty()) {
      source_.warnings.push_back(
          message(gaps_.size(), " cells do not touch the active cell of the next layer, the first ",
                  deck_.describe_cell(*std::min_element(gaps_.begin(), gaps_.end())),
                  ": nothing flows across these gaps, though it does in Eclipse"));
    }
    source_.grid.assign(grid_.shape.begin(), grid_.shape.end());
    source_.grid_cells = std::move(grid_.numbers);
  }

private:
  bool has_cells(std::int64_t column) const {
    return grid_.columns.offsets[column] < grid_.columns.offsets[column + 1];
  }

  /// Sorted so that the two sides of a curtain follow each other. Equal pillars are one, so a
  /// column of no width is bridged.
  std::vector<ColumnSide> list_sides() const {
    constexpr std::array<std::array<int, 2>, 4> ends{{{0, 3}, {1, 2}, {0, 1}, {3, 2}}};
    std::vector<ColumnSide> sides;
    for (Index column = 0; column < grid_.columns.size(); ++column) {
      const auto pillars = grid_.pillars_of(column);
      for (int face = 0; face < 4 && has_cells(column); ++face) {
        auto [a, b] = ends[face];
        if (pillars[a] > pillars[b]) {
          std::swap(a, b);
        }
        if (pillars[a] != pillars[b]) {
          sides.push_back({{pillars[a], pillars[b]}, column, {a, b}, face});
        }
      }
    }
    std::stable_sort(sides.begin(), sides.end(),
                     [](const auto& a, const auto& b) { return a.pillars < b.pillars; });
    return sides;
  }

  /// Whether no column with cells lies beyond the side, along its row.
  bool is_outermost(const ColumnSide& side) const {
    const int axis = side.face / 2;
    const std::int64_t stride = axis == 0 ? 1 : grid_.shape[0];
    const std::int64_t step = side.face % 2 == 0 ? -1 : 1;
    const std::int64_t start = side.column / stride % grid_.shape[axis];
    for (std::int64_t i = start + step; i >= 0 && i < grid_.shape[axis]; i += step) {
      if (has_cells(side.column + (i - start) * stride)) {
        return false;
      }
    }
    return true;
  }

  /// They cover the whole curtain. Without a side, there is one empty strip.
  std::vector<CurtainStrip> strips_of(const ColumnSide* side) const {
    std::vector<CurtainStrip> strips;
    CurtainLine last{-1, -1};
    const auto add = [&](const CurtainLine& line, Index cell) {
      if (line != last) {
        strips.push_back({last, line, cell});
      }
      last = line;
    };
    if (side != nullptr) {
      const auto [a, b] = side->corners;
      const IndexLists& columns = grid_.columns;
      for (Index i = columns.offsets[side->column]; i < columns.offsets[side->column + 1]; ++i) {
        const auto& corners = grid_.corners[columns.items[i]];
        add({corners[a], corners[b]}, no_cell);
        add({corners[a + 4], corners[b + 4]}, columns.items[i]);
      }
    }
    add({std::numeric_limits<Index>::max(), std::numeric_limits<Index>::max()}, no_cell);
    return strips;
  }

  void divide_curtain(const ColumnSide& one, const ColumnSide* other) {
    const auto left = strips_of(&one);
    const auto right = strips_of(other);
    const int tag = other == nullptr && is_outermost(one) ? one.face + 1 : 0;
    auto first = right.begin();
    for (const CurtainStrip& a : left) {
      while (!passes_below(first->lower, a.upper)) {
        ++first;
      }
      for (auto b = first; b != right.end() && passes_below(a.lower, b->upper); ++b) {
        if (a.cell == no_cell && b->cell == no_cell) {
          continue;
        }
        const Index face = add_face(overlap(a, *b));
        const bool matches = a.upper == b->upper && a.lower == b->lower;
        for (const Index cell : {a.cell, b->cell}) {
          if (cell != no_cell) {
            owned_.push_back({cell, face});
            is_divided_[cell] = is_divided_[cell] || (other != nullptr && !matches);
          }
        }
        tag_face(face, tag);
        if (other != nullptr) {
          note_multiplier(a.cell, one.face, b->cell, other->face);
        }
      }
    }
  }

  /// The polygon that two strips share: its left end, a bend in its upper edge, its right end, and
  /// a bend in its lower edge.
  std::vector<Index> overlap(const CurtainStrip& a, const CurtainStrip& b) {
    std::vector<Index> polygon;
    for (const int end : {0, 1}) {
      const Index upper = std::max(a.upper[end], b.upper[end]);
      const Index lower = std::min(a.lower[end], b.lower[end]);
      if (upper > lower) { // it ends in a tip, short of the pillar
        polygon.push_back(a.upper[end] > b.lower[end] ? crossing(a.upper, b.lower)
                                                      : crossing(a.lower, b.upper));
      } else {
        polygon.push_back(end == 0 ? lower : upper);
        if (upper != lower) {
          polygon.push_back(end == 0 ? upper : lower);
        }
      }
      const CurtainLine& p = end == 0 ? a.upper : a.lower;
      const CurtainLine& q = end == 0 ? b.upper : b.lower;
      if (passes_below(p, q) && passes_below(q, p)) {
        polygon.push_back(crossing(p, q));
      }
    }
    return polygon;
  }

  /// The vertex where two lines have the same depth. If the pillars are skew the lines miss each
  /// other, and both are bent to the point between them.
  Index crossing(const CurtainLine& p, const CurtainLine& q) {
    auto& vertices = mesh_.vertices;
    const auto [entry, is_new] =
        crossings_.try_emplace({p, q}, static_cast<Index>(vertices.size()));
    if (is_new) {
      const double start = vertices[p[0]][2] - vertices[q[0]][2];
      const double along = start / (start - (vertices[p[1]][2] - vertices[q[1]][2]));
      std::array<double, 3> point{};
      for (int axis = 0; axis < 3; ++axis) {
        for (const CurtainLine& line : {p, q}) {
          const double from = vertices[line[0]][axis];
          point[axis] += (from + along * (vertices[line[1]][axis] - from)) / 2;
        }
      }
      budget_.spend(1, 200); // with its entries in the maps
      vertices.push_back(point);
      bends_[p].emplace_back(along, entry->second);
      bends_[q].emplace_back(along, entry->second);
    }
    return entry->second;
  }

  Index add_face(const std::vector<Index>& polygon) {
    budget_.spend(polygon.size() + 4, sizeof(Index));
    faces_.items.insert(faces_.items.end(), polygon.begin(), polygon.end());
    close_checked(faces_);
    return faces_.size() - 1;
  }

  static void copy_list(const IndexLists& from, Index list, IndexLists& to) {
    to.items.insert(to.items.end(), from.items.begin() + from.offsets[list],
                    from.items.begin() + from.offsets[list + 1]);
    close_checked(to);
  }

  void tag_face(Index face, int tag) {
    if (tag != 0) {
      copy_list(faces_, face, mesh_.tagged_faces);
      mesh_.face_tags.push_back(tag);
    }
  }

  /// The factors of the two sides multiply.
  void note_multiplier(Index a, int face_of_a, Index b, int face_of_b) {
    if (a == no_cell || b == no_cell) {
      return;
    }
    const auto factor_of = [&](Index cell, int face) {
      return deck_.multipliers[face].empty() ? 1 : deck_.multipliers[face][grid_.numbers[cell]];
    };
    const double factor = factor_of(a, face_of_a) * factor_of(b, face_of_b);
    if (factor == 0) {
      source_.sealed.push_back({a, b});
    } else if (factor != 1) {
      source_.multipliers.push_back({{std::min(a, b), std::max(a, b)}, factor});
    }
  }

  /// From one corner to the next, with the crossings on that edge.
  std::vector<Index> edge_between(Index from, Index to) {
    std::vector<Index> edge;
    if (const auto found = bends_.find({std::min(from, to), std::max(from, to)});
        found != bends_.end()) {
      std::sort(found->second.begin(), found->second.end());
      for (const auto& [along, vertex] : found->second) {
        edge.push_back(vertex);
      }
    }
    if (from > to) {
      std::reverse(edge.begin(), edge.end());
    }
    edge.insert(edge.begin(), from);
    edge.push_back(to);
    return edge;
  }

  /// Adds the upper or lower face of a cell. With crossings on its edges, the mean of its vertices
  /// is no longer that of its corners, so it is listed as the four triangles about the latter: the
  /// cell keeps its trilinear volume. Returns whether there are crossings.
  bool add_lid(const Index* corners) {
    std::array<std::vector<Index>, 4> edges;
    std::array<double, 3> middle{};
    std::vector<Index> outline;
    for (int i = 0; i < 4; ++i) {
      edges[i] = edge_between(corners[i], corners[(i + 1) % 4]);
      outline.insert(outline.end(), edges[i].begin(), edges[i].end() - 1);
      for (int axis = 0; axis < 3; ++axis) {
        middle[axis] += mesh_.vertices[corners[i]][axis] / 4;
      }
    }
    const bool is_level = std::all_of(corners, corners + 4, [&](Index corner) {
      return mesh_.vertices[corner][2] == mesh_.vertices[corners[0]][2];
    });
    if (outline.size() == 4 || is_level) {
      add_face(outline);
    } else {
      for (auto& edge : edges) {
        edge.push_back(static_cast<Index>(mesh_.vertices.size()));
        add_face(edge);
      }
      mesh_.vertices.push_back(middle);
    }
    return outline.size() > 4;
  }

  /// Two cells of a column share a face where their corners agree, whatever lies pinched out
  /// between them.
  void close_column(Index column) {
    const Index begin = grid_.columns.offsets[column];
    const Index end = grid_.columns.offsets[column + 1];
    Index first_face = 0;
    bool has_crossings = false;
    for (Index i = begin; i < end; ++i) {
      const Index cell = grid_.columns.items[i];
      const Index above = i > begin ? grid_.columns.items[i - 1] : no_cell;
      const Index* corners = grid_.corners[cell].data();
      const bool touches =
          above != no_cell && std::equal(corners, corners + 4, &grid_.corners[above][4]);
      if (touches) {
        note_multiplier(above, 5, cell, 4);
      } else if (above != no_cell &&
                 grid_.numbers[cell] - grid_.numbers[above] == grid_.columns.size()) {
        gaps_.push_back(grid_.numbers[above]);
      }
      for (const int lid : {0, 1}) {
        if (lid == 1 || !touches) {
          first_face = faces_.size();
          has_crossings = add_lid(corners + 4 * lid);
        }
        is_divided_[cell] = is_divided_[cell] || has_crossings;
        for (Index face = first_face; face < faces_.size(); ++face) {
          owned_.push_back({cell, face});
          tag_face(face, i == (lid == 0 ? begin : end - 1) ? 5 + lid : 0);
        }
      }
    }
  }

  void list_cells() {
    const auto is_of_hexahedron = [&](const auto& entry) { return !is_divided_[entry[0]]; };
    owned_.erase(std::remove_if(owned_.begin(), owned_.end(), is_of_hexahedron), owned_.end());
    std::sort(owned_.begin(), owned_.end());
    auto next = owned_.begin();
    auto& items = mesh_.cells.items;
    for (Index cell = 0; cell < static_cast<Index>(is_divided_.size()); ++cell) {
      mesh_.cell_types.push_back(is_divided_[cell] ? CellType::polyhedron : CellType::hexahedron);
      if (!is_divided_[cell]) {
        items.insert(items.end(), grid_.corners[cell].begin(), grid_.corners[cell].end());
      }
      for (; next != owned_.end() && (*next)[0] == cell; ++next) {
        items.push_back(mesh_.polyhedron_faces.size());
        copy_list(faces_, (*next)[1], mesh_.polyhedron_faces);
      }
      close_checked(mesh_.cells);
    }
  }

  CornerPoints grid_;
  const Deck& deck_;
  ExpansionBudget& budget_;
  MeshSource& source_;
  Connectivity& mesh_;
  IndexLists faces_;
  /// A cell and one of its faces.
  std::vector<std::array<Index, 2>> owned_;
  /// Whether the cell needs more than the six faces of its corners.
  std::vector<bool> is_divided_;
  std::map<std::array<CurtainLine, 2>, Index> crossings_;
  /// The crossings on each line: how far along it, and the vertex.
  std::map<CurtainLine, std::vector<std::pair<double, Index>>> bends_;
  std::vector<std::int64_t> gaps_;
};

} // namespace

void connect_corner_points(CornerPoints grid, const Deck& deck, ExpansionBudget& budget,
                           MeshSource& source) {
  FaceFinder(std::move(grid), deck, budget, source).find();
}

} // namespace anisoflux::detail
