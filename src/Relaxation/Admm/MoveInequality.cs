using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The limit on moves, inside the Y step, and its multiplier. With v(a) = -1 for a pair that keeps its facility where
/// it is and 0 for the others, it says that the sum of v over an assignment is at most the moves allowed less the
/// facilities that count. The sum is read from Y's rows, as that of (v(a) + v(b)) Y(a, b) / 2(m - 1) off the diagonal:
/// the diagonal is nearly orthogonal to the face, so an inequality on it would act very slowly.
/// </summary>
internal sealed class MoveInequality<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly AdmmTuning tuning;
    private readonly PairScales<T> scales;
    private readonly AdmmState<T> state;
    private readonly LagrangianCost<T> cost;
    private readonly PerMember<Dense<T>> primalRows;
    private readonly Pass measure;
    private readonly Pass addTerms;
    private int size;

    /// <summary>v less its mean, which makes the inequality's normal shortest. Empty without a limit.</summary>
    private double[] slopes = [];

    /// <summary>The slopes times their pairs' units, over 2(m - 1).</summary>
    private T[] terms = [];

    /// <summary>Each band's part of the sum. They are added in order, whichever threads found them.</summary>
    private double[] parts = [];

    /// <summary>The most that the slopes may add up to.</summary>
    private double limit;

    /// <summary>How fast the sum falls as the multiplier rises.</summary>
    private double response;
    private StateMatrices<T> matrices;
    private T change;

    public MoveInequality(
        Team team, AdmmTuning tuning, PairScales<T> scales, AdmmState<T> state, LagrangianCost<T> cost)
    {
        this.tuning = tuning;
        this.scales = scales;
        this.state = state;
        this.cost = cost;
        primalRows = new PerMember<Dense<T>>(team, () => new Dense<T>());
        measure = new Pass(team, MeasureBand);
        addTerms = new Pass(team, AddToBand);
    }

    public double Multiplier { get; private set; }

    /// <summary>What the multiplier adds to the bound beside its terms in C.</summary>
    public double Constant => -Multiplier * limit;

    /// <summary>Starts with this multiplier, and puts it into the cost. The scales must be loaded.</summary>
    public void Load(AdmmSetup setup, double multiplier)
    {
        Multiplier = 0;
        slopes = [];
        if (setup.Problem.MoveLimit is not { } moves)
        {
            return;
        }

        PairList pairs = setup.Pairs;
        size = pairs.Size;
        bool Stays(int a) => moves.Current[pairs.Facility[a]] == pairs.Location[a];
        double weight = 0, weightOfStays = 0;
        for (int a = 0; a < pairs.Count; a++)
        {
            weight += scales.Squares[a];
            weightOfStays += Stays(a) ? scales.Squares[a] : 0;
        }

        double share = weightOfStays / weight;
        limit = moves.Most - moves.Counted + (size * share);
        slopes = new double[pairs.Count];
        terms = new T[pairs.Count];
        parts = new double[SymmetricMatrix.Bands(pairs.Padded)];
        for (int a = 0; a < pairs.Count; a++)
        {
            slopes[a] = Stays(a) ? share - 1 : share;
            terms[a] = scales.Units[a] * T.CreateTruncating(slopes[a] / (2 * (size - 1)));
        }

        // The normal's squared length. The one added keeps the step finite where all open pairs or none are stays.
        double squares = weight * (1 + (weightOfStays * (1 - share))) / (2 * Math.Pow(size - 1, 2));
        response = tuning.MoveResponse * squares;
        MoveTo(multiplier);
    }

    /// <summary>By pair, what the multiplier takes off its linear cost; empty if nothing.</summary>
    public double[] LinearTerms() => Multiplier == 0 ? [] : Array.ConvertAll(slopes, slope => -Multiplier * slope);

    /// <summary>One step of the multiplier towards the one that projects the present Y on the inequality.</summary>
    public void Sweep()
    {
        if (slopes.Length == 0)
        {
            return;
        }

        matrices = state.Complete();
        measure.Run(parts.Length);
        double sum = 0;
        foreach (double part in parts)
        {
            sum += part;
        }

        MoveTo(Math.Max(0, Multiplier + ((sum - limit) / response)));
    }

    private void MoveTo(double multiplier)
    {
        if (multiplier != Multiplier)
        {
            change = T.CreateTruncating(multiplier - Multiplier);
            Multiplier = multiplier;
            addTerms.Run(parts.Length);
            cost.FinishCutTerms();
        }
    }

    [MethodImpl(Simd.Hot)]
    private void MeasureBand(int band, int member)
    {
        primalRows[member].Reshape(1, Padding.Up(terms.Length));
        Span<T> row = primalRows[member].Row(0);
        ReadOnlySpan<T> units = scales.Units;
        int first = band * SymmetricMatrix.BandRows;
        double sum = 0;
        for (int a = first; a < Math.Min(terms.Length, first + SymmetricMatrix.BandRows); a++)
        {
            StateKernels<T>.WritePrimal(matrices, a, row);
            T ofOwn = terms[a] * Simd.Dot<T>(row[..a], units[..a]);
            T ofOthers = units[a] * Simd.Dot<T>(row[..a], terms.AsSpan(0, a));
            sum += 2 * double.CreateTruncating(ofOwn + ofOthers);
        }

        parts[band] = sum;
    }

    [MethodImpl(Simd.Hot)]
    private void AddToBand(int band, int member)
    {
        ReadOnlySpan<T> units = scales.Units;
        int first = band * SymmetricMatrix.BandRows;
        for (int a = first; a < Math.Min(terms.Length, first + SymmetricMatrix.BandRows); a++)
        {
            cost.AddCutTerms(a, change * terms[a], units);
            cost.AddCutTerms(a, change * units[a], terms);
        }
    }
}
