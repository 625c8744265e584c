namespace QapBnB.Model;

/// <summary>
/// A few of an infeasible problem's rules that cannot hold together. It is found by a deletion filter: rules are
/// dropped, many at a time and then singly, whenever <see cref="RuleSearch"/> shows that the rest still clash.
/// </summary>
internal sealed class RuleClash
{
    /// <summary>For all trials together: about a second.</summary>
    private const long WorkLimit = 200_000_000;

    /// <summary>One undecided trial must not take it all.</summary>
    private const long TrialWorkLimit = WorkLimit / 8;

    /// <summary>Making a trial's tables, for each pair or rule and in the units of the search's work.</summary>
    private const int WorkPerEntry = 20;

    private const int MostRulesShown = 12;

    private readonly Problem problem;
    private readonly RuleCompiler compiler;
    private readonly List<Rule> rules;

    /// <summary>Whether an assignment was found for the rules without each single one.</summary>
    private bool isIrreducible = true;
    private long work;

    /// <param name="problem">It must be known to be infeasible.</param>
    public RuleClash(Problem problem)
    {
        this.problem = problem;
        compiler = new RuleCompiler(problem);
        rules = [.. problem.RuleList];
        for (int chunk = rules.Count / 2; chunk > 1; chunk /= 2)
        {
            DropChunks(chunk);
        }

        DropChunks(1);
    }

    public IReadOnlyList<Rule> Rules => rules;

    /// <summary>The facilities whose distances these rules limit. Placing them first shows the clash soonest.</summary>
    public int[] Facilities =>
        [.. rules.OfType<DistanceRule>().SelectMany(rule => new[] { rule.First, rule.Second }).Distinct()];

    public string Describe()
    {
        string list = string.Join("; ", rules.Take(MostRulesShown).Select(rule => rule.Describe(problem)));
        if (rules.Count == 1)
        {
            return $"This rule cannot hold: {list}.";
        }

        string rest = rules.Count > MostRulesShown ? $"; and {rules.Count - MostRulesShown} more" : "";
        return $"These {rules.Count} rules cannot hold together: {list}{rest}."
            + (isIrreducible ? " Without any one of them, the others of this list can." : "");
    }

    private void DropChunks(int chunk)
    {
        for (int start = 0; start < rules.Count;)
        {
            int count = Math.Min(chunk, rules.Count - start);
            bool? isFeasible = Try(rules.Take(start).Concat(rules.Skip(start + count)));
            if (isFeasible == false)
            {
                rules.RemoveRange(start, count);
                continue;
            }

            isIrreducible &= chunk > 1 || isFeasible == true;
            start += count;
        }
    }

    private bool? Try(IEnumerable<Rule> fewer)
    {
        if (work >= WorkLimit)
        {
            return null;
        }

        var search = new RuleSearch(compiler.Compile(fewer), TrialWorkLimit);
        bool? isFeasible = search.Run();
        work += search.Work + ((long)WorkPerEntry * ((problem.FacilityCount * problem.LocationCount) + rules.Count));
        return isFeasible;
    }
}
