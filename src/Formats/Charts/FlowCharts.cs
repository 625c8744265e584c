using System.Globalization;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Matches several square charts of flows by their labels.</summary>
internal static class FlowCharts
{
    /// <summary>The charts with the same facilities in the same order. What a chart leaves out has no flows.</summary>
    public static List<Chart> Aligned(List<Chart> charts, ReadOptions options)
    {
        if (charts.Count == 1)
        {
            return charts;
        }

        if (charts.Find(chart => LabelsOf(chart) is null) is { } unlabelled)
        {
            return ByPosition(charts, unlabelled);
        }

        List<Label> all = Union(charts, options);
        bool areNumbers = all.TrueForAll(label => Number(label) is not null);
        if (areNumbers && charts[0].IsList)
        {
            all = [.. all.OrderBy(Number)];
        }

        bool isUnordered = !areNumbers && (charts[0].IsUnordered || all.Count > charts[0].RowCount);
        return charts.ConvertAll(chart => On(chart, all) with { IsUnordered = isUnordered });
    }

    private static IReadOnlyList<Label>? LabelsOf(Chart chart) => chart.Rows ?? chart.Columns;

    private static long? Number(Label label) =>
        long.TryParse(Names.Key(label.Text), CultureInfo.InvariantCulture, out long number) ? number : null;

    private static Chart On(Chart chart, List<Label> all) =>
        (chart with { IsList = true, Rows = LabelsOf(chart), Columns = LabelsOf(chart) }).On(all, "facility");

    /// <summary>A chart without labels goes only with others of its size, and with lists of its numbers.</summary>
    private static List<Chart> ByPosition(List<Chart> charts, Chart unlabelled)
    {
        int size = unlabelled.RowCount;
        foreach (Chart chart in charts)
        {
            if (LabelsOf(chart) is null && chart.RowCount != size)
            {
                throw new InputException(
                    $"{chart.Name}: the table has {chart.RowCount} rows, but {unlabelled.Name} has {size}.");
            }

            if (LabelsOf(chart)?.Any(label => Number(label) is not { } number || number < 1 || number > size) == true)
            {
                throw new InputException($"{unlabelled.Name}: the table has no labels, so it cannot be matched to "
                    + $"{chart.Name}. Label its rows and columns.");
            }
        }

        List<Label> numbers = [.. Enumerable.Range(0, size).Select(index =>
            new Label(Names.Of(null, index), cause => new InputException($"{unlabelled.Name}: {cause}")))];
        return charts.ConvertAll(chart => On(chart, numbers) with { Rows = null, Columns = null });
    }

    /// <summary>All names, in the order of first mention. A slip must not become a facility of its own.</summary>
    private static List<Label> Union(List<Chart> charts, ReadOptions options)
    {
        Chart largest = charts.MaxBy(chart => (chart.RowCount, !chart.IsList))!;
        NameIndex known = largest.Axis("facility");
        List<Label> all = [.. LabelsOf(charts[0])!];
        foreach (Chart chart in charts)
        {
            List<Label> strangers = [.. LabelsOf(chart)!.Where(label => !Has(known, label))];
            if (strangers is [var stranger, ..])
            {
                RefuseSlips(strangers, largest);
                options.Note?.Invoke($"{chart.Name}: {strangers.Count} of its facilities, such as "
                    + $"{Names.Quote(stranger.Text)}, are not in {largest.Name}, and were added.");
            }

            NameIndex listed = Chart.Index("facility", all)!;
            all.AddRange(LabelsOf(chart)!.Where(label => !Has(listed, label)));
        }

        return all.Count <= Problem.MaxSize
            ? all
            : throw all[^1].Fault($"there are more names than the limit of {Problem.MaxSize}.");
    }

    /// <summary>As in one list, the single characters a and A may be two keys.</summary>
    private static bool Has(NameIndex names, Label label) =>
        names.FindName(label.Text) is >= 0 and var index
        && (label.Text.Length > 1 || Names.Spelling(names.Labels![index]) == Names.Spelling(label.Text));

    /// <summary>A matrix names every facility. A list need not, so there only a lookalike is refused.</summary>
    private static void RefuseSlips(List<Label> strangers, Chart largest)
    {
        if (!largest.IsList)
        {
            throw strangers[0].Fault($"{Names.Quote(strangers[0].Text)} is not among the labels of {largest.Name}; "
                + "spell it as it is there, or add it there.");
        }

        static string Core(Label label) => string.Concat(Names.Key(label.Text).Where(char.IsLetterOrDigit));
        ILookup<string, Label> byCore = LabelsOf(largest)!.ToLookup(Core);
        foreach (Label stranger in strangers.Where(label => Core(label).Any(char.IsLetter)))
        {
            if (byCore[Core(stranger)].FirstOrDefault() is { } alike)
            {
                throw stranger.Fault($"{Names.Quote(stranger.Text)} may or may not be {Names.Quote(alike.Text)} of "
                    + $"{largest.Name}; spell them the same, or clearly apart.");
            }
        }
    }
}
