using System.Globalization;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>An amount from one name to another.</summary>
internal sealed record Edge(Label From, Label To, Entry Amount);

/// <summary>Turns lists of (from, to, amount) into charts.</summary>
internal static class EdgeList
{
    /// <summary>Repeated flows add up. A distance or a linear cost may be repeated only with the same amount.</summary>
    /// <param name="name">Where the list came from.</param>
    /// <param name="edges">Its entries.</param>
    /// <param name="role">What they are.</param>
    /// <param name="declared">The names that are known from elsewhere, for the two ends of an edge.</param>
    /// <param name="options">Takes the notes.</param>
    public static Chart ToChart(
        string name, IEnumerable<Edge> edges, Role role, (NameIndex? From, NameIndex? To) declared, ReadOptions options)
    {
        var sources = new Mentions(declared.From);
        Mentions targets = role == Role.Linear ? new Mentions(declared.To) : sources;
        var amounts = new Dictionary<(int From, int To), Entry>();
        int repeats = 0;
        foreach (Edge edge in edges)
        {
            (int, int) pair = (sources.Enter(edge.From), targets.Enter(edge.To));
            if (!amounts.TryAdd(pair, edge.Amount))
            {
                amounts[pair] = Combined(amounts[pair], edge, role);
                repeats++;
            }
        }

        if (amounts.Count == 0)
        {
            throw new InputException($"{name}: the list has no entries.");
        }

        if (repeats > 0 && role == Role.Flow)
        {
            options.Note?.Invoke($"{name}: {repeats} of the entries repeat a pair; their amounts were added up.");
        }

        foreach (string doubt in declared.From is null ? sources.Doubts() : [])
        {
            options.Note?.Invoke($"{name}: {doubt}");
        }

        int[] rows = sources.Order();
        int[] columns = targets.Order();
        return new Chart(
            name,
            Matrices.Build(rows.Length, columns.Length, (i, k) => amounts.GetValueOrDefault((rows[i], columns[k]))),
            Array.ConvertAll(rows, i => sources.Labels[i]),
            Array.ConvertAll(columns, k => targets.Labels[k]))
        {
            IsList = true,
            IsUnordered = !sources.AreNumbers,
        };
    }

    private static Entry Combined(Entry earlier, Edge edge, Role role)
    {
        if (role != Role.Flow)
        {
            return earlier == edge.Amount ? earlier : throw edge.From.Fault(
                $"the pair {Names.Quote(edge.From.Text)}, {Names.Quote(edge.To.Text)} "
                + "appears twice, with different amounts.");
        }

        decimal first = earlier.Value ?? 0;
        decimal second = edge.Amount.Value ?? 0;
        return Math.Max(Math.Abs(first), Math.Abs(second)) > Instance.MagnitudeLimit
            ? throw edge.From.Fault("the amount is too large.")
            : new Entry(first + second);
    }

    /// <summary>
    /// The names that a list mentions. Letter case does not count, but for single characters, such as the keys a and A,
    /// and for declared names that differ in nothing else.
    /// </summary>
    private sealed class Mentions(NameIndex? declared)
    {
        private readonly Dictionary<string, int> byText = [];
        private readonly Dictionary<string, int> byIdentity = [];

        /// <summary>The first mention of each.</summary>
        public List<Label> Labels { get; } = [];

        public bool AreNumbers => Labels.TrueForAll(label => Number(label) is not null);

        public int Enter(Label label)
        {
            if (byText.TryGetValue(label.Text, out int known))
            {
                return known;
            }

            string spelling = Names.Spelling(label.Text);
            bool keepsCase =
                new StringInfo(spelling).LengthInTextElements == 1 || declared?.TellsCaseOf(spelling) == true;
            string identity = keepsCase ? spelling : Names.Key(spelling);
            if (byIdentity.TryAdd(identity, Labels.Count))
            {
                Labels.Add(Labels.Count < Problem.MaxSize
                    ? label
                    : throw label.Fault($"there are more names than the limit of {Problem.MaxSize}."));
            }

            return byText[label.Text] = byIdentity[identity];
        }

        /// <summary>Numbers in their order, names in the order of first mention.</summary>
        public int[] Order()
        {
            IEnumerable<int> indices = Enumerable.Range(0, Labels.Count);
            return [.. AreNumbers ? indices.OrderBy(index => Number(Labels[index])) : indices];
        }

        /// <summary>
        /// A list has no heading to check its names against, so a slip would quietly become a facility.
        /// </summary>
        public IEnumerable<string> Doubts()
        {
            static string Core(string name) => string.Concat(Names.Key(name).Where(char.IsLetterOrDigit));
            static string Both(IEnumerable<string> names) => string.Join(" and ", names.Take(2).Select(Names.Quote));
            var alike = Labels.Select(label => label.Text).GroupBy(Core);
            if (alike.FirstOrDefault(group => group.Key != "" && group.Count() > 1) is { } apart)
            {
                yield return $"{Both(apart)} differ only in case or punctuation, and were taken as different names.";
            }

            IEnumerable<string> spellings = byText.Keys.DistinctBy(Names.Spelling);
            if (spellings.GroupBy(text => byText[text]).FirstOrDefault(group => group.Count() > 1) is { } merged)
            {
                yield return $"{Both(merged)} were taken as one name.";
            }
        }

        private static long? Number(Label label) =>
            long.TryParse(Names.Key(label.Text), CultureInfo.InvariantCulture, out long number) ? number : null;
    }
}
