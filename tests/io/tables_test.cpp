#include "io/tables/grid_order.hpp"
#include "io/tables/table.hpp"
#include "tests/io/files.hpp"
#include "tests/support/expect.hpp"

namespace anisoflux::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::vector<double> table_values(const std::string& text, const TableOptions& options = {}) {
  return detail::parse_table(text, options).table.values;
}

auto parsing_table(const std::string& text, const TableOptions& options = {}) {
  return [=] { detail::parse_table(text, options); };
}

TableOptions tensors(std::int64_t rows, int dimension) {
  return {rows, {1, dimension, dimension * (dimension + 1) / 2, dimension * dimension}, dimension};
}

TableOptions on_grid(const std::vector<std::int64_t>& grid) {
  TableOptions options{detail::grid_size(grid), {1}};
  options.grid = grid;
  return options;
}

} // namespace

TEST(Table, ChecksRowsThatStartLikePlainOnes) {
  EXPECT_THAT(table_values("1 2\n3 4D0\n5\t6 # 7\n"), ElementsAre(1, 2, 3, 4, 5, 6));
  for (const char* row : {"3-4", "3 4 5", "3", "3 inf", "3 1e999", "3 4x"}) {
    SCOPED_TRACE(row);
    EXPECT_THAT(parsing_table(std::string("1 2\n1 2\n") + row + "\n1 2\n"),
                testing::ThrowsMessage<InputError>(HasSubstr("line 3")));
  }
}

TEST(Table, GivesTheSameNumbersHoweverItWasSaved) {
  const std::string clean = "1.5 2\n0.003 40\n";
  const std::vector<std::string> variants{
      clean,
      "\xef\xbb\xbf" + clean,
      "\xff\xfe" + widened("kx (\xb5m)\tky\r\n1.5\t2\r\n0.003\t40\r\n", false),
      "\xfe\xff" + widened(clean, true),
      widened(clean, false),
      "1.5 2\r0.003 40",
      "  +1.5\t 2.\n\n   \n3.0D-3 0.4+002\n\n",
      "1.5,2\n.003, 40,\n,,\n",
      "sep=;\n1,5;2\n3,0E-03;40;\n",
      "1.5;2\n0.003;40\n",
      "1,5\t2\n0,003\t40\n",
      "\"1,5\",\"2\"\n\"0,003\",40\n",
      "Layer 85\n\nkx (mD) ky (mD)\n" + clean,
      "Perm\351abilit\xe9 / mD\nkx,ky\nmD,mD\n1.5,2\n0.003,40\n",
      "# a, b; c\n1.5 2 # sand\n% x\n-- y\n// z\n0.003 40 ! clay\n",
      "kx mD  ky mD\n" + clean,
      "kx in mD ky in mD\n" + clean,
      "k_vertical,k_horizontal\n2,1.5\n40,0.003\n",
      "rock,kx,ky,note\nsand,1.5,2\n\"clay, 2\",0.003,40,wet\n",
      "Layer 85\nrock;kx;ky\nsand;1,5;2\nclay;0,003;40\n",
      "rock kx ky\nsand 1.5 2\nclay2 0.003 40\n",
      "rock\tkx\tky\nfine sand\t1,5\t2\nclay\t0,003\t40\n",
      "No.,kx,ky\n1,1.5,2\n2,0.003,40\n",
      ",kx,ky\n0,1.5,2\n1,0.003,40\n",
      "\"kx\" \"ky\"\n\"1\" 1.5 2\n\"2\" 0.003 40\n",
      "a title\n2\nky\nkx  in mD\n2 1.5\n40 0.003\n",
      "kx ky\ndarcy darcy\n" + clean,
      "ky,kx\n2,1.5\n40,0.003\n",
      "# K_y K_x\n2 1.5\n40 0.003\n"};
  for (const auto& text : variants) {
    SCOPED_TRACE(text);
    const auto file = detail::parse_table(text, tensors(2, 2));
    EXPECT_EQ(file.table.columns, 2);
    EXPECT_THAT(file.table.values, ElementsAre(1.5, 2, 0.003, 40));
    EXPECT_THAT(file.warnings, IsEmpty());
  }
}

