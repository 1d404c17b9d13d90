#include "core/csv.hpp"

#include <gtest/gtest.h>

namespace headroom {
namespace {

struct ReadColumn {
  std::vector<double> values;
  std::string errors;
};

ReadColumn read_costs(const std::string& text) {
  Diagnostics diagnostics;
  const CsvTable table({.name = "t.csv", .text = text}, {"id", "unit_cost"}, diagnostics);
  ReadColumn column;
  for (std::size_t row = 0; row < table.size(); ++row) {
    column.values.push_back(table.number(row, "unit_cost", kPositive).value_or(-1));
  }
  for (const Diagnostic& error : diagnostics.errors()) column.errors += error.text() + '\n';
  return column;
}

TEST(Csv, OrdinaryFormsGiveTheCleanResult) {
  for (const char* text : {
           "id,unit_cost\na,1.5\nb,1200.25\n",
           "ID;Unit Cost\na;1,5\nb;1200,25",
           "Prices, 2018\n\nid\tunit_cost\n\t\na\t1.5\n\nb\t1200.25\n",
           "sep=;\nid;unit_cost;;\na; 1,5 ;;\n;;;\nb;1.200,25;;\n",
           "# source\n\"id\",\"unit_cost\"\n\"a,\"\"\n\",\"1,5\"\nb,\"1200,25\"\n",
           "```csv\nid,unit_cost\na,1.5\nb,1200.25\n```\n",
           "unit_cost,id\n1.5,a\n\"1,200.25\",b\n",
       }) {
    const ReadColumn column = read_costs(text);
    EXPECT_EQ(column.values, (std::vector{1.5, 1200.25})) << text;
    EXPECT_EQ(column.errors, "") << text;
  }
}

TEST(Csv, PaddingWithNulsIsNoPartOfACell) {
  using namespace std::string_literals;
  Diagnostics diagnostics;
  const CsvTable table({.text = "id\0,cost\nP1\0\0 \0,1.5\0\n\0,\0\n"s}, {"id"}, diagnostics);
  ASSERT_EQ(table.size(), 1);
  EXPECT_EQ(table.text(0, "id"), "P1");
  EXPECT_EQ(table.number(0, "cost"), 1.5);
}

TEST(Csv, ThreeDecimalsFollowTheRestOfTheTable) {
  EXPECT_EQ(read_costs("id,unit_cost\na,1.234\n").values[0], 1.234);
  EXPECT_EQ(read_costs("id;unit_cost\na;1,234\n").values[0], 1.234);
  EXPECT_EQ(read_costs("id;unit_cost\na;1.234\nb;2.5\n").values[0], 1.234);
  for (const char* text : {"id;unit_cost\na;1.234\nb;2,5\n", "id,unit_cost\na,\"1,234\"\n"}) {
    EXPECT_NE(read_costs(text).errors.find("t.csv:2: unit_cost is \"1"), std::string::npos) << text;
  }
}

TEST(Csv, ThreeDecimalsBesideWholeNumbersAreRefused) {
  for (const char* rows : {"a,1.200\nb,900\n", "a,3.187\nb,950\n", "0.5,1.200\nb,90\n"}) {
    const std::string errors = read_costs(std::string("id,unit_cost\n") + rows).errors;
    EXPECT_NE(errors.find("ambiguous"), std::string::npos) << rows;
  }
  EXPECT_NE(read_costs("id;unit_cost\na;1,200\nb;900\n").errors, "");
  EXPECT_EQ(read_costs("id,unit_cost\na,1.125\nb,2\n").errors, "");
}

TEST(Csv, ARowOfTotalsIsNoData) {
  for (const std::string last : {"Total 2020,3", ",3", "Soma:,3"}) {
    EXPECT_EQ(read_costs("id,unit_cost\na,1\nb,2\n" + last).values.size(), 2U) << last;
  }
  for (const std::string last : {"c,3", "Total,4"}) {
    EXPECT_EQ(read_costs("id,unit_cost\na,1\nb,2\n" + last).values.size(), 3U) << last;
  }
}

TEST(Csv, NoRowIsLostToAHashOrAQuotationMark) {
  EXPECT_EQ(read_costs("id,unit_cost\n#12,1\n# b,2\n#\nc,3\n").values, (std::vector{1.0, 3.0}));
  EXPECT_EQ(read_costs("unit_cost,id\n#DIV/0!,a\n").errors,
            "t.csv:2: unit_cost is \"#DIV/0!\", which is not a number\n");
  EXPECT_THROW(read_costs("id,unit_cost,note\na,1,\"old\nb,2,\n"), InputError);
}

TEST(Csv, AllBadRowsAreReportedWithTheirLines) {
  const std::string errors = read_costs("id,unit_cost\na,1,5\n\nb,NaN\nc,\nd,-2\n").errors;
  for (const char* part : {"t.csv:2: the row has 3 cells", "t.csv:4: unit_cost is \"NaN\"",
                           "t.csv:5: unit_cost is empty", "t.csv:6: unit_cost is -2, but must"}) {
    EXPECT_NE(errors.find(part), std::string::npos) << errors;
  }
  EXPECT_THROW(read_costs("id,price\na,1\n"), InputError);
}

}  // namespace
}  // namespace headroom
