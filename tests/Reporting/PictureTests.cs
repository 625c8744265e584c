using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using CsCheck;
using QapBnB.Reporting;
using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

[Trait("Path", "Installed")]
public class PictureTests
{
    private static readonly string[] HardNames =
    [
        "最終組立および検査工程エリア", "Donaudampfschifffahrtsgesellschaftskapitän", "</text><script>&amp;\"", " ",
        "ШЛИФОВАЛЬНЫЙ ЦЕХ", "WWWWWWWWWWWWWWWW MMMM", "a\u0001b\uFFFF\uD800\u202E", "🏭🏭🏭🏭🏭🏭🏭🏭🏭🏭🏭🏭", "مستودع المواد",
        string.Join(' ', Enumerable.Repeat("on and on", 30)),
    ];

    [Fact]
    public void Cells_never_overlap_and_hold_their_names_wherever_the_locations_lie()
    {
        Gen.Select(Gen.Int[1, 64], Gen.Int[0, 4], Gen.Int[1, 3], Gen.Int).Holds(25, drawn =>
        {
            (int m, int power, int floors, int seed) = drawn;
            int spread = (int)Math.Pow(5, power);
            var random = new Random(seed);
            Problem problem = Line(Math.Max(1, m - 2), m, flows: 3).WithPositions(Enumerable.Range(0, m).Select(
                _ => new Position(random.Next(spread), random.Next(spread), random.Next(floors))));
            XElement picture = Draw(problem, [.. Enumerable.Range(0, problem.FacilityCount)]);
            Box[] boxes = [.. Groups(picture, "cell").Select(BoxOf)];
            Assert.Equal(m, boxes.Length);
            Assert.All(boxes, box => Assert.Single(boxes, other => Overlap(box, other)));
            Assert.All(boxes, box => Assert.Single(Groups(picture, "floor"), floor => Overlap(box, BoxOf(floor))));
            Assert.Equal(
                Enumerable.Range(1, problem.FacilityCount).Select(number => $"{number} {number}"),
                Groups(picture, "stays").Select(TextOf));
            Assert.All(Groups(picture, "flow"), flow => Assert.Equal(2, boxes.Count(box => Touches(flow, box))));
        });
    }

    [Fact]
    public void Distances_on_a_grid_are_drawn_as_that_grid()
    {
        Problem problem = ProblemFile.Read(Places.Data("circuit-board.dat"));
        Box[] boxes = [.. Groups(Draw(problem, [.. Enumerable.Range(0, 20)]), "cell").Select(BoxOf)];
        Assert.Equal((5, 4), (boxes.DistinctBy(box => box.Left).Count(), boxes.DistinctBy(box => box.Top).Count()));
    }

    [Fact]
    public void A_device_shows_its_couplers_even_without_positions()
    {
        var options = new ReadOptions { MissingDistances = MissingDistances.Paths };
        Problem problem =
            ProblemFile.ReadTables(Places.Data("qubits/gates.csv"), Places.Data("qubits/couplers.csv"), null, options);
        XElement plan = Groups(Draw(problem, [.. Enumerable.Range(0, 12)]), "plan").Single();
        Assert.Equal(16, plan.Elements().Count(element => element.Name.LocalName == "path"));
        Assert.Equal(4, Groups(plan, "empty").Count());
    }

    [Fact]
    public void Before_and_after_mark_the_moves_and_a_new_facility()
    {
        Problem problem = Line(3, 4).WithNames(["Saw", "Mill", "Lab"], ["A", "B", "C", "D"]).WithCurrent([0, 3, -1]);
        XElement[] plans = [.. Groups(Draw(problem, [0, 1, 2]), "plan")];
        Assert.Equal(["A Saw", "B", "C", "D Mill to B"], Groups(plans[0], "cell").Select(TextOf));
        Assert.Equal(["A Saw", "B Mill from D", "C Lab new", "D"], Groups(plans[1], "cell").Select(TextOf));
    }

    [Theory]
    [InlineData(12, 65, 65)]
    [InlineData(6, 400, 48)]
    public void Few_facilities_among_very_many_locations_get_only_their_surroundings(int n, int m, int shown)
    {
        XElement picture = Draw(Line(n, m), [.. Enumerable.Range(0, n)]);
        Assert.Equal((shown, n), (Groups(picture, "cell").Count(), Groups(picture, "stays").Count()));
        Assert.Equal(shown < m, picture.Value.Contains($"Of {m} locations"));
    }

    [Fact]
    public void Names_stay_text()
    {
        XElement picture = Draw(HardProblem(), [.. Enumerable.Range(0, HardNames.Length)]);
        Assert.Contains(HardNames[2], picture.Value);
        Assert.Contains("space", Groups(picture, "cell").Last().Parent.Value);
        Assert.Equal(
            ["g", "path", "rect", "text", "title"],
            picture.Descendants().Select(element => element.Name.LocalName).Distinct().Order());
    }

    [SkippableFact]
    public void In_a_browser_every_text_lies_in_its_cell_and_clear_of_the_others()
    {
        using var scratch = new Scratch();
        Problem keys = Line(5, 5).WithNames(["W", "@", "語", "m", "Backspace"], null).WithCurrent([4, 3, 2, 1, 0]);
        XElement[] pictures =
            [Draw(HardProblem(), [.. Enumerable.Range(0, HardNames.Length)]), Draw(keys, [0, 1, 2, 3, 4])];
        string page = scratch.Write("page.html", $"<meta charset='utf-8'>{pictures[0]}{pictures[1]}");
        string[] faults = Browser.Run(page, 1200, """
            const faults = [String(document.querySelectorAll(".cell").length)];
            for (const cell of document.querySelectorAll(".cell")) {
              const box = cell.querySelector("rect").getBBox();
              let top = box.y;
              for (const text of cell.querySelectorAll("text")) {
                const { x, y, width, height } = text.getBBox(), slack = 0.15 * height;
                const fits = x >= box.x && x + width <= box.x + box.width && y + height <= box.y + box.height;
                if (!fits || y < top - slack) faults.push(text.textContent);
                top = y + height;
              }
            }
            return faults;
            """);
        Assert.Equal(["30"], faults);
    }

