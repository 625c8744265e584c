namespace QapBnB.BranchAndBound;

/// <summary>A number of nodes, and the seconds that one thread takes for them.</summary>
internal readonly record struct Effort(double Nodes, double Seconds)
{
    public static Effort operator +(Effort a, Effort b) => new(a.Nodes + b.Nodes, a.Seconds + b.Seconds);

    public static Effort operator *(double factor, Effort a) => new(factor * a.Nodes, factor * a.Seconds);

    public static Effort Max(Effort a, Effort b) => new(Math.Max(a.Nodes, b.Nodes), Math.Max(a.Seconds, b.Seconds));
}
