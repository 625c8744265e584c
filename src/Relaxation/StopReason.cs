namespace QapBnB.Relaxation;

/// <summary>Why the work on a node's bound ended.</summary>
internal enum StopReason
{
    /// <summary>The bound reached the cutoff.</summary>
    Cutoff,

    /// <summary>The bound's trend will not reach the cutoff.</summary>
    Stalled,

    IterationLimit,

    NodeTimeLimit,

    /// <summary>The floats left their range.</summary>
    Diverged,

    /// <summary>The whole search was stopped.</summary>
    Interrupted,

    /// <summary>The Gilmore-Lawler search finished.</summary>
    Exhausted,

    /// <summary>The node is too large or too small to relax, or a line has one open pair.</summary>
    NotRelaxed,
}

/// <summary>The float bound after some iterations.</summary>
internal readonly record struct Check(int Iteration, double Bound);
