using QapBnB.Model;

namespace QapBnB;

/// <summary>
/// What a whole solve is predicted to cost on this machine, with the best assignment and the bound that the sample
/// proved. If <see cref="HighCpuSeconds"/> is null, the estimates cover only the levels that were reached, and
/// <see cref="AssignmentResult.Reason"/> says so.
/// </summary>
public sealed class EstimateResult : AssignmentResult
{
    internal EstimateResult(Problem problem, Solution? best)
        : base(problem, best)
    {
    }

    /// <summary>
    /// Why the sampling ended. Unless that is <see cref="SolveStatus.TimeLimit"/> or
    /// <see cref="SolveStatus.Interrupted"/>, the sample was the whole tree, and the figures are measured.
    /// </summary>
    public SolveStatus Status { get; internal init; }

    /// <summary>The nodes of the whole tree, as a whole number.</summary>
    public double EstimatedNodes { get; internal init; }

    /// <summary>What one thread would take for them.</summary>
    public double EstimatedCpuSeconds { get; internal init; }

    /// <summary>The low end of the likely range of those seconds.</summary>
    public double LowCpuSeconds { get; internal init; }

    /// <summary>Its high end; null if the sample reached too few leaves to give one.</summary>
    public double? HighCpuSeconds { get; internal init; }

    /// <summary>The nodes that the sample worked on.</summary>
    public long Nodes { get; internal init; }

    /// <summary>What the user should know about sizes and memory.</summary>
    public IReadOnlyList<string> Notes { get; internal init; } = [];
}
