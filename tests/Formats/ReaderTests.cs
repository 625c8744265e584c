using System.Globalization;
using System.IO.Compression;
using System.Text;
using QapBnB.Formats;

namespace QapBnB.Tests;

public class ReaderTests
{
    private const string Distances = "0,1,2\n1,0,1\n2,1,0\n", Clean = ",Café,Lab,Ward\nCafé,0,1.5,2\nLab,3,0,0\nWard,0,1200,0\n";

    [Theory]
    [InlineData("From/To;Café;Lab;Ward\r\nCafé;0;1,5;2\r\nLab;3;;\r\nWard;;1.200;0\r\n")]
    [InlineData("sep=;\n;Café;Lab;Ward\nCafé;0;1,5;2\nLab;3;-;-\nWard;0;1 200;0")]
    [InlineData("\tCafé\tLab\tWard\nCafé\t\t1.5\t2\nLab\t3\t\t\nWard\t\t1200\t\n")]
    [InlineData("Trips per day\n\n,,,\n, café , LAB,Ward \n\nCafé,0, 1.50 ,2\n,,,\nLab,3,0,0\nWard,0,1.2e3,0\n\n\n")]
    [InlineData(",Ward,Café,Lab\nCafé,2,0,1.5\nLab,0,3,0\nWard,0,0,\"1,200\"\n")]
    [InlineData(",,Café,Lab,Ward,\n,Café,0,1.5,2,\n,Lab,3,0,0,\n,Ward,0,1200,0,\n")]
    [InlineData("\"Café\",\"Lab\",\"Ward\"\n\"Café\",0,1.5,2\n\"Lab\",3,0,0\n\"Ward\",0,1200,0\n")]
    [InlineData("Café,Lab,Ward\r0,1.5,2\r3,0,0\r0,1200,0\r")]
    [InlineData(",Café,Lab,Ward,Total\nCafé,0,1.5,2,3.5\nLab,3,0,0,3\nWard,0,1200,0,1200\nTotal,3,1201.5,2,1206.5\n")]
    [InlineData("From,To,Trips\nCafé,Lab,1.5\nCafé,Ward,2\nlab,café,3\nWard,Lab,1000\nWard,Lab,200\n")]
    [InlineData("amount;to;from\n1,5;Lab;Café\n2;Ward;Café\n3;Café;Lab\n1200;Lab;Ward\n")]
    [InlineData("from,to,amount\nCafé,Lab,1.5\nCafe\u0301,Ward,２\nＬａｂ,Café,3\nWard,Lab,1200\n")]
    [InlineData("Café,Lab,1.5\nCafé,Ward,2\nLab,Café,3\nWard,Lab,1200\n")]
    public void A_table_reads_the_same_however_it_was_saved(string text) => AssertClean(Tables(text));

