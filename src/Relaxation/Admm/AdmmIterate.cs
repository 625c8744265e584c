using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// An estimated iterate of <see cref="Admm{T}"/>, read in plain units and with its twins apart again.
/// </summary>
internal sealed class AdmmIterate<T>(
    Admm<T> admm, StateMatrices<T> matrices, FloatBound bound, ExactBound exact, Team team)
    : AdmmIterate(admm.Setup.Pairs.Whole, bound, admm.Residuals)
    where T : unmanaged, IFloatingPointIeee754<T>, IMinMaxValue<T>
{
    private readonly long version = admm.Version;

    private Admm<T> Admm => admm.Version == version ? admm : throw Outdated();

    /// <summary>The pairs that index the matrices.</summary>
    private PairList Merged => Admm.Setup.Pairs;

    public override DualBound Certify(int bits)
    {
        AdmmSetup setup = Admm.Setup;
        var point = new DualPoint<T>(Merged, setup.Penalty, Admm.Factor.W, Admm.LineMultipliers.ByLine, Admm.Scales)
        {
            Cost = setup.Cost,
            Regions = Admm.Cuts.Regions,
            Cuts = Admm.Cuts.Active(),
            Shift = Admm.Cuts.Shift(),
            LinearTerms = Admm.Moves.LinearTerms(),
        };
        return exact.Certify(setup.Problem, point, bits);
    }

    public override double[] Marginals() => Merged.DivideAmongTwins(Admm.Diagonal.Marginals);

    public override double Primal(int a, int b)
    {
        T d = matrices.Multiplier[a, b];
        T y = T.MaxNative(matrices.State[a, b] + d + d - matrices.Cost[a, b], T.Zero);
        return double.CreateTruncating(y * Admm.Scales.Units[a] * Admm.Scales.Units[b]);
    }

    /// <summary>The first column of the paper's lambda v v' is a multiple of v, and has a positive sum.</summary>
    public override double[] RoundingWeights()
    {
        ReadOnlySpan<T> leading = Admm.Factor.LeadingVector, units = Admm.Scales.Units;
        var weights = new double[Merged.Count];
        double total = 0;
        for (int a = 0; a < weights.Length; a++)
        {
            weights[a] = double.CreateTruncating(leading[a] * units[a]);
            total += weights[a];
        }

        Simd.Scale(total < 0 ? -1.0 : 1.0, weights);
        return Merged.DivideAmongTwins(weights);
    }

    /// <summary>Half a pair's own reduced cost, plus those against the others, weighted by their marginals.</summary>
    [MethodImpl(Simd.Hot)]
    public override double[] FixingCosts()
    {
        PairList pairs = Merged;
        double penalty = Admm.Setup.Penalty;
        double cap = Math.Min(Admm.Setup.Cost.Size.Cap, Admm.Setup.Cost.PositiveNorm);
        double[] marginals = Admm.Diagonal.Marginals;
        ReadOnlySpan<T> inverses = Admm.Scales.Inverses;
        var costs = new double[pairs.Count];
        for (int a = 0; a < costs.Length; a++)
        {
            ReadOnlySpan<T> cost = matrices.Cost.Row(a), multiplier = matrices.Multiplier.Row(a);
            double own = Reduced(cost[a] - multiplier[a], inverses[a], inverses[a], penalty) / 2;
            for (int b = 0; b < a; b++)
            {
                double reduced = pairs.Clash(a, b)
                    ? 0
                    : Reduced(cost[b] - multiplier[b], inverses[a], inverses[b], penalty);

                // A huge or prohibitive entry is like a clash: it is not paid, since the other pair gives way.
                reduced = reduced > cap ? 0 : reduced;
                own += marginals[b] * reduced;
                costs[b] += marginals[a] * reduced;
            }

            costs[a] = own;
        }

        return pairs.RepeatForTwins(costs);
    }

    /// <summary>The cuts only move weight between the pairs: the total under the marginals is that of WW'.</summary>
    public override double[] GramDiagonal()
    {
        Admm<T> source = Admm;
        double[] marginals = source.Diagonal.Marginals;
        double[] plain = CutSquares.Diagonal(source.Cuts.Active(), source.Cuts.Regions, Merged, marginals);
        double ofFactor = 0, ofBoth = double.Epsilon;
        for (int a = 0; a < plain.Length; a++)
        {
            double own = double.CreateTruncating(source.Factor.Diagonal[a]) / source.Scales.Squares[a];
            plain[a] += own;
            ofFactor += marginals[a] * own;
            ofBoth += marginals[a] * plain[a];
        }

        Simd.Scale(source.Setup.Penalty * (ofFactor / ofBoth), plain);
        return Merged.RepeatForTwins(plain);
    }

    public override WarmState Save() => WarmStateCapture.Of(Admm, matrices, team);

    /// <summary>The positive part of an entry of C - D, in the problem's units.</summary>
    [MethodImpl(Simd.Inline)]
    private static double Reduced(T entry, T inverse, T otherInverse, double penalty) =>
        penalty * double.CreateTruncating(T.MaxNative(entry, T.Zero) * inverse * otherInverse);
}
