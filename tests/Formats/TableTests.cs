using System.Globalization;
using System.Text;
using static QapBnB.Tests.Reading;

namespace QapBnB.Tests;

/// <summary>Matrices and edge lists of flows, and linear costs.</summary>
public class TableTests
{
    private const string Clean = ",Café,Lab,Ward\nCafé,0,1.5,2\nLab,3,0,0\nWard,0,1200,0\n";
    private const string Named = ",P,Q,R\nP,0,1,2\nQ,1,0,1\nR,2,1,0\n";
    private const string TwoFacilities = ",a,b\na,0,1\nb,0,0\n";

    [Theory]
    [InlineData("From/To;Café;Lab;Ward\r\nCafé;0;1,5;2\r\nLab;3;;\r\nWard;;1.200;0\r\n")]
    [InlineData("sep=;\n;Café;Lab;Ward\nCafé;0;1,5;2\nLab;3;-;-\nWard;0;1 200;0")]
    [InlineData("\tCafé\tLab\tWard\nCafé\t\t1.5\t2\nLab\t3\t\t\nWard\t\t1200\t\n")]
    [InlineData("Trips per day\n\n,,,\n, café , LAB,Ward \n\nCafé,0, 1.50 ,2\n,,,\nLab,3,0,0\nWard,0,1.2e3,0\n\n\n")]
    [InlineData(",Ward,Café,Lab\nCafé,2,0,1.5\nLab,0,3,0\nWard,0,0,\"1,200\"\n")]
    [InlineData(",,Café,Lab,Ward,\n,Café,0,1.5,2,\n,Lab,3,0,0,\n,Ward,0,1200,0,\n")]
    [InlineData("\"Café\",\"Lab\",\"Ward\"\n\"Café\",0,1.5,2\n\"Lab\",3,0,0\n\"Ward\",0,1200,0\n")]
    [InlineData("Café,Lab,Ward\r0,1.5,2\r3,0,0\r0,1200,0\r")]
    [InlineData(",Café,Lab,Ward\nCafé,x,1.5,2\nLab,3,X,0\nWard,0,1200,x\n\nSource: our own count\n")]
    [InlineData("Café,Lab,Ward,\n0,1.5,2,Café\n3,0,0,Lab\n0,1200,0,Ward\n")]
    [InlineData("0,1.5,2,Café\n3,0,0,Lab\n0,1200,0,Ward\n")]
    [InlineData(",Café,Lab,Ward,\nCafé,0,1.5,2,Café\nLab,3,0,0,Lab\nWard,0,1200,0,Ward\n")]
    [InlineData(",name,Café,Lab,Ward\n0,Café,0,1.5,2\n1,Lab,3,0,0\n2,Ward,0,1200,0\n")]
    [InlineData(",Café,Lab,Ward,Notes\nCafé,0,1.5,2\nLab,3,0,0,2 shifts\nWard,0,1200,0\n")]
    [InlineData(",Café,Lab,Ward,Bemerkung\nCafé,0,1.5,2,\nLab,3,0,0,\"neu,\nab Mai\"\nWard,0,1200,0,\n")]
    [InlineData(",Café,Lab,Ward,Total\nCafé,0,1.5,2,3.5\nLab,3,0,0,3\nWard,0,1200,0,1200\nTotal,3,1201.5,2,1206.5\n")]
    [InlineData(",Café,Lab,Ward,Razem\nCafé,0,1.5,2,3.5\nLab,3,0,0,3\nWard,0,1200,0,1200\nRazem,3,1201.5,2,1206.5\n")]
    [InlineData(",Café,Lab,Ward,Razem\nCafé,0,1.5,2,3.5\nLab,3,0,0,3\nWard,0,1200,0,1200\nRazem,3,1201.5,2,\n")]
    [InlineData(",Razem,Café,Lab,Ward\nRazem,1206.5,3,1201.5,2\nCafé,3.5,0,1.5,2\nLab,3,3,0,0\nWard,1200,0,1200,0\n")]
    [InlineData(",Café,Lab,Ward,Out\nCafé,0,1.5,2,3.5\nLab,3,0,0,3\nWard,0,1200,0,1200\nIn,3,1201.5,2,\n")]
    [InlineData(",Café,Lab,Ward,Yhteensä\nCafé,0,1.5,2,3.5\nLab,3,0,0,3\nWard,0,1200,0,1200\n")]
    [InlineData("Café,Lab,Ward,Razem\n0,1.5,2,3.5\n3,0,0,3\n0,1200,0,1200\n3,1201.5,2,1206.5\n")]
    [InlineData("From,To,Trips\nCafé,Lab,1.5\nCafé,Ward,2\nlab,café,3\nWard,Lab,1000\nWard,Lab,200\n")]
    [InlineData("amount;to;from\n1,5;Lab;Café\n2;Ward;Café\n3;Café;Lab\n1200;Lab;Ward\n")]
    [InlineData("from,to,amount\nCafé,Lab,1.5\nCafe\u0301,Ward,２\nＬａｂ,Café,3\nWard,Lab,1200\n")]
    [InlineData("Café,Lab,1.5\nCafé,Ward,2\nLab,Café,3\nWard,Lab,1200\n")]
    [InlineData("Von,Nach,Menge 2024\nCafé,Lab,1.5\nCafé,Ward,2\nLab,Café,3\nWard,Lab,1200\nZusammen,,1206.5\n")]
    [InlineData("To room,From room,Pallets,Why\nLab,Café,1.5,\nWard,Café,2,tea\nCafé,Lab,3,\nLab,Ward,1200,\n")]
    [InlineData(",from,to,distance,trips\n0,Café,Lab,9,1.5\n1,Café,Ward,9,2\n2,Lab,Café,9,3\n3,Ward,Lab,9,1200\n")]
    [InlineData("from,to,flow\nCafé,Lab,1.5\n# Lab,Ward,9\nCafé,Ward,2\nfrom,to,flow\nLab,Café,3\nWard,Lab,1200\n")]
    [InlineData("""[["Café", "Lab", 1.5], ["Café", "Ward", 2], ["Lab", "Café", 3], ["Ward", "Lab", 1200]]""")]
    public void A_table_reads_the_same_however_it_was_saved(string text) => AssertClean(Tables(text));

