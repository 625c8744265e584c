using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Owns the lower triangle of D = X - T = WW' - EU' - UE'. The paper's multiplier Z is -beta D. After a step of W,
/// each row is computed by the first pass that needs it, while that pass has it in the cache.
/// </summary>
internal sealed class ConeMultiplier<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly FactorTracker<T> factor;
    private readonly LineMultipliers<T> lineMultipliers;
    private readonly PerMember<Dense<T>> scratch;
    private readonly Pass complete;
    private PairList pairs = null!;
    private bool[] isCurrent = [];

    public ConeMultiplier(Team team, FactorTracker<T> factor, LineMultipliers<T> lineMultipliers)
    {
        this.factor = factor;
        this.lineMultipliers = lineMultipliers;
        scratch = new PerMember<Dense<T>>(team, () => new Dense<T>());
        complete = new Pass(team, CompleteBand);
    }

    /// <summary>
    /// A row is valid only once it has been finished, by <see cref="Rows"/> or <see cref="Complete"/>.
    /// </summary>
    public Dense<T> Entries { get; } = new();

    public void Load(PairList list)
    {
        pairs = list;
        isCurrent = new bool[list.Count];
        Entries.Reshape(list.Padded, list.Padded);
        for (int padding = list.Count; padding < list.Padded; padding++)
        {
            Entries.Row(padding).Clear();
        }
    }

    /// <summary>Must follow each change of W or U.</summary>
    public void Invalidate() => Array.Clear(isCurrent);

    /// <summary>Entry (a, a), straight from W and U.</summary>
    [MethodImpl(Simd.Inline)]
    public T DiagonalEntry(int a, T unit)
    {
        Dense<T> byLine = lineMultipliers.ByLine;
        PairLines lines = pairs.MergedLines;
        T ofLines = (byLine[lines.Facility[a], a] + byLine[lines.Size + lines.Location[a], a]) * unit;
        return factor.Diagonal[a] - ofLines - ofLines;
    }

    /// <summary>Brings all rows up to date.</summary>
    public void Complete()
    {
        if (isCurrent.AsSpan().Contains(false))
        {
            complete.Run(SymmetricMatrix.Bands(pairs.Padded));
        }
    }

    /// <summary>Begins these rows unless they are up to date. The member must then finish each of them.</summary>
    public Rows Refresh(int first, int end, int member) =>
        isCurrent[first] ? new Rows(this, scratch[member]) : Recompute(first, end, member);

    /// <summary>Begins these rows, by writing those of WW'. The member must then finish each of them.</summary>
    [MethodImpl(Simd.Hot)]
    public Rows Recompute(int first, int end, int member)
    {
        isCurrent.AsSpan(first..end).Clear();
        StateKernels<T>.Prefetch(lineMultipliers.Terms, first, end);
        factor.WriteGram(first, Entries.Slice(first, 0, end - first, Padding.Up(end)), member);
        scratch[member].Reshape(StateKernels<T>.ScratchRows, pairs.Padded + Lookup.Overhang);
        return new Rows(this, scratch[member]);
    }

    [MethodImpl(Simd.Hot)]
    private void CompleteBand(int band, int member)
    {
        int first = band * SymmetricMatrix.BandRows;
        int end = Math.Min(pairs.Count, first + SymmetricMatrix.BandRows);
        Rows rows = Refresh(first, end, member);
        for (int a = first; a < end; a++)
        {
            rows.Finish(a);
        }
    }

    /// <summary>Rows that one member has begun.</summary>
    public readonly struct Rows(ConeMultiplier<T> owner, Dense<T> scratch)
    {
        /// <summary>Turns row a of WW' into that of D, unless it is that already.</summary>
        [MethodImpl(Simd.Inline)]
        public void Finish(int a)
        {
            if (!owner.isCurrent[a])
            {
                StateKernels<T>.SubtractLineTerms(owner.lineMultipliers.Terms, a, owner.Entries, scratch);
                owner.isCurrent[a] = true;
            }
        }

        /// <summary>Finishes a row that was recomputed, and adds that row of Y to a running sum.</summary>
        [MethodImpl(Simd.Inline)]
        public void FinishAndAddPrimal(int a, int next, in StateMatrices<T> matrices, Dense<T> running)
        {
            LineTerms<T> terms = owner.lineMultipliers.Terms;
            StateKernels<T>.SubtractLineTermsAndAddPrimal(terms, a, next, matrices, running, scratch);
            owner.isCurrent[a] = true;
        }
    }
}
