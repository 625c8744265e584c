using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The Y step on the diagonal, which lies on a simplex: with the trace weights w, the sum of w Y[a, a] is the number
/// of classes. So Y[a, a] = max(target - multiplier w, 0), where the target is that entry of T + 2D - L / beta.
/// </summary>
internal sealed class DiagonalProjection<T>(
    PairScales<T> scales, AdmmState<T> state, ConeMultiplier<T> coneMultiplier, LagrangianCost<T> cost)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private double[] targets = [];
    private double multiplier;
    private int trace;

    /// <summary>The diagonal of Y in plain units, as of the last projection.</summary>
    public double[] Marginals { get; private set; } = [];

    /// <summary>What the trace's multiplier adds to the bound beside its terms in C.</summary>
    public double Constant => -(trace * multiplier);

    public void Load(PairList pairs)
    {
        targets = new double[pairs.Padded];
        Marginals = new double[pairs.Count];
        trace = pairs.Twins.Classes;
        multiplier = 0;
    }

    /// <summary>Finds the trace's multiplier, and puts it into the cost.</summary>
    [MethodImpl(Simd.Hot)]
    public void Project()
    {
        ReadOnlySpan<double> linear = cost.Linear;
        ReadOnlySpan<T> units = scales.Units;
        for (int a = 0; a < linear.Length; a++)
        {
            T d = coneMultiplier.DiagonalEntry(a, units[a]);
            targets[a] = double.CreateTruncating(state.DiagonalEntry(a) + d + d) - linear[a];
        }

        FindMultiplier();
        double[] weights = scales.TraceWeights;
        for (int a = 0; a < linear.Length; a++)
        {
            Marginals[a] = scales.Squares[a] * double.MaxNative(targets[a] - (multiplier * weights[a]), 0);
        }

        cost.SetTraceMultiplier(multiplier);
    }

    /// <summary>
    /// Newton's method from the last multiplier. The sum is convex in it, so after one step the multiplier only rises,
    /// and it is exact once it excludes no further entry.
    /// </summary>
    private void FindMultiplier()
    {
        for (int step = 0, countBefore = int.MaxValue; ; step++)
        {
            (double sum, double slope, int count) = PositiveEntries();
            bool isRoundingError = (step > 1 && count > countBefore) || (step > 0 && count == 0);
            if (count == countBefore || isRoundingError)
            {
                return;
            }

            // With no positive entry there is no slope, so start where the first entry alone makes the sum.
            double firstWeight = scales.TraceWeights[0];
            multiplier = count > 0
                ? multiplier + ((sum - trace) / slope)
                : (targets[0] - (trace / firstWeight)) / firstWeight;
            countBefore = count;
        }
    }

    /// <summary>Their weighted sum, how fast it falls as the multiplier rises, and their number.</summary>
    [MethodImpl(Simd.Hot)]
    private (double Sum, double Slope, int Count) PositiveEntries()
    {
        Vector<double> sum = default, slope = default;
        Vector<long> count = default;
        for (int a = 0; a < targets.Length; a += Vector<double>.Count)
        {
            var weight = new Vector<double>(scales.TraceWeights, a);
            Vector<double> entry = new Vector<double>(targets, a) - (weight * multiplier);
            Vector<long> isPositive = Vector.GreaterThan(entry, Vector<double>.Zero);
            weight &= isPositive.As<long, double>();
            sum += weight * entry;
            slope += weight * weight;
            count -= isPositive;
        }

        return (Vector.Sum(sum), Vector.Sum(slope), (int)Vector.Sum(count));
    }
}
