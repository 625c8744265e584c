using MathNet.Numerics.LinearAlgebra;
using QapBnB.Model;

namespace QapBnB.Relaxation.Reference;

/// <summary>A saved iterate of <see cref="ReferenceAdmm"/>. Z times the scale is in the problem's units.</summary>
internal sealed class ReferenceWarmStart(Subproblem ancestor, Matrix<double> y, Matrix<double> z, double scale)
    : WarmStart
{
    public override long Bytes => 2L * sizeof(double) * z.RowCount * z.RowCount;

    /// <summary>Z becomes T'ZT, where T lifts a descendant's (1, x) to the ancestor's; Y becomes a submatrix.</summary>
    public void Restrict(Subproblem problem, ReferenceAdmm target)
    {
        // The ancestor's indices that each of the descendant's stands for. The newly fixed pairs join index 0.
        int m = problem.Size;
        var sources = new int[(m * m) + 1][];
        sources[0] = [0, .. problem.Fixed[ancestor.Fixed.Length..].Select(IndexOf)];
        for (int cell = 0; cell < m * m; cell++)
        {
            sources[1 + cell] = [IndexOf(problem.Global(new Pair(cell / m, cell % m)))];
        }

        target.StartFrom(
            (a, b) => y[sources[a][0], sources[b][0]],
            (a, b) => scale * sources[a].Sum(row => sources[b].Sum(column => z[row, column])));
    }

    private int IndexOf(Pair global)
    {
        int facility = Array.IndexOf(ancestor.Facilities, global.Facility);
        int location = Array.IndexOf(ancestor.Locations, global.Location);
        return 1 + ancestor.IndexOf(new Pair(facility, location));
    }
}
