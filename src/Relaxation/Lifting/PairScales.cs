using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// A pair's trace weight is in proportion to (Floor + its marginal over the mean one)^Power. Both were fitted to the
/// iterations on random parts of twelve QAPLIB instances.
/// </summary>
internal sealed record ScalingTuning
{
    /// <summary>0 would give equal units, and 1 would make the diagonal of Y about even.</summary>
    public double Power { get; init; } = 0.7;

    /// <summary>Keeps the unit of a pair without any marginal near the others, since the prediction may err.</summary>
    public double Floor { get; init; } = 0.38;
}

/// <summary>
/// The ADMM's unit u for each pair. Y is divided by two pairs' units, and costs are multiplied by them: the relaxation
/// stays the same, and only the path to its solution changes. u^2 is the pair's copies times its trace weight.
/// With the first, a table of merged twins is as long as the one it stands for. The second evens out Y, so that one
/// penalty suits both the likely pairs, whose entries have far to move, and the unlikely ones, whose multipliers have.
/// </summary>
internal sealed class PairScales<T>(ScalingTuning tuning)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Dense<T> units = new();
    private readonly Dense<T> inverses = new();

    /// <summary>The weight of each scaled diagonal entry in Y's trace. Their geometric mean is 1.</summary>
    public double[] TraceWeights { get; private set; } = [];

    /// <summary>u^2.</summary>
    public double[] Squares { get; private set; } = [];

    /// <summary>u. Like the inverses and the trace weights, it is padded with zeros.</summary>
    public ReadOnlySpan<T> Units => units.Row(0);

    public ReadOnlySpan<T> Inverses => inverses.Row(0);

    /// <summary>The units as the kernels take them.</summary>
    public Block<T> UnitRow => units.All;

    /// <summary>Without marginals, every trace weight is 1.</summary>
    [MethodImpl(Simd.Hot)]
    public void Load(PairList pairs, float[]? marginals)
    {
        var logarithms = new double[pairs.Count];
        double mean = 0;
        for (int a = 0; marginals is not null && a < pairs.Count; a++)
        {
            float overMean = marginals[a] / pairs.Copies(a) * pairs.Count / pairs.Twins.Classes;
            logarithms[a] = tuning.Power * Math.Log(tuning.Floor + overMean);
            mean += logarithms[a] / pairs.Count;
        }

        TraceWeights = new double[pairs.Padded];
        Squares = new double[pairs.Count];
        units.Reset(1, pairs.Padded);
        inverses.Reset(1, pairs.Padded);
        for (int a = 0; a < pairs.Count; a++)
        {
            TraceWeights[a] = Math.Exp(logarithms[a] - mean);
            Squares[a] = pairs.Copies(a) * TraceWeights[a];
            units[0, a] = T.Sqrt(T.CreateTruncating(Squares[a]));
            inverses[0, a] = T.One / units[0, a];
        }
    }

    /// <summary>Multiplies each entry of a lower triangle by its two pairs' units.</summary>
    [MethodImpl(Simd.Hot)]
    public void ScaleCosts(Dense<T> lower)
    {
        for (int a = 0; a < Squares.Length; a++)
        {
            Simd.Multiply(Units[a], Units, lower.Row(a)[..(a + 1)]);
        }
    }
}
