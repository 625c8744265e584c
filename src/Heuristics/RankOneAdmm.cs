using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Heuristics;

/// <summary>
/// The paper's ADMM with (11) in place of (8): R is held to rank one, so a step needs only the leading eigenpair, which a few
/// power steps follow. The iteration wanders rather than converges, so each iterate is rounded. Index N is the paper's row 0.
/// </summary>
internal sealed class RankOneAdmm
{
    private const float Gamma = 1.618f;

    /// <summary>The eigenvector moves little between iterations, and an exact one finds no better assignments.</summary>
    private const int PowerSteps = 3;

    /// <summary>A cost that keeps an entry of Y at zero.</summary>
    private const float Prohibitive = 1e20f;

    /// <summary>The norm of L / beta, per facility. A tenth or ten times of it rounds about as well.</summary>
    private const double CostNorm = 1;

    private readonly PairList pairs;
    private readonly CancellationToken cancellation;
    private readonly Face<float> face;
    private readonly AssignmentSolver<double> solver = new();

    /// <summary>L / beta, Z / beta, and Y + Z / beta.</summary>
    private readonly Dense<float> cost = new(), multiplier, state;
    private readonly Dense<float> column;
    private readonly float[] vector, image;

    public RankOneAdmm(Subproblem problem, Centring centring, Random random, Team team)
    {
        (pairs, cancellation, face) = (new PairList(problem), team.Cancellation, new Face<float>(new Product<float>(team)));
        int count = pairs.Count;
        var lifted = new LiftedCost(problem, centring);
        lifted.Write(pairs, CostNorm * pairs.Size / Math.Max(lifted.Norm, 1e-3), Prohibitive, cost, new Dense<float>());
        Transposition.Mirror(cost.All);
        face.Load(pairs);
        (multiplier, state, column) = (new(count + 1, count + 1), new(count + 1, count + 1), new(pairs.Padded, Padding.Quantum));
        (vector, image) = (new float[count + 1], new float[count + 1]);
        for (int a = 0; a < count; a++)
        {
            vector[a] = 2 * random.NextSingle() / pairs.Size;
        }

        vector[count] = 1;
        Project(vector);
        Update(1);
    }

    /// <summary>One iteration; returns the assignment of the free facilities that its rank-one matrix rounds to.</summary>
    [MethodImpl(Simd.Hot)]
    public int[] Iterate()
    {
        float value = 0;
        for (int step = 0; step < PowerSteps; step++)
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
            (column[a, 0], column[a, 1]) = (x[a], 1f / pairs.Size);
        }

        // Column 1 becomes the direction u on the face with u'x = the common line sum.
        face.Project(column);
        (float excess, float norm) = (-x[count], 1);
        for (int a = 0; a < count; a++)
        {
            (excess, norm) = (excess + (column[a, 0] * column[a, 1]), norm + (column[a, 1] * column[a, 1]));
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
            Span<float> z = multiplier.Row(a), t = state.Row(a), costs = a < count ? cost.Row(a)[..count] : [];
            float scaled = value * vector[a];
            int b = 0;
            for (; b + Vector<float>.Count <= costs.Length; b += Vector<float>.Count)
            {
                Vector<float> x = new Vector<float>(vector, b) * scaled, old = new(z[b..]);
                Vector<float> y = Vector.ClampNative(x - old - new Vector<float>(costs[b..]), Vector<float>.Zero, Vector<float>.One), next = old + ((y - x) * Gamma);
                next.CopyTo(z[b..]);
                (y + next).CopyTo(t[b..]);
            }

            for (; b < t.Length; b++)
            {
                float x = scaled * vector[b], y = float.MinNative(float.MaxNative(x - z[b] - (b < costs.Length ? costs[b] : 0), 0), 1);
                y = a + b == 2 * count ? 1 : y;
                z[b] += Gamma * (y - x);
                t[b] = y + z[b];
            }
        }
    }
}