    [Fact]
    public void Encodings_and_the_locale_change_nothing()
    {
        CultureInfo.CurrentCulture = new CultureInfo("")
        {
            NumberFormat = { NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "~" },
        };
        Encoding[] encodings =
            [Encoding.UTF8, new UTF8Encoding(false), Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.Latin1];
        Assert.All(encodings, encoding => AssertClean(Flows([.. encoding.GetPreamble(), .. encoding.GetBytes(Clean)])));
        Assert.Equal(-1.5m, Problem.Create(new[,] { { -1.5 } }, new[,] { { 1.0 } }).Evaluate([0]));
    }

    [Fact]
    public void Other_encodings_must_be_named()
    {
        byte[] unmarked = Encoding.Unicode.GetBytes("a,b,1\n");
        Assert.Contains("ReadOptions.Encoding", Refusal(() => Flows(unmarked)));
        Assert.Equal(["a", "b"], Flows(unmarked, new() { Encoding = Encoding.Unicode }).FacilityNames);
        Encoding polish = CodePagesEncodingProvider.Instance.GetEncoding(1250);
        Assert.Equal(
            ["Łódź", "Piła"], Flows(polish.GetBytes("Łódź,Piła,1\n"), new() { Encoding = polish }).FacilityNames);
    }

    [Fact]
    public void Characters_of_several_bytes_survive_in_a_long_file()
    {
        string text = string.Concat(Enumerable.Repeat("Säge🪚,工場,1\n", 1000));
        Assert.All(new[] { Encoding.UTF8, Encoding.Unicode }, encoding =>
            Assert.Equal(
                ["Säge🪚", "工場"], Flows([.. encoding.GetPreamble(), .. encoding.GetBytes(text)]).FacilityNames));
    }