TEST(Table, AsksAboutACommaOnlyIfNothingElseTells) {
  const std::string text = "1,5\n2,25\n";
  EXPECT_THAT(parsing_table(text, tensors(2, 2)), is_refused_with("line 1", "decimal"));
  EXPECT_THAT(table_values(text, tensors(2, 3)), ElementsAre(1.5, 2.25));
  EXPECT_THAT(table_values(text, {2, {2}}), ElementsAre(1, 5, 2, 25));
  EXPECT_THAT(table_values("kx,ky\n" + text, tensors(2, 2)), ElementsAre(1, 5, 2, 25));
  EXPECT_THAT(table_values("id,k\n" + text, tensors(2, 3)), ElementsAre(5, 25));
  EXPECT_THAT(table_values(text, {{}, {}, {}, {}, ','}), ElementsAre(1.5, 2.25));
  EXPECT_THAT(table_values(text, {{}, {}, {}, {}, '.'}), ElementsAre(1, 5, 2, 25));
  EXPECT_THAT(detail::parse_table("1,5\n2\n", {}).warnings, ElementsAre(HasSubstr("decimal")));
  EXPECT_THAT(parsing_table("\"1,250\",3\n"), is_refused_with("thousands"));
  EXPECT_THAT(parsing_table("1,250\t300\n"), is_refused_with("thousands"));
}

TEST(Table, FollowsTheNamesOfItsColumns) {
  EXPECT_THAT(table_values(sample_bytes("tensor.csv"), tensors(2, 2)),
              ElementsAre(1.5, 0.5, 2.5, 3, -1, 4));
  EXPECT_THAT(table_values("k11 k22 k33 k21 k32 k31\n1 2 3 4 5 6"), ElementsAre(1, 4, 6, 2, 5, 3));
  EXPECT_THAT(table_values("x y z\n1 2 3"), ElementsAre(1, 2, 3));
  const auto with_points = detail::parse_table("x,y,k\n0.5,0.25,7\n", tensors(1, 2));
  EXPECT_THAT(with_points.table.values, ElementsAre(7));
  EXPECT_THAT(with_points.points.values, ElementsAre(0.5, 0.25));
  // Three columns would otherwise pass for another kind of tensor.
  EXPECT_THAT(table_values("kx ky kz\n1 2 3", tensors(1, 2)), ElementsAre(1, 2));
  EXPECT_THAT(parsing_table("kxx kxy kyy\n1 2 3", tensors(1, 3)), is_refused_with("2 axes"));
  EXPECT_THAT(table_values("a b\n1 2", {{}, {}, {}, {"B"}}), ElementsAre(2));
  EXPECT_THAT(parsing_table("perm poro\n1 2", {{}, {}, {}, {"prem"}}),
              is_refused_with("\"perm\"?"));
  EXPECT_THAT(parsing_table("kx ky vx vy\n1 2 3 4"), is_refused_with("select"));
}

TEST(Table, KnowsComponentsInManySpellings) {
  for (const std::string header :
       {"kxx_mD,kyy_mD,kxy_mD", "Kxx (m/s),Kyy (m/s),Kxy (m/s)",
        "perm_xx_darcy,perm_yy_darcy,perm_xy_darcy", "xx-perm,yy-perm,xy-perm", "k_x_x,k_y_y,k_x_y",
        "K11 mD,K22 mD,K12 mD", "kxx/mD,kyy/mD,kyx/mD",
        "permeability_x,permeability_y,permeability_xy",
        "ConductivityX,ConductivityY,ConductivityXY"}) {
    SCOPED_TRACE(header);
    const auto file = detail::parse_table(header + "\n4,1,0.5\n", tensors(1, 2));
    EXPECT_THAT(file.table.values, ElementsAre(4, 0.5, 1));
    EXPECT_THAT(file.warnings, IsEmpty());
  }
  EXPECT_THAT(table_values("kv kh\n1 2", tensors(1, 3)), ElementsAre(2, 2, 1));
  EXPECT_THAT(table_values("k33 k k22\n1 2 3", tensors(1, 3)), ElementsAre(2, 3, 1));
}

TEST(Table, OrdersSelectedComponentsByTheirNames) {
  const auto selecting = [](std::vector<std::string> names, int dimension) {
    TableOptions options = tensors(1, dimension);
    options.select = std::move(names);
    return table_values("kxx_mD kyy_mD kxy_mD kz a b\n1 2 3 4 5 6", options);
  };
  EXPECT_THAT(selecting({"kxx", "kyy", "kxy"}, 2), ElementsAre(1, 3, 2));
  EXPECT_THAT(selecting({"kz", "kxx"}, 2), ElementsAre(1, 4));
  EXPECT_THAT(selecting({"kxx", "kxx", "kz"}, 3), ElementsAre(1, 1, 4));
  EXPECT_THAT(selecting({"b", "a"}, 2), ElementsAre(6, 5));
  EXPECT_THAT([&] { selecting({"kxx", "kxy"}, 2); }, is_refused_with("yy is missing"));
}

