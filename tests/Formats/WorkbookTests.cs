using static QapBnB.Tests.Reading;

namespace QapBnB.Tests;

public class WorkbookTests
{
    private const string Cell = """<c r="D3"><v>40</v></c>""";

    private static string Expected => ProblemFile
        .ReadTables(
            Places.Data("workshop/flow.csv"), Places.Data("workshop/distance.csv"), Places.Data("workshop/linear.csv"))
        .Instance.Fingerprint();

    [Fact]
    public void A_workbook_reads_like_its_tables_as_CSV()
    {
        string book = Places.Data("workshop.xlsx");
        Assert.Equal(Expected, ProblemFile.Read(book).Instance.Fingerprint());
        Problem ranges =
            ProblemFile.ReadTables(book + "#flow!C3:G7", book + "#Distance!B2:H8", book + "#Linear!$C$3:$H$7");
        Assert.Equal(Expected, ranges.Instance.Fingerprint());
    }

    [Theory]
    [InlineData(Cell, """<c r="D3"><f>4*10</f><v>40</v></c>""")]
    [InlineData("</sheetData>", """<row r="1048576"><c r="XFD1048576"/></row></sheetData>""")]
    [InlineData("</sheetData>", """</sheetData><mergeCells><mergeCell ref="C7:F7"/></mergeCells>""")]
    public void Saved_results_stray_formats_and_merged_blanks_change_nothing(string old, string replacement) =>
        Assert.Equal(
            Expected, Read(Workshop.Bytes.Replace(Workshop.FlowSheet, old, replacement)).Instance.Fingerprint());

    [Theory]
    [InlineData(Cell, """<c r="D3" t="e"><v>#DIV/0!</v></c>""", "#DIV/0!")]
    [InlineData(Cell, """<c r="D3" t="e"><v>#SPILL!</v></c>""", "#SPILL!")]
    [InlineData(Cell, """<c r="D3"><f>A1*2</f></c>""", "never calculated")]
    [InlineData(Cell, """<c r="D3"><f>A1*2</f><v/></c>""", "never calculated")]
    [InlineData(
        "</sheetData>", """</sheetData><mergeCells><mergeCell ref="D3:D4"/></mergeCells>""", "D3:D4 are merged")]
    public void A_cell_without_a_value_of_its_own_is_not_taken_for_zero(string old, string replacement, string cause) =>
        Assert.Matches(
            $"cell D3.*{cause}", Refusal(() => Read(Workshop.Bytes.Replace(Workshop.FlowSheet, old, replacement))));

    [Fact]
    public void A_range_that_cuts_merged_cells_is_refused() =>
        Assert.Contains(
            "C2:E2", Refusal(() => ProblemFile.ReadTables(Case("merged.xlsx#Flow!D2:E3"), Case("merged.xlsx"))));

    [Theory]
    [InlineData("content.xml", ".ods")]
    [InlineData("xl/workbook.bin", ".xlsb")]
    [InlineData("flow.csv", "zip archive")]
    public void Other_archives_are_named_for_what_they_are(string part, string kind) =>
        Assert.Contains(kind, Refusal(() => Read(Array.Empty<byte>().Change(part, _ => [1]))));

    private static Problem Read(byte[] book) => ProblemFile.ReadFrom(new MemoryStream(book));
}
