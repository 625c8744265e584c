using System.Text;
using static QapBnB.Tests.Reading;

namespace QapBnB.Tests;

/// <summary>Whatever is done to a file, it is read or refused; nothing else is thrown.</summary>
public class DamageTests
{
    private static readonly Problem Three = Tables("Café,Lab,1\nLab,Ward,2\n");

    [Theory]
    [InlineData("circuit-board.dat")]
    [InlineData("hospital.json")]
    [InlineData("workshop.xlsx")]
    public void A_damaged_problem_file_is_read_or_refused(string name) =>
        ReadsOrRefuses(File.ReadAllBytes(Places.Data(name)), 200, ProblemFile.ReadFrom);

    [Theory]
    [InlineData("Rule,Facility,Location,Other,Value\nallow,\"Café,L*\",\"1,2\",,\nnear,Lab,,Ward,1.5\n", true)]
    [InlineData("facility,location\nCafé,1\nLab,\n", false)]
    [InlineData("""{"placements": [{"facility": "Lab", "location": 2}], "assignment": [null, 2]}""", false)]
    public void Damaged_rules_and_layouts_are_read_or_refused(string text, bool areRules) =>
        ReadsOrRefuses(Encoding.UTF8.GetBytes(text), 300, (damaged, options) =>
        {
            var table = new Formats.TableReader(Formats.InputFile.Load(damaged, "file"));
            return areRules
                ? Formats.RuleTable.In(table.ReadGrid("Rules", options), options).Restrict(Three)
                : Formats.CurrentLayout.Add(Three, table, options);
        });

    [Fact]
    public void A_damaged_sheet_is_read_or_refused()
    {
        byte[] sheet = [];
        Workshop.Bytes.Change(Workshop.FlowSheet, xml => sheet = xml);
        ReadsOrRefuses(sheet, 100, (damaged, options) => ProblemFile.ReadFrom(
            new MemoryStream(Workshop.Bytes.Change(Workshop.FlowSheet, _ => damaged.ToArray())), options));
    }

    [Fact]
    public void A_damaged_problem_with_junctions_is_read_or_refused() => ReadsOrRefuses(
        """
        {"flow": [["a", "b", 1]], "locations": ["r*", "Q"], "missing_distances": "paths",
         "distance": [{"from": "r1", "to": "j", "km": 1}, {"from": "Q", "to": "j", "km": 2}],
         "linear": [{"facility": "a", "location": "Q", "cost": "x"}], "fix": [{"facility": 1, "location": 1}]}
        """u8.ToArray(),
        1000,
        ProblemFile.ReadFrom);

    [Theory]
    [InlineData(InARow)]
    [InlineData(",Café,Lab,Ward,Sum,Notes\nCafé,0,1.5,2,3.5,\nLab,3,0,,3,new\nWard,x,12,0,12,\nSum,3,13.5,2,18.5,\n")]
    [InlineData("a,b,c,\n0,1,2,a\n,0,1,b\n,,0,c\n")]
    [InlineData("from,to,amount\na,b,1\nb,c,2.5\nTotal,,3.5\n")]
    [InlineData("pair,count\nab,1\n\"b \",2\n")]
    [InlineData("name,x,y,floor\nP,0,0,1\nQ,3,4,1\nR,1,1,1\n")]
    [InlineData("""[{"from": 1, "to": 2, "x": 0, "y": 1}, {"from": 2, "to": 3, "x": 1, "y": 1}]""")]
    public void A_damaged_table_is_read_or_refused(string text)
    {
        byte[] table = Encoding.UTF8.GetBytes(text);
        ReadsOrRefuses(table, 400, (flow, options) => ProblemFile.ReadTablesFrom(flow, Open(InARow), null, options));
        ReadsOrRefuses(table, 200, (linear, _) => ProblemFile.ReadTablesFrom(Open(InARow), Open(InARow), linear));
        foreach (ReadOptions options in new[] { new(), Paths, Manhattan, Manhattan with { FloorHeight = 3 } })
        {
            ReadsOrRefuses(table, 100, (points, _) => ProblemFile.ReadTablesFrom(Open(OneFlow), points, null, options));
        }
    }

    [Theory]
    [InlineData("3 1206.5\n1 2 3\n")]
    [InlineData("facility,location\nCafé,1\nLab,2\nWard,3\n")]
    [InlineData("1;Café\n2;Lab\n3;Ward\n")]
    [InlineData("""{"objective": 1.5, "assignment": [1, 2, 3]}""")]
    public void A_damaged_solution_is_read_or_refused(string text) => ReadsOrRefuses(
        Encoding.UTF8.GetBytes(text),
        500,
        (damaged, options) =>
            SolutionFile.Read(new Formats.TableReader(Formats.InputFile.Load(damaged, "solution")), Three, options));

    private static void ReadsOrRefuses(byte[] original, int count, Func<MemoryStream, ReadOptions, object> read) =>
        Mutations.Of(original).Holds(count, bytes =>
        {
            var options = new ReadOptions { Note = _ => { } };
            Exception error = Record.Exception(() => read(new MemoryStream(bytes), options));
            Assert.True(error is null or InputException, $"{error}\nfor\n{Encoding.UTF8.GetString(bytes)}");
        });
}