    [Fact]
    public void Encodings_and_the_locale_change_nothing()
    {
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "~" } };
        foreach (Encoding encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32, Encoding.Latin1, new UnicodeEncoding(false, false) })
        {
            AssertClean(Tables([.. encoding.GetPreamble(), .. encoding.GetBytes(Clean)], Distances, new()));
        }

        Assert.Equal(-1.5m, Problem.Create(new[,] { { -1.5 } }, new[,] { { 1.0 } }).Evaluate([0]));
    }

    [Theory]
    [InlineData("3\n\n0\t4\t5\n6\t0\t7\n8\t9\t0\n", "0 4 5 6 0 7 8 9 0")]
    [InlineData(" 0  4 5\n 6  0 7\n 8  9 0\n", "0 4 5 6 0 7 8 9 0")]
    [InlineData(",0,1,2\n0,0,4,5\n1,6,0,7\n2,8,9,0\n", "0 4 5 6 0 7 8 9 0")]
    [InlineData("0,1,2\n0,4,5\n6,0,7\n8,9,0\n", "0 4 5 6 0 7 8 9 0")]
    [InlineData("id,30,10,20\n10,5,,4\n20,7,6,\n30,,8,9\n", "0 4 5 6 0 7 8 9 0")]
    [InlineData(",4,5\n,,7\n,,\n", "0 4 5 0 0 7 0 0 0")]
    [InlineData(",,\n6,,\n8,9,\n", "0 0 0 6 0 0 8 9 0")]
    [InlineData(",5,4\n5,,7\n4,7,\n", "0 5 4 5 0 7 4 7 0")]
    [InlineData("0,4,5,\n,,,\n6,0,7,\n8,9,0,\n", "0 4 5 6 0 7 8 9 0")]
    [InlineData("from,to,amount\n3,1,8\n1,2,4\n", "0 4 0 0 0 0 8 0 0")]
    public void Numbers_are_told_from_labels_and_margins(string text, string flows) => Assert.Equal(flows, Text(Tables(text).Data.Flow));

    [Theory]
    [InlineData("0,1,2\n1,0\n2,1,0\n", "flow.csv, row 2, column 3: the row has 2 cells")]
    [InlineData("0,1,2\n1,0,3,4\n2,1,0\n", "row 2, column 4")]
    [InlineData("0,1,2\n1,0,3\n", "row 3 is missing")]
    [InlineData("0,1,2\n1,NaN,3\n2,1,0\n", "row 2, column 2: \"NaN\" is not a number")]
    [InlineData("0,inf,inf\ninf,0,1\ninf,1,0\n", "row 1, column 2: \"inf\" is not finite")]
    [InlineData(",a,b\na,0,1\nc,1,0\n", "row 3, column 1: the row label \"c\" heads no column")]
    [InlineData(",a,b\na,0,1\nA,1,0\n", "row 3, column 1: the label \"A\" appears twice")]
    [InlineData(",a,b\na,0,1\n", "row 1, column 3: the label \"b\" heads no row")]
    [InlineData("0;1,234\n1;0\n", "row 1, column 2: \"1,234\" could hold a decimal mark or a thousands separator")]
    [InlineData("0;1,5\n2.5;0\n", "row 2, column 1: \"2.5\" does not fit the decimal comma")]
    [InlineData(",1,2\n1,,5\n2,5,\n", "could be labels or numbers")]
    [InlineData("0,\"1\n1,0\n", "quotation mark")]
    [InlineData("0,1\n1,\u001b[31m\n", "\"\\u001B[31m\" is not a number")]
    [InlineData(" \n", "the file is empty")]
    public void A_bad_table_is_refused_with_the_place_and_the_cause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Tables(text)).Message);

    [Fact]
    public void One_triangle_is_taken_as_written_with_a_note()
    {
        var notes = new List<string>();
        Assert.Equal(21, Tables(Encoding.UTF8.GetBytes("0,4,5\n0,0,7\n0,0,0\n"), Distances, new() { Note = notes.Add }).Evaluate([0, 1, 2]));
        Assert.Contains("each pair counts once", Assert.Single(notes));
    }

    [Fact]
    public void Names_that_differ_only_in_punctuation_get_a_note()
    {
        var notes = new List<string>();
        Assert.Equal(3, Tables("Saw,Mill,1\nMill,Saw.,2\nMill,Saw,2\n"u8.ToArray(), Distances, new() { Note = notes.Add }).FacilityCount);
        Assert.Contains("\"Saw\" and \"Saw.\"", Assert.Single(notes));
    }

    [Fact]
    public void Points_that_lack_an_axis_are_refused() =>
        Assert.Contains("a column y", Assert.Throws<InputException>(() => Tables("0,1\n1,0\n"u8.ToArray(), "name,x\nP,0\nQ,3\n", new() { Metric = Metric.Manhattan })).Message);

    [Theory]
    [InlineData("name,x,y\nP,0,0\nQ,3,4\n", Metric.Manhattan, "7")]
    [InlineData("Y (m);Room;X (m)\n0;P;0\n4;Q;3\n", Metric.Euclidean, "5")]
    [InlineData("0,0\n1,1\n", Metric.Euclidean, "1.4142135623731")]
    [InlineData("id,x,y,z\n1,0,0,0\n2,1,1,2.5\n", Metric.Manhattan, "4.5")]
    public void Coordinates_need_a_metric(string points, Metric metric, string distance)
    {
        Assert.Equal($"0 {distance} {distance} 0", Text(Tables("0,1\n1,0\n"u8.ToArray(), points, new() { Metric = metric }).Data.Distance));
        Assert.Contains("--metric", Assert.Throws<InputException>(() => Tables("0,1\n1,0\n"u8.ToArray(), "name,x,y\nP,0,0\nQ,3,4\n", new())).Message);
    }

    [Theory]
    [InlineData("3\n{0}")]
    [InlineData("3 99\r\n{0}")]
    [InlineData("3\n99\n{0}")]
    [InlineData("3\n{0}99\n")]
    [InlineData("A title\n# a comment\n3 -5 99\n\n{0}\n3 1 2\n99\n\u001a")]
    public void A_stated_optimum_is_passed_over_wherever_it_stands(string form)
    {
        Problem problem = Whole(form.Replace("{0}", "0 1 2\n3 0 4\n5 6 0\n\n0 7 8\n9 0 1\n2 3 0\n"));
        Assert.Equal(("0 1 2 3 0 4 5 6 0", "0 7 8 9 0 1 2 3 0", null), (Text(problem.Data.Flow), Text(problem.Data.Distance), problem.Data.Linear));
    }

    [Theory]
    [InlineData("1\n5\n3\n", 15)]
    [InlineData("1 5 3 7", 22)]
    [InlineData("2 0 1 2 0 0 3 4 0", 10)]
    [InlineData("2\n0 1 2\n0 0 3 4\n0 9 0 0\n9\n", 10)]
    public void Tiny_and_freely_wrapped_files_read(string text, long optimum) => Assert.Equal(optimum, Solver.Solve(Whole(text)).Objective);

    [Theory]
    [InlineData("3 99\n0 1 2\n3 0\n5 6 0\n0 7 8\n9 0 1\n2 3 0\n", "line 3, column 3: the row has 2 numbers")]
    [InlineData("3\n0 1 2\n3 0 4\n5 6 0\n0 7 8\n", "the file ends before row 2, column 1 of matrix 2")]
    [InlineData("2\n0 1\n1 x\n0 1\n1 0\n", "line 3, column 2: \"x\" is not a number")]
    [InlineData("2000000000\n1 2 3\n", "from 1 to 1024")]
    [InlineData("2\n0 4000000000\n1 0\n0 4000000000\n1 0\n", "problem: The numbers are too large")]
    [InlineData("{\"flow\": [[0]], \"distance\": [[0]], \"maximise\": true}", "the key \"maximise\" is unknown")]
    [InlineData("{\"flow\": [[0, 1], [1]], \"distance\": [[0]]}", "flow[1]: row 2 has 1 numbers")]
    [InlineData("\n```json\n{\"flow\": [[0]], \"distance\": [[0]]}\n```\n", "line 2: the JSON stands in a Markdown fence")]
    [InlineData("{\"flow\": [[null]], \"distance\": [[0]]}", "flow[0][0]")]
    [InlineData("{\"flow\": [[0]],\n\"distance\": [[0", "line 2")]
    [InlineData("{\"facilities\": [\"a\"], \"flow\": [{\"from\": \"a\", \"to\": \"b\", \"amount\": 1}], \"distance\": [[0]]}", "flow[0].to: the label \"b\" names no facility")]
    public void A_bad_problem_file_is_refused_with_the_place_and_the_cause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Whole(text)).Message);

    [Fact]
    public void Json_holds_a_whole_problem()
    {
        SolveResult result = Solver.Solve(Whole("""
            {"facilities": ["a", "idle", "b"], "locations": ["P", "Q", "R", "S"], "flow": [{"from": "b", "to": "A", "amount": 2}],
             "coordinates": [[0], [1], [3], [7]], "metric": "manhattan", "linear": [{"facility": "idle", "location": "R", "amount": 0.5}],
             "fix": [{"facility": "a", "location": 2}], "forbid": [{"facility": "b", "location": "S"}], "maximize": true}
            """));
        Assert.Equal(4, result.Objective);
        Assert.Equal((1, 2), (result.Assignment[0], result.Assignment[2]));
    }

    [Fact]
    public void A_workbook_reads_like_its_tables_as_CSV()
    {
        string book = Places.Data("workshop.xlsx");
        string expected = ProblemFile.ReadTables(Places.Data("workshop/flow.csv"), Places.Data("workshop/distance.csv"), Places.Data("workshop/linear.csv")).Instance.Fingerprint();
        Assert.Equal(expected, ProblemFile.Read(book).Instance.Fingerprint());
        Assert.Equal(expected, ProblemFile.ReadTables(book + "#flow!C3:G7", book + "#Distance!B2:H8", book + "#Linear!$C$3:$H$7").Instance.Fingerprint());
    }

    [Theory]
    [InlineData("<c r=\"D3\" t=\"e\"><v>#DIV/0!</v></c>", "#DIV/0!")]
    [InlineData("<c r=\"D3\"><f>A1*2</f></c>", "never calculated")]
    public void A_cell_without_a_value_is_not_taken_for_zero(string cell, string cause)
    {
        byte[] book = WithSheet(xml => Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(xml).Replace("<c r=\"D3\"><v>40</v></c>", cell)));
        Assert.Matches($"cell D3.*{cause}", Assert.Throws<InputException>(() => ProblemFile.Read(new InputFile("book", book), new())).Message);
    }

    [Theory]
    [InlineData("circuit-board.dat")]
    [InlineData("hospital.json")]
    [InlineData("workshop.xlsx")]
    public void A_damaged_problem_file_is_read_or_refused(string name) =>
        ReadsOrRefuses(File.ReadAllBytes(Places.Data(name)), 400, bytes => ProblemFile.Read(new InputFile(name, bytes), new()));

    [Fact]
    public void A_damaged_table_or_solution_is_read_or_refused()
    {
        foreach (string text in new[] { Clean, Distances, "from,to,amount\na,b,1\nb,c,2.5\n", "name,x,y\nP,0,0\nQ,3,4\nR,1,1\n" })
        {
            byte[] original = Encoding.UTF8.GetBytes(text);
            ReadsOrRefuses(original, 1500, bytes => Tables(bytes, Distances, new()));
            ReadsOrRefuses(original, 500, bytes => ProblemFile.Join(GridOf(Distances), GridOf(bytes), null, new() { Metric = Metric.Euclidean }));
            ReadsOrRefuses(original, 500, bytes => ProblemFile.Join(GridOf(Clean), GridOf(Distances), GridOf(bytes), new()));
        }

        Problem problem = Tables(Clean);
        foreach (string text in new[] { "3 1206.5\n1 2 3\n", "facility,location\nCafé,1\nLab,2\nWard,3\n", "{\"objective\": 1.5, \"assignment\": [1, 2, 3]}" })
        {
            ReadsOrRefuses(Encoding.UTF8.GetBytes(text), 1000, bytes => SolutionFile.Read(new InputFile("solution", bytes), problem, new()));
        }

        byte[] sheet = [];
        WithSheet(xml => sheet = xml);
        ReadsOrRefuses(sheet, 200, bytes => ProblemFile.Read(new InputFile("book", WithSheet(_ => bytes)), new()));
    }

    private static void ReadsOrRefuses(byte[] original, int count, Func<byte[], object> read)
    {
        foreach (byte[] bytes in Mutations.Of(original, count))
        {
            Exception error = Record.Exception(() => read(bytes));
            Assert.True(error is null or InputException, $"{error}\nfor\n{Encoding.UTF8.GetString(bytes)}");
        }
    }

    private static byte[] WithSheet(Func<byte[], byte[]> change)
    {
        using var book = new MemoryStream();
        book.Write(File.ReadAllBytes(Places.Data("workshop.xlsx")));
        using (var archive = new ZipArchive(book, ZipArchiveMode.Update, leaveOpen: true))
        {
            using Stream sheet = archive.GetEntry("xl/worksheets/sheet1.xml").Open();
            var xml = new byte[sheet.Length];
            sheet.ReadExactly(xml);
            sheet.SetLength(0);
            sheet.Write(change(xml));
        }

        return book.ToArray();
    }

    private static Grid GridOf(string text) => GridOf(Encoding.UTF8.GetBytes(text));

    private static Grid GridOf(byte[] bytes) => ProblemFile.GridOf(new InputFile("flow.csv", bytes), "", "flow", new());

    private static Problem Tables(string flow) => Tables(Encoding.UTF8.GetBytes(flow), Distances, new());

    private static Problem Tables(byte[] flow, string distance, ReadOptions options) => ProblemFile.Join(GridOf(flow), GridOf(distance), null, options);

    private static Problem Whole(string text) => ProblemFile.Read(new InputFile("problem", Encoding.UTF8.GetBytes(text)), new());

    private static string Text(decimal[,] matrix) => string.Join(' ', matrix.Cast<decimal>().Select(Decimals.Text));

    private static void AssertClean(Problem problem) =>
        Assert.Equal(("Café Lab Ward", "0 1.5 2 3 0 0 0 1200 0"), (string.Join(' ', problem.FacilityNames), Text(problem.Data.Flow)));
}
