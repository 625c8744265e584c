using static QapBnB.Tests.Reading;

namespace QapBnB.Tests;

/// <summary>Rules, today's layout and positions in tables, workbooks and JSON.</summary>
public sealed class RuleFileTests : IDisposable
{
    private const string Head = "Rule,Facility,Location,Other facility,Value,Note\n";
    private const string Flows = "from,to,amount\nSaw,Mill,5\nMill,Paint,3\n";
    private const string Rooms = ",G1,G2,U1,U2\nG1,0,1,2,3\nG2,1,0,1,2\nU1,2,1,0,1\nU2,3,2,1,0\n";

    private const string Json = """
        "facilities": ["Saw", "Mill", "Paint"], "locations": ["G1", "G2", "U1", "U2"],
        "flow": [[0, 5, 0], [0, 0, 3], [0, 0, 0]],
        "distance": [[0, 1, 2, 3], [1, 0, 1, 2], [2, 1, 0, 1], [3, 2, 1, 0]]
        """;

    private static readonly Problem Plain = Tables(Flows, Rooms);
    private static readonly Problem Ruled = Plain.Allow([0, 1], [0, 1], "G*").Apart(0, 2, 2.5m);

    private readonly Scratch scratch = new();
    private readonly List<string> notes = [];

    private static byte[] Plant => File.ReadAllBytes(Places.Data("plant.xlsx"));

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(Head + "allow,\"Saw, Mill\",G*,,,heavy\napart,Saw,,Paint,2.5,\n")]
    [InlineData(Head + "Only in,\"Saw,Mill\",G*,-,-\n,,,,,a remark\n\n# fix,Saw,G1\nAPART ,\"Saw,Paint\",-,,2.5\n")]
    [InlineData("Rules\n\nNo.;Rule;Machine 1;Machine 2;Rooms;Distance (m)\n1;allow;Saw,Mill;;G*;\n2;apart;1;3;;2,5\n")]
    [InlineData("value\tlocation\tfacility\trule\n\tG*\t1,2\tallow\n2.5\t\t1,3\tapart\n")]
    public void A_table_of_rules_reads_the_same_however_it_is_typed(string text) =>
        Assert.Equal(Ruled.Rules, WithRules(text).Rules);

    [Fact]
    public void Each_of_one_list_is_kept_from_each_of_the_other() =>
        Assert.Equal(Plain.Apart(0, 1, 2).Apart(0, 2, 2).Rules, WithRules(Head + "apart,Saw,,*,2\n").Rules);

    [Theory]
    [InlineData("allow,Saw,G1\n", "row 1, column 1: a table of rules needs headings")]
    [InlineData("fix,Saw,G1\n" + Head, "row 1, column 1: this rule stands above the headings")]
    [InlineData(Head + "fix,Saw,G1\n\nKeep the paint upstairs\n", "row 4, column 1: \"Keep the paint upstairs\" is no")]
    [InlineData(Head + "allow,Saw,G1\n,Mill,G2\n", "row 3, column 2: the row names no rule")]
    [InlineData(Head + "allow,Saw,K*\n", "row 2, column 3: no location matches \"K*\"")]
    [InlineData(Head + "allow,Saw,G1,G2\n", "row 2, column 4: the rule \"allow\" takes no other facility")]
    [InlineData(Head + "allow,Saw,G1\nallow,saw,G2\n", "row 3, column 3: row 2 allows other locations")]
    [InlineData(Head + "fix,Saw,G*\n", "row 2, column 3: there is no location \"G*\"")]
    [InlineData(Head + "near,Saw,Mill,,2\n", "row 2, column 3: the rule \"near\" takes no location")]
    [InlineData(Head + "near,Saw,,Mill,\n", "needs a value")]
    [InlineData(Head + "near,Saw,,Saw,1\n", "row 2, column 4: a rule on distance needs two facilities")]
    [InlineData(Head + "near,Saw,,Mill,2 m\n", "row 2, column 5: \"2 m\" is not a number")]
    [InlineData(Head + "near,Saw,,Mill,2,5\n", "row 2, column 6: the note \"5\" may be the rest")]
    [InlineData(Head + "forbid,Saw,\"1,2\"\nnear,Saw,,Mill,\"1,500\"\n", "row 3, column 5: \"1,500\" could hold")]
    [InlineData(Head + "max moves,,,,2\n", "row 2, column 5: A limit on moves needs the current layout")]
    [InlineData(Head + "max moves,,,,1.5\n", "a whole number")]
    [InlineData(Head + "metric,,,,manhattan\nmetric,,,,euclidean\n", "row 3, column 1: row 2 already gives")]
    [InlineData("Rule,Facility,Location,Note\nallow,Saw,G1,G2\n", "row 2, column 3: the list seems to go on")]
    [InlineData("Rule,Facility,Location,Active\nfix,Saw,G1,no\n", "row 2, column 4: \"no\" stands in a column that")]
    public void A_doubtful_rule_is_refused_with_the_place_and_the_cause(string text, string message) =>
        Assert.Contains(message, Refusal(() => WithRules(text)));

    [Theory]
    [InlineData("facility,location\nSaw,U1\nMill,G1\n")]
    [InlineData("Department;Area;Room\nSaw;40;U1\nPaint;25;\nMill;30;G1\n-;;G2\n")]
    [InlineData("G1,Mill\nU1,Saw\n")]
    [InlineData("1,3\n2,1\n")]
    [InlineData("[3, 1, null]")]
    [InlineData("[3, 1]")]
    [InlineData("""{"Mill": "G1", "Saw": "U1"}""")]
    [InlineData("""
        {"assignment": [1, 3],
         "placements": [{"facility": "Mill", "location": "G1"}, {"facility": "Saw", "location": "U1"}]}
        """)]
    public void A_current_layout_may_leave_out_new_facilities(string text)
    {
        Assert.Equal([2, 0, -1], WithCurrent(text).Current);
        Assert.Contains(notes, note => note.Contains("taken as new: \"Paint\"."));
    }

    [Fact]
    public void The_list_of_a_smaller_problem_leaves_out_the_last_facilities()
    {
        var options = new ReadOptions { Current = scratch.Write("old.sln", "3 17\n3 1 2\n") };
        Assert.Equal([2, 0, 1, -1], Tables(Rooms, Rooms, null, options).Current);
    }

    [Theory]
    [InlineData("Sow,U1\nMill,G1\n", "row 1, column 1: there is no facility \"Sow\"")]
    [InlineData("Saw,U1\nMill,U1\n", "row 2, column 2: location \"U1\" already holds facility \"Saw\"")]
    [InlineData("facility,location\n", "places no facility")]
    [InlineData("[1, 1]", "repeats")]
    [InlineData("[1, 2, 3, 4]", "the limit is 3")]
    public void A_slip_in_the_current_layout_is_not_a_new_facility(string text, string message) =>
        Assert.Contains(message, Refusal(() => WithCurrent(text)));

    [Fact]
    public void JSON_has_a_key_for_each_rule()
    {
        Problem problem = Whole($$"""
            { {{Json}},
              "allow": [{"facilities": ["Saw", "M*"], "locations": "G*"}],
              "forbid": [{"facility": "Paint", "location": "U1,1"}],
              "apart": [{"facilities": ["Saw", 3], "distance": 2.5}],
              "near": [{"facilities": ["Saw", "Mill"], "distance": 1}],
              "current": {"Saw": "U1", "Mill": "G1"}, "max_moves": 2, "move_cost": 0.5,
              "positions": [[0, 0, 0], [1, 0, 0], [0, 0, 1], [1, 0, 1]] }
            """);
        Problem expected = Plain.Allow([0, 1], [0, 1], "G*").Forbid([2], [0, 2]).Apart(0, 2, 2.5m).Near(0, 1, 1)
            .WithCurrent([2, 0, -1]).WithMaxMoves(2);
        Assert.Equal(expected.Rules, problem.Rules);
        Assert.Equal(expected.Current, problem.Current);
        Assert.Equal((0.5m, new Position(0, 0, 1)), (problem.MoveCost, problem.Positions[2]));
    }

    [Theory]
    [InlineData(""" "allow": [{"facility": "Saw", "locations": ["G1", "K*"]}] """, "allow[0].locations[1]: no loc")]
    [InlineData(""" "allow": [{"facility": "Saw", "locations": []}] """, "allow[0].locations: the list is empty")]
    [InlineData(""" "near": [{"facilities": [1, 2, 3], "distance": 1}] """, "near[0].facilities: a rule on distance")]
    [InlineData(""" "max_moves": 2 """, "max_moves: A limit on moves needs the current layout")]
    [InlineData(""" "positions": [[0, 0]] """, "positions: There are 1 positions")]
    public void A_bad_rule_in_JSON_names_its_path(string member, string message) =>
        Assert.Contains(message, Refusal(() => Whole($"{{{Json}, {member}}}")));

    [Fact]
    public void A_choice_of_locations_does_not_shift_the_numbers_in_a_file()
    {
        string text = $$"""{ {{Json}}, "current": [2, 3, 4], "forbid": [{"facility": 1, "location": "1,2"}] }""";
        Problem problem = Whole(text, new ReadOptions { Locations = "G2,U*" });
        Assert.Equal([0, 1, 2], problem.Current);
        Assert.Equal([(0, 0)], problem.ForbiddenPairs);
    }

    [Fact]
    public void Coordinates_are_also_the_positions()
    {
        const string Points = "name,x,y,floor\nA,1,2,0\nB,3,4,0\nC,1,2,2\n";
        Problem problem = Tables(OneFlow, Points, null, Manhattan with { FloorHeight = 5, Locations = "B,C" });
        Assert.Equal([new Position(3, 4), new Position(1, 2, 2)], problem.Positions);
    }

    [Fact]
    public void Positions_are_matched_by_name_and_may_cover_junctions()
    {
        const string Some = "Room,x,y,Floor\nG2,1,0,Ground\nLift,2,0,Ground\nG1,0,0,Ground\nU1,0,0,First\n";
        Problem Read(string text) => Tables(Flows, Rooms, null, new() { Positions = scratch.Write("p.csv", text) });
        Assert.Equal(
            [(0, 0, "Ground"), (1, 0, "Ground"), (0, 1, "First"), (1, 1, "First")],
            Read(Some + "U2,1,0,First\n").Positions.Select(at => ((int)at.X, (int)at.Floor, at.FloorName)));
        Assert.Contains("no position for location \"U2\"", Refusal(() => Read(Some)));
    }

    [Theory]
    [InlineData("Rules")]
    [InlineData("rules ")]
    [InlineData("RULE")]
    public void The_plant_reads_the_same_from_its_workbook_and_from_text(string sheet)
    {
        string File(string name) => Places.Data($"plant/{name}.csv");
        var options =
            new ReadOptions { Rules = File("rules"), Current = File("current"), Positions = File("positions") };
        Problem text = ProblemFile.ReadTables(File("trips"), File("corridors"), null, options);
        Problem book = Read(Renamed("Rules", sheet));
        Assert.Equal((30, 32, 10), (book.FacilityCount, book.LocationCount, book.Rules.Count));
        Assert.Equal(text.Instance.Fingerprint(), book.Instance.Fingerprint());
        Assert.Equal(text.Rules, book.Rules);
        Assert.Equal(text.Current, book.Current);
        Assert.Equal(text.Positions, book.Positions);
    }

    [Fact]
    public void Rules_hold_also_when_the_tables_are_named()
    {
        string book = Places.Data("plant.xlsx");
        Assert.Equal(10, ProblemFile.ReadWeightedTables([book + "#Flow", book], book + "#Distance").Rules.Count);
    }

    [Theory]
    [InlineData("Rules", "Rules (2)", "\"Rules (2)\" may hold rules")]
    [InlineData("Rules", "Constraints", "\"Constraints\" may hold rules")]
    [InlineData("Positions", "rules ", "\"Rules\" and \"rules \" could both be")]
    public void A_sheet_that_may_hold_rules_is_not_passed_over(string sheet, string name, string message) =>
        Assert.Contains(message, Refusal(() => Read(Renamed(sheet, name))));

    [Fact]
    public void A_rule_merged_over_rows_is_refused()
    {
        const string Merge = """</sheetData><mergeCells><mergeCell ref="A7:A8"/></mergeCells>""";
        byte[] book = Plant.Replace("xl/worksheets/sheet3.xml", "</sheetData>", Merge);
        Assert.Matches("sheet \"Rules\", cell A7.*merged", Refusal(() => Read(book)));
    }

    private static byte[] Renamed(string sheet, string name) =>
        Plant.Replace("xl/workbook.xml", $"name=\"{sheet}\"", $"name=\"{name}\"");

    private static Problem Read(byte[] book) => ProblemFile.ReadFrom(new MemoryStream(book));

    private Problem WithRules(string text) =>
        Tables(Flows, Rooms, null, new ReadOptions { Rules = scratch.Write("rules.csv", text) });

    private Problem WithCurrent(string text) =>
        Tables(Flows, Rooms, null, new ReadOptions { Current = scratch.Write("current", text), Note = notes.Add });
}
