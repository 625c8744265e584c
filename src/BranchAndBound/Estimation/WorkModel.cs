namespace QapBnB.BranchAndBound;

/// <summary>
/// Predicts the seconds below an open node from the nodes that are done. A node's class is its parent's gap and its
/// weight among its siblings. For each class the model counts what its nodes cost and how far they closed the gap, and
/// for each gap which children a branching left. The work below a gap then follows from the work below smaller ones. A
/// class with few nodes borrows from the nearest: their seconds count in proportion to the gap, and what they
/// closed by a lower power of it.
/// </summary>
/// <param name="largestGap">Positive. Gaps are counted in even steps up to this one.</param>
internal sealed class WorkModel(double largestGap)
{
    /// <summary>Fine enough that a branching in a deep tree still closes a step or more.</summary>
    private const int GapSteps = 32;

    /// <summary>Weights are classed by their logarithm, from 1 down to about 1 / 250.</summary>
    private const int WeightClasses = 12;

    private const double LogWeightPerClass = 0.5;

    /// <summary>A class borrows until it has this many nodes, and a gap until it has this many branchings.</summary>
    private const int LeastPooled = 4;

    /// <summary>From fewer nodes, the prediction of a deep tree can be off by orders of magnitude.</summary>
    private const int LeastNodes = 8;

    /// <summary>When borrowing, a ratio of gaps counts as much as this power of a ratio of weights.</summary>
    private const double GapImportance = 2;

    /// <summary>
    /// What a branching closes grows about as this power of the gap. From 0 to 0.5 it hardly matters in a tree of four
    /// levels, but at 0 a deep tree's first figures are many times too low.
    /// </summary>
    private const double ClosingPower = 0.4;

    /// <summary>
    /// A branching is taken to leave at most this many children that are branched again at the same step of the gap.
    /// At 1, the work would be endless.
    /// </summary>
    private const double MostStaying = 0.8;

    private readonly Dictionary<(int Step, int Weight), NodeClass> classes = [];
    private readonly Dictionary<int, Branchings> branchings = [];
    private long nodes;

    public double LargestGap => largestGap;

    /// <summary>Whether it has seen enough to predict.</summary>
    public bool IsReady => nodes >= LeastNodes && branchings.Count > 0;

    /// <summary>Counts a node. <paramref name="gapLeft"/> is null unless it was branched.</summary>
    public void AddNode(double parentGap, double weight, double seconds, double? gapLeft)
    {
        (int Step, int Weight) key = (StepOf(parentGap), ClassOf(weight));
        if (!classes.TryGetValue(key, out NodeClass? nodeClass))
        {
            classes[key] = nodeClass = new NodeClass();
        }

        nodes++;
        nodeClass.Count++;
        nodeClass.Seconds += seconds;
        if (gapLeft is { } gap)
        {
            nodeClass.BranchedByStepsClosed[Math.Max(0, key.Step - StepOf(gap))]++;
        }
    }

    /// <summary>Counts the open children that a node with this gap left.</summary>
    public void AddBranching(double gap, IEnumerable<double> weights)
    {
        if (!branchings.TryGetValue(StepOf(gap), out Branchings? atStep))
        {
            branchings[StepOf(gap)] = atStep = new Branchings();
        }

        atStep.Count++;
        foreach (double weight in weights)
        {
            atStep.ChildrenByClass[ClassOf(weight)]++;
        }
    }

    /// <summary>The seconds of these nodes and of all below them. The model must be ready.</summary>
    public double SecondsBelow(IEnumerable<(double ParentGap, double Weight)> open)
    {
        double[,] byClass = SecondsByClass();
        return open.Sum(node => byClass[StepOf(node.ParentGap), ClassOf(node.Weight)]);
    }

    private static int ClassOf(double weight) =>
        (int)Math.Clamp(Math.Round(-Math.Log(weight) / LogWeightPerClass), 0, WeightClasses - 1);

