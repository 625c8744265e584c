using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Owns the lower triangle of C, the cost that the Y step sees: L / beta, plus the trace's multiplier on the diagonal,
/// plus the cuts' multipliers off it. With those terms in the cost, the Y step is the same maximum for every entry.
/// </summary>
internal sealed class LagrangianCost<T>(PairScales<T> scales)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Dense<T> scratch = new();
    private double[] linear = [];

    /// <summary>Clashing entries and the padding are <see cref="LiftedCost.Prohibitive"/>.</summary>
    public Dense<T> Entries { get; } = new();

    /// <summary>The diagonal of L / beta, without any multiplier.</summary>
    public ReadOnlySpan<double> Linear => linear;

    /// <summary>Starts with all multipliers at zero. The scales must be loaded.</summary>
    public void Load(AdmmSetup setup)
    {
        setup.Cost.Write(setup.Pairs, 1 / setup.Penalty, Entries, scratch);
        scales.ScaleCosts(Entries);
        Transposition.MirrorDiagonal(Entries.All);
        linear = new double[setup.Pairs.Count];
        for (int a = 0; a < linear.Length; a++)
        {
            linear[a] = double.CreateTruncating(Entries[a, a]);
        }
    }

    /// <summary>Keeps Y at zero between pairs in conflict, as it is between those that clash.</summary>
    public void ForbidConflicts(AdmmSetup setup)
    {
        var conflicts = new PairConflicts(setup.Problem, setup.Pairs);
        for (int a = 0; a < setup.Pairs.Count; a++)
        {
            foreach (int b in conflicts.Before(a))
            {
                Entries[a, b] = T.CreateTruncating(LiftedCost.Prohibitive);
            }
        }

        Transposition.MirrorDiagonal(Entries.All);
    }

    [MethodImpl(Simd.Hot)]
    public void SetTraceMultiplier(double multiplier)
    {
        double[] weights = scales.TraceWeights;
        for (int a = 0; a < linear.Length; a++)
        {
            Entries[a, a] = T.CreateTruncating(linear[a] + (multiplier * weights[a]));
        }
    }

    /// <summary>
    /// Adds a change of the cuts' terms, times pair a's unit, to its row before the diagonal, and fetches the row to
    /// come next. Threads may add to different rows at once; <see cref="FinishCutTerms"/> must follow the last.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public void AddCutTerms(int a, int next, Dense<T> terms) =>
        CutKernels<T>.AddSumBeforeDiagonal(scales.Units[a], terms, Entries, a, next);

    /// <summary>Adds a multiple of a row of terms to row a before the diagonal, under the same conditions.</summary>
    [MethodImpl(Simd.Inline)]
    public void AddCutTerms(int a, T multiple, ReadOnlySpan<T> terms) =>
        Simd.AddScaled(multiple, terms[..a], Entries.Row(a)[..a]);

    /// <summary>The kernels read whole tiles on the diagonal, so their upper halves are mirrored.</summary>
    public void FinishCutTerms() => Transposition.MirrorDiagonal(Entries.All);
}
