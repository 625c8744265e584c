using System.Text.Json;

namespace QapBnB.Tests;

public class NoticeTests
{
    /// <summary>
    /// The cells of the notices' tables. A row's first word is a package's name, or the start of several.
    /// </summary>
    private static readonly string[][] Rows =
    [
        .. File.ReadLines(Path.Combine(Places.Root, "THIRD-PARTY-NOTICES.md"))
            .Where(line => line.Contains("| ©"))
            .Select(line => line.Split('|', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)),
    ];

    [Fact]
    public void The_notices_name_every_package_that_the_tool_ships()
    {
        string dependencies = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "QapBnB.Tool.deps.json"));
        string[] shipped =
        [
            .. JsonElement.Parse(dependencies).GetProperty("libraries").EnumerateObject()
                .Where(library => library.Value.GetProperty("type").GetString() == "package")
                .Select(library => library.Name),
        ];
        Assert.NotEmpty(shipped);
        Assert.All(shipped, package =>
            Assert.Contains(Rows, row => package.StartsWith(FirstWord(row[0]), StringComparison.Ordinal)));
    }

    [Fact]
    public void Every_licence_that_asks_for_it_has_its_text()
    {
        Assert.NotEmpty(Rows);
        Assert.All(
            Rows.Select(row => FirstWord(row[2])).Except(["Boost"]),
            licence => Assert.True(File.Exists(Path.Combine(Places.Root, "licenses", $"{licence}.txt")), licence));
    }

    private static string FirstWord(string cell) => cell.Split(' ', ',')[0];
}