TEST(Table, SaysWhatItDidNotUnderstand) {
  const auto warnings = [](const std::string& text) {
    return detail::parse_table(text, tensors(4, 2)).warnings;
  };
  const std::string rows = "4 1 2\n4 1 2\n4 1 2\n4 1 2\n";
  for (const std::string header : {"a b c\n", "# a b c\n", "major axis minor axis tilt\n"}) {
    EXPECT_THAT(warnings(header + rows), ElementsAre(HasSubstr("line 1 is not understood")));
  }
  EXPECT_THAT(warnings("# from the laboratory, 1987\n" + rows), IsEmpty());
  EXPECT_THAT(warnings("sample k\n1 7\n2 7\n3 7\n4 7\n"), ElementsAre(HasSubstr("passed over")));
  EXPECT_THAT(warnings("1 7\n2 7\n3 7\n4 7\n"), ElementsAre(HasSubstr("read as a value")));
  EXPECT_THAT(warnings("a 7\nb 7\nc 7\nd 7\n"), ElementsAre(HasSubstr("column 1 holds no")));
}

TEST(Table, PlacesItsRowsByTheirLabels) {
  for (const std::string text :
       {"id,k\n3,3\n1,1\n4,4\n2,2\n", "j,i,k\n1,1,1\n2,1,3\n1,2,2\n2,2,4\n",
        "layer row col K\n1 1 1 3\n1 1 2 4\n1 2 1 1\n1 2 2 2\n",
        "x y z\n0 9 3\n5 9 4\n0 2 1\n5 2 2\n",
        "Easting (m);Northing (m);k\n7;1;2\n7;2;4\n6;1;1\n6;2;3\n"}) {
    SCOPED_TRACE(text);
    EXPECT_THAT(table_values(text, on_grid({2, 2})), ElementsAre(1, 2, 3, 4));
  }
}

TEST(GridArray, RunsAsItsFormatSays) {
  const auto bottom_up = ElementsAre(1, 2, 3, 4, 5, 6);
  const std::string raster = "NCOLS 3\nNROWS 2\nXLLCENTER 0\nYLLCENTER 0\nDX 1\nDY 2\n";
  for (const std::string& text : std::vector<std::string>{
           "4 5 6\n1 2 3\n", "4,5,6\n1,2,3\n", "4,0;5;6\n1;2;3\n", "4 5\n6\n1 2\n3\n",
           "4 5 1*6 1 2 3", ",0,1,2\n0,4,5,6\n1,1,2,3\n", "0,1,2\n4,5,6\n1,2,3\n",
           raster + "4 5\n6 1 2 3", "title\n1 3 2 1\nk\n1\n2\n3\n4\n5\n6\n",
           sample_bytes("heads.hds")}) {
    SCOPED_TRACE(text);
    EXPECT_THAT(table_values(text, on_grid({3, 2})), bottom_up);
    EXPECT_THAT(table_values(text, on_grid({3, 1, 2})), bottom_up);
  }
  EXPECT_THAT(table_values("7 8\n5 6\n\n3 4\n1 2\n", on_grid({2, 2, 2})),
              ElementsAre(1, 2, 3, 4, 5, 6, 7, 8));
  EXPECT_THAT(table_values("2*1.5 -1.0E+00-2.0E+00", on_grid({4})), ElementsAre(1.5, 1.5, -1, -2));

  TableOptions options = on_grid({3, 2});
  EXPECT_THAT(detail::parse_table("4 5 6\n1 2 3", options).warnings,
              ElementsAre(HasSubstr("top_first")));
  EXPECT_THAT(detail::parse_table("1 2 3\n1 2 3", options).warnings, IsEmpty());
  options.top_first = false;
  EXPECT_THAT(table_values("1 2 3\n4 5 6", options), bottom_up);
  options.top_first = true;
  EXPECT_THAT(table_values("4\n5\n6\n1\n2\n3", options), bottom_up);
}

TEST(GridArray, FillsTheActiveCellsOfACornerPointGrid) {
  TableOptions options = on_grid({3, 2});
  options.grid_cells = {0, 2, 5};
  options.rows = 3;
  for (const std::string text : {"1 2 3\n4 5 6", "1\n2\n3\n4\n5\n6", "1\n3\n6"}) {
    EXPECT_THAT(table_values(text, options), ElementsAre(1, 3, 6));
  }
}

