#include "io/mesh_source.hpp"
#include "io/tables/table.hpp"
#include "tests/io/files.hpp"
#include "tests/support/expect.hpp"

#include <anisoflux/io.hpp>

namespace anisoflux::test {
namespace {

/// For a tensor on a box.
TableOptions on_box(std::vector<std::int64_t> cells, std::vector<std::string> select = {}) {
  TableOptions options;
  options.rows = 1;
  for (const std::int64_t count : cells) {
    options.rows = options.rows.value_or(1) * count;
  }
  options.tensor_dimension = static_cast<int>(cells.size());
  options.select = std::move(select);
  options.grid = std::move(cells);
  return options;
}

std::vector<double> deck_values(const std::string& text, const TableOptions& options = {}) {
  return detail::parse_table(text, options).table.values;
}

auto parsing_deck(const std::string& text, const TableOptions& options = {}) {
  return [=] { detail::parse_table(text, options); };
}

auto parsing_grid(const std::string& text) {
  return [=] { detail::parse_mesh(text); };
}

std::string bricks(const std::string& more) {
  return "DIMENS\n2 1 2 /\nDX\n4*1 /\nDYV\n3 /\nDZ\n2*1 2*2 /\nTOPS\n2*10 /\n" + more;
}

} // namespace

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

TEST(Eclipse, GivesADiagonalWithInactiveCellsZero) {
  const auto text = sample_bytes("permeability.grdecl");
  EXPECT_THAT(deck_values(text, on_box({2, 2, 1})),
              ElementsAre(1.5, 10, 0.5, 1.5, 10, 0.5, 1.5, 10, 0.25, 0, 0, 0));
  const auto plane = detail::parse_table(text, on_box({2, 2}));
  EXPECT_THAT(plane.table.values, ElementsAre(1.5, 10, 1.5, 10, 1.5, 10, 0, 0));
  EXPECT_THAT(plane.warnings, ElementsAre(HasSubstr("not \"PERMZ\"")));
  EXPECT_THAT(deck_values(text, {4, {1}, {}, {"permx"}}), ElementsAre(1.5, 1.5, 1.5, 2));
  EXPECT_THAT(deck_values("PORO 2*0.25 1 /"), ElementsAre(0.25, 0.25, 1));
  EXPECT_THAT(deck_values("PERMX\n1\n2\n"), ElementsAre(1, 2));
}

TEST(Eclipse, PassesOverWhatChangesNothing) {
  const std::string permx = "PERMX\n 1, 2,\n 3,4 /\n";
  for (const std::string& text : {permx + "ENDINC\nACTNUM\n4*0 /", permx + "END\nPERMX\n4*9 /",
                                  "MULTNUM\n2*1 2*2 /\nMULTX\n4*1 /\n" + permx,
                                  "MAPUNITS\nMETRES /\nMAPAXES\n6*1 /\n" + permx,
                                  "FAULTS\n'F1' 1 1 1 2 1 1 'X' /\nF2 1 1 1 1 1 1 Y /\n/\n" + permx,
                                  permx + "SKIP\nPERMX\n4*9 /\nENDSKIP\n",
                                  "NOECHO\nWELLS\n 'A' 1 /\n 'B' 2 /\n/\n" + permx}) {
    const auto file = detail::parse_table(text, on_box({2, 2}));
    EXPECT_THAT(file.table.values, ElementsAre(1, 2, 3, 4)) << text;
    EXPECT_THAT(file.warnings, IsEmpty()) << text;
  }
}

TEST(Eclipse, AppliesOperatorsWithinTheirBoxes) {
  const auto values = [](const std::string& more) {
    return deck_values("PERMX\n1 2 3 4 /\n" + more, on_box({2, 2}, {"PERMX"}));
  };
  EXPECT_THAT(values("ADD\nPERMX 10 2 2 /\nPERMX 10 /\n/"), ElementsAre(1, 22, 3, 24));
  EXPECT_THAT(values("MULTIPLY\n'PERMX' 2 2* 2 2 /\n/\nADD\nPERMX 1 /\n/"),
              ElementsAre(2, 3, 7, 9));
  EXPECT_THAT(values("BOX\n1 1 1 2 1 1 /\nPERMX\n7 1* /\nENDBOX"), ElementsAre(7, 2, 3, 4));
  EXPECT_THAT(values("BOX\n1 1 1 2 1 1 /\nEQUALS\nPERMY 8 /\n/\nCOPY\nPERMY PERMX /\n/"),
              ElementsAre(8, 2, 8, 4));
  EXPECT_THAT(values("MINVALUE\nPERMX 2 /\n/\nMAXVALUE\nPERMX 3 /\n/"), ElementsAre(2, 2, 3, 3));
  EXPECT_THAT(values("EQUALS\nACTNUM 0 1 1 1 1 /\n/"), ElementsAre(0, 2, 3, 4));
  EXPECT_THAT(deck_values("PERMX\n8 /\nNTG\n0.5 /", on_box({1, 1, 1})), ElementsAre(4, 4, 8));
}

TEST(Eclipse, PutsLayerOneOnTopIfTheFilePlacesItsLayers) {
  auto options = on_box({2, 1, 2});
  const std::string list = "PERMX\n2*100 2*1 /\n";
  const std::string grid = "SPECGRID\n2 1 2 1 F /\n" + list;
  EXPECT_THAT(deck_values(grid, options), ElementsAre(1, 1, 100, 100));
  EXPECT_THAT(deck_values(grid, on_box({2, 2})), ElementsAre(1, 1, 100, 100));
  EXPECT_THAT(deck_values("EQUALS\nPERMX 1 /\nPERMX 5 4* 1 1 /\n/", options),
              ElementsAre(1, 1, 5, 5));
  EXPECT_THAT(deck_values(list, options), ElementsAre(100, 100, 1, 1));
  EXPECT_THAT(detail::parse_table(list, options).warnings, ElementsAre(HasSubstr("top_first")));
  EXPECT_THAT(
      detail::parse_table(list + "PERMZ\n4*1 /", on_box({2, 2}, {"PERMX", "PERMZ"})).warnings,
      ElementsAre(HasSubstr("top_first")));
  options.top_first = false;
  EXPECT_THAT(deck_values(grid, options), ElementsAre(100, 100, 1, 1));
  options.top_first = true;
  EXPECT_THAT(deck_values(list, options), ElementsAre(1, 1, 100, 100));
  EXPECT_THAT(detail::parse_table(list, options).warnings, IsEmpty());
}

TEST(Eclipse, NamesWhatItDoesNotApply) {
  const std::string permx = "PERMX\n4*1 /\n";
  const auto box = on_box({2, 2});
  EXPECT_THAT(parsing_deck(permx + "MULTX\n0.5 3*1 /", box),
              is_refused_with("MULTX", "not applied"));
  EXPECT_THAT(parsing_deck(permx + "FAULTS\nF 1 1 1 2 1 1 X /\n/\nMULTFLT\nF 0 /\n/", box),
              is_refused_with("MULTFLT"));
  EXPECT_THAT(parsing_deck(permx + "EQUALREG\nPERMX 5 1 /\n/", box),
              is_refused_with("line 3", "EQUALREG"));
  EXPECT_THAT(parsing_deck(permx + "IMPORT\n'a.bin' /", box), is_refused_with("line 3", "IMPORT"));
  EXPECT_THAT(detail::parse_table(permx + "MINPV\n10 /\nNNC\n1 1 1 2 2 1 5 /\n/", box).warnings,
              ElementsAre(HasSubstr("MINPV and NNC")));
  EXPECT_THAT(detail::parse_table(permx + permx, box).warnings, ElementsAre(HasSubstr("twice")));
  EXPECT_THAT(detail::parse_mesh(bricks("MULTZ\n4*0.1 /\nTRANX\n4*1 /")).warnings,
              ElementsAre(HasSubstr("TRANX")));
  EXPECT_THAT(parsing_grid(bricks("MULTZ\n1 -2 2*1 /")),
              is_refused_with("MULTZ is -2", "(2, 1, 1)"));
}

TEST(Eclipse, RefusesWithThePlace) {
  const std::string permx = "PERMX\n4*1 /\n";
  EXPECT_THAT(parsing_deck("SPECGRID\n2 6 1 /\nPERMX\n12*1 /", on_box({6, 2, 1})),
              is_refused_with("2 x 6 x 1", "6 x 2 x 1"));
  EXPECT_THAT(parsing_deck("PERMX 1 / PERMY 2 /"), is_refused_with("start a line"));
  EXPECT_THAT(parsing_deck(permx, {5}), is_refused_with("4 values", "5 cells"));
  EXPECT_THAT(parsing_deck(permx + "PERMY\n4*1 /", on_box({2, 2, 1})), is_refused_with("2 axes"));
  EXPECT_THAT(parsing_deck(permx + "PORO\n4*1 /", {4, {1}}), is_refused_with("select"));
  EXPECT_THAT(parsing_deck(permx + "PERMY\n4*1"), is_refused_with("line 4", "truncated"));
  EXPECT_THAT(parsing_deck("PERMY\n4*1\n" + permx), is_refused_with("line 3", "missing"));
  EXPECT_THAT(parsing_deck("PERMX\n1 3* /"), is_refused_with("line 1", "defaults"));
  EXPECT_THAT(parsing_deck("PERMX\n1,5 2,5 /"), is_refused_with("decimal"));
  EXPECT_THAT(parsing_deck("PERMX\n9000000000*1 /"), is_refused_with("limit"));
  EXPECT_THAT(parsing_deck("PERMX\n9000000000*1 /", {4}), is_refused_with("9000000000 values"));
  EXPECT_THAT(parsing_deck(permx + "BOX\n1 3 1 1 1 1 /", on_box({2, 2})),
              is_refused_with("line 4", "1 to 2"));
  EXPECT_THAT(parsing_deck(permx + "BOX\n1 1 1 1 1 1 /", {4}), is_refused_with("SPECGRID"));
  EXPECT_THAT(parsing_deck("BOX\n/\nSPECGRID\n2 2 1 /\n" + permx, on_box({1, 2, 2})),
              is_refused_with("line 4", "must come before"));
  EXPECT_THAT(parsing_grid("SPECGRID\n2 2 2 1 T /"), is_refused_with("radial"));
  EXPECT_THAT(parsing_grid("SPECGRID\n2 2 2 /\nPERMX\n8*1 /"), is_refused_with("no grid"));
  EXPECT_THAT(parsing_grid(bricks("ACTNUM\n4*0 /")), is_refused_with("no cell is active"));
  EXPECT_THAT(parsing_grid(bricks("EQUALS\nDX 2 4* 2 2 /\n/")), is_refused_with("DX", "(1, 1, 2)"));
  EXPECT_THAT(parsing_grid(replaced(sample_bytes("faulted.data"), "2*2 2*1.5", "")),
              is_refused_with("line 12", "ZCORN has 28", "32"));
}

TEST(Eclipse, IncludesOnlyFromItsOwnFolder) {
  const ScratchFolder folder;
  std::filesystem::create_directories(folder / "deck/parts");
  const auto outside = folder.save("outside.inc", "PERMX\n2*9 /");
  folder.save("deck/parts/a.inc", "INCLUDE\n parts/b.inc /\nENDINC\nPERMX\n2*9 /");
  folder.save("deck/parts/b.inc", gzipped("PERMX\n1 2 /"));
  std::filesystem::create_symlink(outside, folder / "deck/link.inc");
  const auto including = [&](const std::string& name) {
    const auto path = folder.save("deck/main", "INCLUDE\n'" + name + "' /\nADD\nPERMX 1 /\n/");
    return [path] { return read_table(path, on_box({2})).table.values; };
  };
  EXPECT_THAT(including("parts\\a.inc")(), ElementsAre(2, 3));
  for (const std::string& name : std::vector<std::string>{"../outside.inc", outside, "link.inc"}) {
    EXPECT_THAT(including(name), is_refused_with("line 2", "outside the folder"));
  }
  EXPECT_THAT(including("main"), is_refused_with("nested more than 16"));
  EXPECT_THAT(including("parts"), is_refused_with("no such file"));
}

TEST(Eclipse, StacksBricksAndSealsTheirFaults) {
  const MeshFile file = read_mesh(sample_path("bricks.data"));
  EXPECT_DOUBLE_EQ(file.mesh.volume(), 18);
  EXPECT_EQ(file.mesh.boundary_faces().extent(0), 16 + 4);
  EXPECT_THAT(file.fields.at("PERMX").values, ElementsAre(5, 7, 5, 7));
}

TEST(Eclipse, AGridHasItsPropertiesOnItsLiveCells) {
  const std::string text =
      replaced(sample_bytes("faulted.data"), "FIPNUM", "ACTNUM\n1 1 0 1 /\nFIPNUM");
  const auto source = detail::parse_mesh(text);
  EXPECT_THAT(source.warnings, IsEmpty());
  EXPECT_THAT(source.grid_cells, ElementsAre(0, 1, 3));
  EXPECT_THAT(source.connectivity.cell_tags, ElementsAre(1, 2, 2));
  // The second cell rises along J at 45°, and its 50 and 100 turn with it.
  EXPECT_THAT(source.fields.at("PERM").values,
              testing::Pointwise(testing::DoubleNear(1e-9),
                                 std::vector<double>{50, 0, 0, 50, 0, 10, 50, 0, 0, 75, -25, 75,
                                                     400, 0, 0, 400, 0, 400}));
  auto options = on_box({2, 1, 2}, {"PERMZ"});
  options.rows = 3;
  options.grid_cells = source.grid_cells;
  EXPECT_THAT(deck_values("PERMZ\n1 2 3 4 /", options), ElementsAre(1, 2, 4));
}

} // namespace anisoflux::test