    /// <summary>The nearest entries that together have enough observations.</summary>
    private static List<T> Nearest<T>(IEnumerable<T> entries, Func<T, double> distance, Func<T, double> count)
    {
        var nearest = new List<T>();
        double pooled = 0;
        foreach (T entry in entries.OrderBy(distance).TakeWhile(_ => pooled < LeastPooled))
        {
            nearest.Add(entry);
            pooled += count(entry);
        }

        return nearest;
    }

    private int StepOf(double gap) => (int)Math.Clamp(Math.Round(GapSteps * gap / largestGap), 1, GapSteps);

    /// <summary>By step and weight, the seconds of a node's whole subtree.</summary>
    private double[,] SecondsByClass()
    {
        double[,] byClass = new double[GapSteps + 1, WeightClasses];
        double[] belowBranching = new double[GapSteps + 1];
        var outlooks = new (double Seconds, double Staying)[WeightClasses];
        for (int step = 1; step <= GapSteps; step++)
        {
            // The work B below a branching at this step is seconds + staying * B.
            double[] children = ChildrenAt(step);
            double seconds = 0;
            double staying = 0;
            for (int weight = 0; weight < WeightClasses; weight++)
            {
                outlooks[weight] = Outlook(step, weight, belowBranching);
                seconds += children[weight] * outlooks[weight].Seconds;
                staying += children[weight] * outlooks[weight].Staying;
            }

            belowBranching[step] = seconds / (1 - Math.Min(staying, MostStaying));
            for (int weight = 0; weight < WeightClasses; weight++)
            {
                byClass[step, weight] = outlooks[weight].Seconds + (outlooks[weight].Staying * belowBranching[step]);
            }
        }

        return byClass;
    }

    /// <summary>By weight, the mean number of children of a branching at this step.</summary>
    private double[] ChildrenAt(int step)
    {
        var nearest = Nearest(branchings, entry => Math.Abs(entry.Key - step), entry => entry.Value.Count);
        double count = nearest.Sum(entry => entry.Value.Count);
        double[] children = new double[WeightClasses];
        for (int weight = 0; weight < WeightClasses; weight++)
        {
            children[weight] = nearest.Sum(entry => entry.Value.ChildrenByClass[weight]) / count;
        }

        return children;
    }

    /// <summary>
    /// A node's mean seconds, with those below it if it is branched at a lower step, and its chance to be branched at
    /// its parent's step. <paramref name="belowBranching"/> is known for the lower steps.
    /// </summary>
    private (double Seconds, double Staying) Outlook(int step, int weight, double[] belowBranching)
    {
        var nearest = Nearest(classes, entry => Distance(entry.Key), entry => entry.Value.Count);
        double count = 0;
        double seconds = 0;
        double staying = 0;
        foreach (((int ownStep, _), NodeClass nodeClass) in nearest)
        {
            count += nodeClass.Count;
            seconds += nodeClass.Seconds * step / ownStep;
            double scale = Math.Pow((double)step / ownStep, ClosingPower);
            foreach ((int closed, double branched) in nodeClass.BranchedByStepsClosed.Index())
            {
                // The gap that is left lies between two steps, and each gets its part.
                double left = Math.Max(0, step - (scale * closed));
                int lower = (int)left;
                AddBranched(lower, branched * (lower + 1 - left));
                AddBranched(Math.Min(lower + 1, step), branched * (left - lower));
            }
        }

        return (seconds / count, staying / count);

        void AddBranched(int stepLeft, double branched)
        {
            if (stepLeft == step)
            {
                staying += branched;
            }
            else
            {
                seconds += branched * belowBranching[stepLeft];
            }
        }

        // Both gaps are raised by a tenth of the largest, so that the small ones all count as near.
        double Distance((int Step, int Weight) other) => double.Hypot(
            GapImportance * Math.Log((other.Step + (GapSteps / 10.0)) / (step + (GapSteps / 10.0))),
            LogWeightPerClass * (other.Weight - weight));
    }

    private sealed class NodeClass
    {
        public double Count { get; set; }

        public double Seconds { get; set; }

        public double[] BranchedByStepsClosed { get; } = new double[GapSteps];
    }

    private sealed class Branchings
    {
        public double Count { get; set; }

        public double[] ChildrenByClass { get; } = new double[WeightClasses];
    }
}