    [Theory]
    [InlineData("3\n\n0\t4\t5\n6\t0\t7\n8\t9\t0\n", "0 4 5 / 6 0 7 / 8 9 0")]
    [InlineData(" 0  4 5\n 6  0 7\n 8  9 0\n", "0 4 5 / 6 0 7 / 8 9 0")]
    [InlineData(",0,1,2\n0,0,4,5\n1,6,0,7\n2,8,9,0\n", "0 4 5 / 6 0 7 / 8 9 0")]
    [InlineData("0,1,2\n0,4,5\n6,0,7\n8,9,0\n", "0 4 5 / 6 0 7 / 8 9 0")]
    [InlineData("id,30,10,20\n10,5,,4\n20,7,6,\n30,,8,9\n", "0 4 5 / 6 0 7 / 8 9 0")]
    [InlineData("0,4,5,\n,,,\n6,0,7,\n8,9,0,\n", "0 4 5 / 6 0 7 / 8 9 0")]
    [InlineData("0,4,5,9\n6,0,7,13\n8,9,0,17\n14,13,12,39\n", "0 4 5 / 6 0 7 / 8 9 0")]
    [InlineData("Source,Mill,Target\n0,4,5\n6,0,7\n8,9,0\n", "0 4 5 / 6 0 7 / 8 9 0")]
    [InlineData("From,Saw,Mill,Target\nSaw,0,4,5\nMill,6,0,7\nTarget,8,9,0\n", "0 4 5 / 6 0 7 / 8 9 0")]
    [InlineData(",Co,CO,x\nCO,6,0,7\nCo,0,4,5\nX,8,9,0\n", "0 6 7 / 4 0 5 / 9 8 0")]
    [InlineData(",4,5\n,,7\n,,\n", "0 4 5 / 0 0 7 / 0 0 0")]
    [InlineData("a,b,c\n,4,5\n,,7\n,,\n", "0 4 5 / 0 0 7 / 0 0 0")]
    [InlineData(",b,c\na,4,5\nb,,7\n", "0 4 5 / 0 0 7 / 0 0 0")]
    [InlineData(",,\n6,,\n8,9,\n", "0 0 0 / 6 0 0 / 8 9 0")]
    [InlineData(",5,4\n5,,7\n4,7,\n", "0 5 4 / 5 0 7 / 4 7 0")]
    [InlineData(",a,b,c\na,,5,5\nb,5,,5\nc,5,5,\n", "0 5 5 / 5 0 5 / 5 5 0")]
    [InlineData(",a,b,c\na,0,1,1\nb,2,0,2\nc,2,1,0\n", "0 1 1 / 2 0 2 / 2 1 0")]
    [InlineData("1,2,3\n2,4,6\n3,6,9\n", "1 2 3 / 2 4 6 / 3 6 9")]
    [InlineData(",a,b,Razem\na,0.33,0.33,0.67\nb,1.25,0,1.25\nRazem,1.58,0.33,1.92\n", "0.33 0.33 / 1.25 0")]
    [InlineData("from,to,amount\n3,1,8\n1,2,4\n", "0 4 0 / 0 0 0 / 8 0 0")]
    [InlineData("from,to,amount\n3,1.0,8\n01,2.0,4\n", "0 4 0 / 0 0 0 / 8 0 0")]
    [InlineData(",source,target\n0,a,b\n1,b,c\n", "0 1 0 / 0 0 1 / 0 0 0")]
    [InlineData("from,to,notes\na,b,daily\nb,c\n", "0 1 0 / 0 0 1 / 0 0 0")]
    [InlineData("bigram,n\n\"t \",4\n\" T\",7\n", "0 4 0 / 0 0 7 / 0 0 0")]
    [InlineData("th 4\nhe 7\net 8\n", "0 4 0 / 0 0 7 / 8 0 0")]
    public void Numbers_are_told_from_labels_totals_and_margins(string text, string flows) =>
        Assert.Equal(flows, Text(Tables(text).GetFlow()));

