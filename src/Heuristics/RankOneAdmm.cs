using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Heuristics;

internal sealed record RankOneTuning
{
    /// <summary>
    /// The eigenvector moves little between iterations, and an exact one finds no better assignments.
    /// </summary>
    public int PowerSteps { get; init; } = 3;

    /// <summary>The norm of L / beta, per facility. A tenth or ten times of it rounds about as well.</summary>
    public double CostNorm { get; init; } = 1;
}

/// <summary>
/// The paper's ADMM with (11) in place of (8): R is held to rank one, so a step needs only the leading eigenpair, which
/// a few power steps follow. The iteration wanders rather than converges, so each iterate is rounded. Index N is the
/// paper's row 0.
/// </summary>
internal sealed class RankOneAdmm
{
    /// <summary>The most free locations. It merges no twins, so each matrix has this to the fourth entries.</summary>
    public const int LargestSize = 64;

    /// <summary>The paper's step length.</summary>
    private const float Gamma = 1.618f;

    private readonly PairList pairs;
    private readonly RankOneTuning tuning;
    private readonly CancellationToken cancellation;
    private readonly Face<float> face;
    private readonly AssignmentSolver<double> solver = new();

    /// <summary>L / beta.</summary>
    private readonly Dense<float> cost = new();

    /// <summary>Z / beta.</summary>
    private readonly Dense<float> multiplier;

    /// <summary>Y + Z / beta.</summary>
    private readonly Dense<float> state;

    /// <summary>Two columns for the face to project.</summary>
    private readonly Dense<float> column;

    /// <summary>The state's leading eigenvector on the face, and the state times it.</summary>
    private readonly float[] vector, image;

    public RankOneAdmm(
        Subproblem problem, Centring centring, Random random, RankOneTuning tuning, CancellationToken cancellation)
    {
        this.tuning = tuning;
        this.cancellation = cancellation;
        pairs = new PairList(problem);
        face = Face<float>.Unscaled(pairs, cancellation);
        var lifted = new LiftedCost(problem, centring);
        lifted.Write(pairs, tuning.CostNorm * pairs.Size / lifted.PositiveNorm, cost, new Dense<float>());
        Transposition.Mirror(cost.All);

        int count = pairs.Count;
        multiplier = new Dense<float>(count + 1, count + 1);
        state = new Dense<float>(count + 1, count + 1);
        column = new Dense<float>(pairs.Padded, Padding.Quantum);
        vector = new float[count + 1];
        image = new float[count + 1];
        for (int a = 0; a < count; a++)
        {
            vector[a] = 2 * random.NextSingle() / pairs.Size;
        }

        vector[count] = 1;
        Project(vector);
        Update(1);
    }

    /// <summary>One iteration; returns the assignment of the free facilities that its matrix rounds to.</summary>
    [MethodImpl(Simd.Hot)]
    public int[] Iterate()
    {
        float value = 0;
        for (int step = 0; step < tuning.PowerSteps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            Simd.Scale(1 / MathF.Sqrt(Simd.Dot<float>(vector, vector)), vector.AsSpan());
            for (int a = 0; a < image.Length; a++)
            {
                image[a] = Simd.Dot<float>(state.Row(a), vector);
            }

            // The shift keeps the power method at the positive end of the spectrum.
            value = Simd.Dot<float>(image, vector);
            Project(image);
            Simd.Combine(1, image, Math.Max(Math.Abs(value), 1), vector.AsSpan());
        }

        Simd.Scale(MathF.CopySign(1, vector[^1]) / MathF.Sqrt(Simd.Dot<float>(vector, vector)), vector.AsSpan());
        Update(Math.Max(value, 0));
        return Rounding.ByAssignment(pairs, Array.ConvertAll(vector, entry => (double)entry), solver);
    }

    /// <summary>The projection VV': all line sums equal, and equal to the entry of row 0.</summary>
    private void Project(float[] x)
    {
        int count = pairs.Count;
        for (int a = 0; a < count; a++)
        {
            column[a, 0] = x[a];
            column[a, 1] = 1f / pairs.Size;
        }

        // Column 1 becomes the direction u on the face with u'x = the common line sum.
        face.Project(column);
        float excess = -x[count];
        float norm = 1;
        for (int a = 0; a < count; a++)
        {
            excess += column[a, 0] * column[a, 1];
            norm += column[a, 1] * column[a, 1];
        }

        x[count] += excess / norm;
        for (int a = 0; a < count; a++)
        {
            x[a] = column[a, 0] - (excess / norm * column[a, 1]);
        }
    }

    /// <summary>Equations (6) and (7) with VRV' = value * vector vector'.</summary>
    [MethodImpl(Simd.Hot)]
    private void Update(float value)
    {
        int count = pairs.Count;
        for (int a = 0; a <= count; a++)
        {
            Span<float> z = multiplier.Row(a), t = state.Row(a);
            Span<float> costs = a < count ? cost.Row(a)[..count] : [];
            float scaled = value * vector[a];
            int b = 0;
            for (; b + Vector<float>.Count <= costs.Length; b += Vector<float>.Count)
            {
                Vector<float> x = new Vector<float>(vector, b) * scaled;
                var old = new Vector<float>(z[b..]);
                Vector<float> free = x - old - new Vector<float>(costs[b..]);
                Vector<float> y = Vector.ClampNative(free, Vector<float>.Zero, Vector<float>.One);
                Vector<float> next = old + ((y - x) * Gamma);
                next.CopyTo(z[b..]);
                (y + next).CopyTo(t[b..]);
            }

            for (; b < t.Length; b++)
            {
                float x = scaled * vector[b];
                float free = x - z[b] - (b < costs.Length ? costs[b] : 0);
                bool isCorner = a == count && b == count;
                float y = isCorner ? 1 : float.MinNative(float.MaxNative(free, 0), 1);
                z[b] += Gamma * (y - x);
                t[b] = y + z[b];
            }
        }
    }
}
