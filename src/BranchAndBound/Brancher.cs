using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>Chooses the line to branch on, and makes one child per orbit of its open pairs.</summary>
internal sealed class Brancher
{
    private static readonly double Power = Knob.Get("bpow", 2), CountPower = Knob.Get("bcnt", 1);
    private readonly Subproblem problem;
    private readonly Symmetry ofFacilities, ofLocations;

    public Brancher(Subproblem problem, CancellationToken cancellation)
    {
        this.problem = problem;
        ofFacilities = Symmetry.Find(problem, ofLocations: false, cancellation);
        ofLocations = Symmetry.Find(problem, ofLocations: true, cancellation);
    }

    /// <summary>A line with at most one open pair, if there is one.</summary>
    [MethodImpl(Simd.Hot)]
    public static Line? ForcedLine(Subproblem problem)
    {
        int m = problem.Size;
        for (int index = 0; index < m; index++)
        {
            (int inRow, int inColumn) = (0, 0);
            for (int other = 0; other < m; other++)
            {
                inRow += problem.Open[(index * m) + other] ? 1 : 0;
                inColumn += problem.Open[(other * m) + index] ? 1 : 0;
            }

            if (Math.Min(inRow, inColumn) <= 1)
            {
                return new Line(inColumn < inRow, index);
            }
        }

        return null;
    }

    /// <summary>Stands in for marginals where no relaxation ran: the more of the gap a pair's bound closes, the less it weighs.</summary>
    [MethodImpl(Simd.Hot)]
    public static double[] WeightsFrom(Subproblem problem, DualBound? bound, long cutoff)
    {
        var weights = new double[problem.Open.Length];
        for (int cell = 0; cell < weights.Length; cell++)
        {
            if (problem.Open[cell])
            {
                double kept = bound is null ? 1 : (double)(cutoff - bound.With(new Pair(cell / problem.Size, cell % problem.Size))) / (cutoff - bound.Value);
                weights[cell] = kept > 0 ? kept * kept * kept : 0;
            }
        }

        return weights;
    }

    public static double[] WeightsFrom(PairList pairs, double[] marginals)
    {
        var weights = new double[pairs.Size * pairs.Size];
        for (int a = 0; a < pairs.Count; a++)
        {
            weights[(pairs.Facility[a] * pairs.Size) + pairs.Location[a]] = marginals[a];
        }

        return weights;
    }

    /// <summary>The lines that differ under symmetry, best first: weight concentrated on few pairs, and few children.</summary>
    [MethodImpl(Simd.Hot)]
    public List<Line> Rank(double[] weights)
    {
        var scored = new List<(double Score, Line Line)>();
        for (int t = 0; t < 2 * problem.Size; t++)
        {
            var line = new Line(t >= problem.Size, t % problem.Size);
            if ((line.IsLocation ? ofLocations : ofFacilities).Orbit[line.Index] != line.Index)
            {
                continue;
            }

            (double sum, double squares) = (0, 0);
            for (int other = 0; other < problem.Size; other++)
            {
                double weight = weights[problem.IndexOf(line.At(other))];
                (sum, squares) = (sum + weight, squares + Math.Pow(weight, Power));
            }

            bool dummy = !line.IsLocation && problem.Facilities[line.Index] >= problem.Instance.Facilities;
            scored.Add((dummy ? -1 : squares / Math.Pow(Math.Max(sum, 1e-9), Power) / Math.Pow(Math.Max(Children(line).Count, 1e-9), CountPower), line));
        }

        return [.. scored.OrderByDescending(entry => entry.Score).Select(entry => entry.Line)];
    }

    /// <summary>The line's children, heaviest first.</summary>
    public Split Split(Line line, double[] weights) => new(
        line,
        [.. Children(line).OrderByDescending(other => weights[problem.IndexOf(line.At(other))])],
        (line.IsLocation ? ofFacilities : ofLocations).Generators);

    /// <summary>The least member of each orbit whose pairs are all open. If one is discarded, its equals are no better.</summary>
    [MethodImpl(Simd.Hot)]
    private List<int> Children(Line line)
    {
        int[] orbit = (line.IsLocation ? ofFacilities : ofLocations).Orbit;
        Span<bool> fallen = stackalloc bool[problem.Size];
        for (int other = 0; other < problem.Size; other++)
        {
            fallen[orbit[other]] |= !problem.Open[problem.IndexOf(line.At(other))];
        }

        var children = new List<int>();
        for (int other = 0; other < problem.Size; other++)
        {
            if (orbit[other] == other && !fallen[other])
            {
                children.Add(other);
            }
        }

        return children;
    }
}
