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

} // namespace

TEST(Table, GivesTheSameNumbersHoweverItWasSaved) {
  const std::string clean = "1.5 2\n0.003 40\n";
  const std::vector<std::string> variants{
      clean,
      "\xef\xbb\xbf" + clean,
      "\xff\xfe" + widened("k\xe9\tb\r\n1.5\t2\r\n0.003\t40\r\n", false),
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
      "cell permeability\n" + clean,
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
  EXPECT_THAT(with_points.warnings, ElementsAre(HasSubstr("not \"x\", \"y\"")));
  // Three columns would otherwise pass for another kind of tensor.
  EXPECT_THAT(table_values("kx ky kz\n1 2 3", tensors(1, 2)), ElementsAre(1, 2));
  EXPECT_THAT(parsing_table("kxx kxy kyy\n1 2 3", tensors(1, 3)), is_refused_with("2 axes"));
  EXPECT_THAT(table_values("a b\n1 2", {{}, {}, {}, {"B"}}), ElementsAre(2));
  EXPECT_THAT(parsing_table("perm poro\n1 2", {{}, {}, {}, {"prem"}}),
              is_refused_with("\"perm\"?"));
  EXPECT_THAT(parsing_table("kx ky vx vy\n1 2 3 4"), is_refused_with("select"));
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
  EXPECT_THAT(parsing_table("kx,ky,kz\n1.5,2,\n"), is_refused_with("3 columns", "2 values"));
  EXPECT_THAT(parsing_table("# nothing\n"), is_refused_with("empty"));
  EXPECT_THAT(parsing_table("\xff\xfe"
                            "1"),
              is_refused_with("UTF-16"));
}

} // namespace anisoflux::test