    [Theory]
    [InlineData("0,1,2\n1,0\n2,1,0\n", "flow, row 2, column 3: the row has 2 cells")]
    [InlineData("0,1,2\n1,0,3,4\n2,1,0\n", "row 2, column 4")]
    [InlineData("0,1,1\n1,0,1\n", "row 3 is missing")]
    [InlineData("0,1,2\n1,NaN,3\n2,1,0\n", "row 2, column 2: \"NaN\" is not a number")]
    [InlineData("0,inf,inf\ninf,0,1\ninf,1,0\n", "row 1, column 2: \"inf\" is not finite")]
    [InlineData(",a,b\na,0,1\nc,1,0\n", "row 3, column 1: the row label \"c\" heads no column")]
    [InlineData(",a,b\na,0,1\nA,1,0\n", "row 3, column 1: the label \"A\" appears twice")]
    [InlineData(",a,b,c\na,0,1,1\nb,1,0,1\n", "row 1, column 4: the label \"c\" heads no row")]
    [InlineData("0;1,234\n1;0\n", "row 1, column 2: \"1,234\" could hold a decimal mark or a thousands separator")]
    [InlineData("0;1,5\n2.5;0\n", "row 2, column 1: \"2.5\" does not fit the decimal comma")]
    [InlineData(",1,2\n1,,5\n2,5,\n", "could be labels or numbers")]
    [InlineData("0,\"1\n1,0\n", "quotation mark")]
    [InlineData("0,1\n1,\u001b[31m\n", "\"\\u001B[31m\" is not a number")]
    [InlineData(" \n", "the file is empty")]
    [InlineData("4,5\n,7\n", "blank cells hide where this table starts")]
    [InlineData("a,,,,\nb,3,,4,\nc,5,6,,\nd,7,,1,\n", "blank cells hide where this table starts")]
    [InlineData(",a,b,c\na,,1,1\nb,2,,2\nc,2,1,\n", "row 4, column 4: this row and this column are the sums")]
    [InlineData(",a,b,c,Razem\na,,4,5,9\nb,6,,7,13\nc,8,9,,16\nRazem,14,13,12,38\n", "it is 16 and the sum is 17")]
    [InlineData(",a,b,Total\na,0,1,1\nb,2,0,3\n", "row 3, column 4: this looks like a total")]
    [InlineData("from,to,trips\na,b,1\nb,c,2\nTotal,Total,4\n", "the sum is 3")]
    [InlineData("from,to,trips\na,b,1\nb,c,\n", "row 3, column 3: the amount is missing")]
    [InlineData("from,to,trips\na,b,1\n#N/A,c,2\n", "the label is the error value #N/A")]
    [InlineData("from,to,rating\na,b,A\nb,c,7\n", "closeness rating")]
    [InlineData("from,to,load\na,b,high\nb,c,low\n", "\"high\" is not a number")]
    [InlineData("from,to,May,June\na,b,1,2\n", "not clear which column holds the amounts")]
    [InlineData("from,to,No.\na,b,5\nb,c,2\n", "not clear which column holds the amounts")]
    [InlineData("a,b,n/a\nb,c,2\n", "row 1, column 3: \"n/a\" is not a number")]
    [InlineData("Bay 1,Lab,1\nLab,bay1,2\n", "row 2, column 2: \"bay1\" may or may not be \"Bay 1\"")]
    [InlineData("from,to,trips\na,b,1\na,All,1\nb,a,2\nb,All,2\n", "\"All\" are the sums of the others")]
    [InlineData(",a,b,Mean\na,0,4,2\nb,2,0,1\nMean,1,2,1.5\n", "looks like a total")]
    [InlineData("```csv\n0,1\n1,0\n```\n", "Markdown fence")]
    [InlineData("Von,Nach,2024\na,b,1\n", "could be a heading or an amount")]
    [InlineData("1,2,5\n2,3,5\n3,1,5\n1,3,5\n2,1,5\n", "head its columns from, to and amount")]
    [InlineData("pair,count\nth,4\nt ,7\n", "row 3, column 1: \"t\" is not two characters")]
    public void A_bad_table_is_refused_with_the_place_and_the_cause(string text, string message) =>
        Assert.Contains(message, Refusal(() => Tables(text)));