    [Fact]
    public void The_tool_draws_a_keyboard_and_refuses_a_name_that_is_no_svg_file()
    {
        using var scratch = new Scratch();
        string[] command =
        [
            "evaluate", "--flow", "data/keyboard/letter-pairs.csv", "--distance", "data/keyboard/keys.csv",
            "--metric", "euclidean", "--solution",
            scratch.Write("keys.json", $$"""{"assignment": [{{string.Join(',', Enumerable.Range(1, 18))}}]}"""),
            "--picture",
        ];
        Assert.Equal(0, Tool([.. command, scratch["keys.svg"]]).Code);
        Box[] keys = [.. Groups(XElement.Load(scratch["keys.svg"]), "cell").Select(BoxOf)];
        Assert.Equal([6, 6, 6], keys.GroupBy(key => key.Top).Select(row => row.Count()));
        Assert.True(keys[0].Left < keys[6].Left && keys[6].Left < keys[12].Left && keys[12].Left < keys[1].Left);
        Assert.True(keys[0].Top < keys[6].Top, "y runs up.");
        Outcome refused = Tool([.. command, scratch["keys.png"]]);
        Assert.Equal(2, refused.Code);
        Assert.Contains("must end in .svg", refused.Errors);
    }

    /// <summary>Each command in the guide runs, and prints every line of the text block that follows it.</summary>
    [Fact]
    public void The_layout_guide_is_true()
    {
        using var scratch = new Scratch();
        string guide = File.ReadAllText(Path.Combine(Places.Root, "docs", "layout-guide.md")).ReplaceLineEndings("\n");
        MatchCollection steps = Regex.Matches(guide, @"\n    qapbnb (.*)\n\n```text\n([^`]*)```");
        Assert.Equal(Regex.Count(guide, "\n    qapbnb "), steps.Count);
        foreach (Match step in steps)
        {
            IEnumerable<string> words = Regex.Matches(step.Groups[1].Value, @"'[^']*'|\S+")
                .Select(word => word.Value.Trim('\''))
                .Select(word => Regex.IsMatch(word, @"^\w+\.(svg|csv)$") ? scratch[word] : word);
            string printed = Tool([.. words]).Output;
            Assert.All(step.Groups[2].Value.Split('\n'), line => Assert.Contains(line.TrimEnd('.'), printed));
        }

        XElement shipped = XElement.Load(Path.Combine(Places.Root, "docs", "plant.svg"));
        Assert.True(XNode.DeepEquals(shipped, XElement.Load(scratch["plant.svg"])), "docs/plant.svg is out of date.");
    }

    /// <summary>Locations on a line, and flows from each of the first facilities to the last.</summary>
    private static Problem Line(int n, int m, int flows = 2) => Problem.Create(
        Matrices.Build(n, n, (i, k) => i < flows && k == n - 1 && i != k ? i + 1 : 0),
        Matrices.Build(m, m, (j, l) => Math.Abs(j - l)));

    private static Problem HardProblem() => Line(HardNames.Length, HardNames.Length)
        .WithNames(HardNames, HardNames.Reverse())
        .WithCurrent(Enumerable.Range(0, HardNames.Length).Reverse());

    private static XElement Draw(Problem problem, int[] assignment)
    {
        using var stream = new MemoryStream();
        LayoutPicture.Write(problem, Evaluation.Of(problem, assignment), stream);
        stream.Position = 0;
        return XElement.Load(stream);
    }

    private static IEnumerable<XElement> Groups(XElement picture, string kind) =>
        picture.Descendants().Where(element => ((string)element.Attribute("class") ?? "").Split(' ').Contains(kind));

    private static string TextOf(XElement cell) =>
        string.Join(' ', cell.Elements(cell.Name.Namespace + "text").Select(text => text.Value));

    private static Box BoxOf(XElement group)
    {
        XElement rectangle = group.Elements(group.Name.Namespace + "rect").Last();
        double Number(string name) => (double)rectangle.Attribute(name);
        return new Box(Number("x"), Number("y"), Number("width"), Number("height"));
    }

    private static bool Overlap(Box a, Box b) =>
        a.Left < b.Right && b.Left < a.Right && a.Top < b.Bottom && b.Top < a.Bottom;

    /// <summary>Whether the line through a flow's points enters the box.</summary>
    private static bool Touches(XElement flow, Box box)
    {
        Point[] points =
        [
            .. Regex.Matches((string)flow.Elements().Last().Attribute("d"), @"[\d.]+")
                .Select(number => double.Parse(number.Value, CultureInfo.InvariantCulture))
                .Chunk(2)
                .Select(pair => new Point(pair[0], pair[1])),
        ];
        bool Enters(Point from, Point to) => Enumerable.Range(0, 101)
            .Any(step => box.Grown(-1).DistanceTo(from + ((to - from) * (step / 100.0))) == 0);
        return points.Zip(points.Skip(1), Enters).Contains(true);
    }
}