TEST(GridArray, MarksCellsWithoutData) {
  const std::string raster = "ncols 2 nrows 1 xllcorner 0 yllcorner 0 cellsize 1\n";
  TableOptions options = on_grid({2});
  EXPECT_THAT(parsing_table(raster + "-9999 2", options),
              is_refused_with("cell 1", "without data"));
  options.no_data = 0;
  for (const std::string& text :
       std::vector<std::string>{raster + "-9999 2", raster + "NODATA_value nan\nnan 2",
                                raster + "nodata_value -3.4028234663852886e+38\n-3.40282e38 2",
                                "title\n1\nk\n-1e21\n2\n"}) {
    EXPECT_THAT(table_values(text, options), ElementsAre(0, 2));
  }
}

TEST(GridArray, RefusesWhatDoesNotFitTheGrid) {
  const auto parsing = [](const std::string& text) { return parsing_table(text, on_grid({3, 2})); };
  const std::string place = " xllcorner 0 yllcorner 0 cellsize 1\n";
  EXPECT_THAT(parsing("1 2\n3 4\n5 6\n"), is_refused_with("transpose"));
  EXPECT_THAT(parsing("1 2 3\n4 5\n"), is_refused_with("line 2 has 2"));
  EXPECT_THAT(parsing("1 2 3\n4 nan 6\n"), is_refused_with("value 5", "NaN"));
  EXPECT_THAT(parsing(",2,3\n4,5,6\n"), is_refused_with("value 1"));
  EXPECT_THAT(parsing("INTERNAL FACTOR 2\n1 2 3\n4 5 6\n"), is_refused_with("control line"));
  EXPECT_THAT(parsing("99999999999*1\n"), is_refused_with("line 1"));
  EXPECT_THAT(parsing("ncols 2 nrows 3" + place + "1 2 3 4 5 6"),
              is_refused_with("2 x 3", "3 x 2"));
  EXPECT_THAT(parsing("ncols 3 nrows 2" + place + "1 2 3 4 5"), is_refused_with("5 values"));
  EXPECT_THAT(parsing("ncols 3 nrows 2" + place + "1 2 3\n4 x 6"), is_refused_with("line 3", "x"));
  EXPECT_THAT(parsing("title\n1 2 3 1\nk\n1\n2\n3\n4\n5\n6\n"), is_refused_with("2 x 3 x 1"));
  // Half of a table is no array.
  EXPECT_THAT(parsing_table("1 2\n1 2\n1 2\n1 2\n1 2\n1 2\n", on_grid({4, 3})),
              is_refused_with("6 rows"));
}

TEST(Table, RefusesWithThePlace) {
  EXPECT_THAT(parsing_table("1\n2\n3\n", {4}), is_refused_with("3 rows", "4 cells"));
  EXPECT_THAT(parsing_table("1 2 3 4 5\n", tensors(1, 2)), is_refused_with("5 columns", "1 or 2"));
  EXPECT_THAT(parsing_table("1 2\n3\n"), is_refused_with("line 2 has 1", "line 1 has 2"));
  EXPECT_THAT(parsing_table("1.5,2\n,4\n"), is_refused_with("line 2, column 1", "missing"));
  EXPECT_THAT(parsing_table("inf,2\n"), is_refused_with("column 1: \"inf\" is not finite"));
  EXPECT_THAT(parsing_table("1\nNaN\n"), is_refused_with("line 2", "not finite"));
  EXPECT_THAT(parsing_table("1\n#N/A\n"), is_refused_with("line 2", "#N/A"));
  EXPECT_THAT(parsing_table("1;2\n1.234,5;2\n"), is_refused_with("line 2", "thousands"));
  EXPECT_THAT(parsing_table("n/a 2\n3 4\n"), is_refused_with("line 1", "n/a"));
  EXPECT_THAT(parsing_table("n/a 2\n3 4\n", {2}), is_refused_with("1 rows", "line 1", "n/a"));
  EXPECT_THAT(parsing_table("rock,k\nsand,1\nclay,n/a\nsand,2\n"), is_refused_with("line 3"));
  EXPECT_THAT(parsing_table("rock,kx,ky\nsand,1,2\nclay,?,3\n"),
              is_refused_with("line 3, column 2"));
  EXPECT_THAT(parsing_table("a,b\n1,2\n3,x\n"), is_refused_with("line 3, column 2"));
  EXPECT_THAT(parsing_table("kx,ky,kz\n1.5,2,\n"), is_refused_with("3 columns", "2 values"));
  EXPECT_THAT(parsing_table("# nothing\n"), is_refused_with("empty"));
  EXPECT_THAT(parsing_table("\xff\xfe"
                            "1"),
              is_refused_with("UTF-16"));
}

} // namespace anisoflux::test