    [Theory]
    [InlineData("0,4,5\n0,0,7\n0,0,0\n", 3, "each pair counts once")]
    [InlineData("Saw,Mill,1\nMill,Saw*,2\nMill,Saw,2\n", 3, "\"Saw\" and \"Saw*\" differ only")]
    [InlineData("Saw,Mill,1\nMill,Saw.,2\n", 2, "\"Saw\" and \"Saw.\" were taken as one name")]
    [InlineData("R1-11,R11-1,1\nR11-1,R1-11,2\n", 2, "taken as different names")]
    [InlineData("a,b,1\nb,A,2\nb,a,2\n", 3, "\"a\" and \"A\" differ only")]
    [InlineData("Saw,Mill,1\nMill,SAW,2\n", 2, "\"Saw\" and \"SAW\" were taken as one name")]
    [InlineData("from,to\nSaw,Mill\nMill,Saw\n", 2, "each entry counts 1")]
    [InlineData(",a,b,Sum\na,0,1,1\nb,2,0,2\n", 2, "column \"Sum\" is a total")]
    public void A_reading_that_may_surprise_gets_a_note(string text, int facilities, string note)
    {
        var notes = new List<string>();
        Assert.Equal(facilities, Tables(text, options: new() { Note = notes.Add }).FacilityCount);
        Assert.Contains(note, Assert.Single(notes));
    }

    [Theory]
    [InlineData(",R,P,Q\nb,6,4,5\na,x,X,3\n")]
    [InlineData("x,3,x\n4,5,6\n")]
    [InlineData("a,x,3,x\nb,4,5,6\n")]
    [InlineData("P,Q,R,Machine\nx,3,x,a\n4,5,6,b\n")]
    [InlineData(",P,Q,R,Razem\na,x,3,x,3\nb,4,5,6,15\n")]
    [InlineData("facility,location,cost\na,P,x\na,Q,3\na,R,x\nb,P,4\nb,Q,5\nb,R,6\n")]
    [InlineData("""[["x", 3, "x"], [4, 5, 6]]""")]
    public void A_cross_among_linear_costs_forbids_the_pair(string linear)
    {
        Problem problem = Tables(TwoFacilities, Named, linear);
        Assert.Equal("0 3 0 / 4 5 6", Text(problem.GetLinear()));
        Assert.Equal([(0, 0), (0, 2)], problem.ForbiddenPairs);
        Assert.Equal((8, 10), (Optimum(problem), Optimum(problem.Maximize())));
    }

    [Theory]
    [InlineData(TwoFacilities, "facility,location,cost\na,P,-\n", "write 0, or x")]
    [InlineData(TwoFacilities, "facility,location,cost\na,P,1\na,P,2\n", "appears twice")]
    [InlineData(TwoFacilities, "facility,location\na,P\n", "which column holds the amounts")]
    [InlineData(TwoFacilities, ",P,Q\na,1,2\nb,3,4\n", "none of the table's columns is for location \"R\"")]
    [InlineData("from,to,amount\nb,a,1\n", "1,2,3\n4,5,6\n", "gives them no order")]
    public void Doubtful_linear_costs_are_refused(string flow, string linear, string message) =>
        Assert.Contains(message, Refusal(() => Tables(flow, Named, linear)));

    [Theory]
    [InlineData("1,2,3\n4,5,6\n")]
    [InlineData("1,3\n4,6\n")]
    [InlineData(",R,P\na,3,1\nb,6,4\n")]
    [InlineData(",P,Q,R\na,1,2,3\nb,4,5,6\n")]
    public void Linear_costs_may_cover_the_junctions_or_not(string linear) =>
        Assert.Equal("1 3 / 4 6", Text(Tables(TwoFacilities, Named, linear, new() { Locations = "R,P" }).GetLinear()));

    [Theory]
    [InlineData("0,")]
    [InlineData("a,b\n")]
    [InlineData("1 2 3\n")]
    public void An_oversized_table_is_refused_before_it_is_decoded(string repeated)
    {
        byte[] bytes = Encoding.ASCII.GetBytes(string.Concat(Enumerable.Repeat(repeated, 1_100_000)));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains("larger than a problem of size 1024", Refusal(() => Flows(bytes)));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2L * bytes.Length);
    }

    private static void AssertClean(Problem problem) => Assert.Equal(
        ("Café Lab Ward", "0 1.5 2 / 3 0 0 / 0 1200 0"),
        (string.Join(' ', problem.FacilityNames), Text(problem.GetFlow())));
}
