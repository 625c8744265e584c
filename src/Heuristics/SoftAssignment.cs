using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Heuristics;

/// <summary>
/// The assignment problem with an entropy term: the doubly stochastic S that minimises sum C S + sum S log S / b.
/// It is exp(-b C) with its rows and columns scaled to sum to 1, which Sinkhorn's iteration does roughly.
/// </summary>
internal sealed class SoftAssignment
{
    private readonly int size, sweeps;

    /// <summary>Infinity for the closed pairs and the padding, and otherwise 0.</summary>
    private readonly Dense<float> barriers;

    /// <summary>1 for each column, and 0 for the padding.</summary>
    private readonly float[] ones;
    private readonly float[] rowScales, columnScales, columnSums;

    /// <summary>Each facility of the problem must have an open pair.</summary>
    public SoftAssignment(Subproblem problem, int sweeps)
    {
        this.sweeps = sweeps;
        size = problem.Size;
        int padded = Padding.Up(size);
        barriers = new Dense<float>(size, padded);
        ones = new float[padded];
        ones.AsSpan(0, size).Fill(1);
        rowScales = new float[size];
        columnScales = new float[padded];
        columnSums = new float[padded];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < padded; j++)
            {
                barriers[i, j] = j < size && problem.Open[(i * size) + j] ? 0 : float.PositiveInfinity;
            }
        }
    }

    public bool IsOpen(int facility, int location) => barriers[facility, location] == 0;

    /// <summary>Forgets the last solution. It must be called before the first.</summary>
    public void Restart() => ones.CopyTo(columnScales, 0);

    /// <summary>
    /// Replaces the costs by the solution. b is the sharpness over their standard deviation once the means of the rows
    /// and columns are out, so no unit or offset of the data matters.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Solve(Dense<float> costs, float sharpness)
    {
        float deviation = Centre(costs);
        float slope = deviation > 0 ? sharpness / deviation : 1;
        for (int i = 0; i < size; i++)
        {
            Simd.AddScaled(1, barriers.Row(i), costs.Row(i));
            SoftMinimum.Weigh(slope, costs.Row(i));
        }

        // The last solution's scales are a good start. Only their ratios matter, so they are kept from drifting.
        Simd.Scale(size / Simd.Dot<float>(columnScales, ones), columnScales.AsSpan());
        for (int sweep = 0; sweep < sweeps; sweep++)
        {
            Balance(costs);
        }

        for (int i = 0; i < size; i++)
        {
            Simd.Multiply(rowScales[i], columnScales, costs.Row(i));
        }
    }

    /// <summary>Takes out the means of the columns and rows, and returns the standard deviation that is left.</summary>
    [MethodImpl(Simd.Hot)]
    private float Centre(Dense<float> costs)
    {
        Array.Clear(columnSums);
        for (int i = 0; i < size; i++)
        {
            Simd.AddScaled(1, costs.Row(i), columnSums.AsSpan());
        }

        double squares = 0;
        for (int i = 0; i < size; i++)
        {
            Span<float> row = costs.Row(i);
            Simd.AddScaled(-1f / size, columnSums, row);
            Simd.AddScaled(-Simd.Dot<float>(row, ones) / size, ones, row);
            squares += Simd.Dot<float>(row, row);
        }

        return (float)(Math.Sqrt(squares) / size);
    }

    /// <summary>One sweep of Sinkhorn's iteration: scales the rows to sum to 1, and then the columns.</summary>
    [MethodImpl(Simd.Hot)]
    private void Balance(Dense<float> weights)
    {
        Array.Clear(columnSums);
        for (int i = 0; i < size; i++)
        {
            rowScales[i] = 1 / Simd.Dot<float>(weights.Row(i), columnScales);
            Simd.AddScaled(rowScales[i], weights.Row(i), columnSums.AsSpan());
        }

        for (int j = 0; j < size; j++)
        {
            columnScales[j] = 1 / columnSums[j];
        }
    }
}
