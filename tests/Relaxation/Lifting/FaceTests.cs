using QapBnB.Numerics;
using QapBnB.Relaxation;
using static QapBnB.Tests.MatrixChecks;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public class FaceTests
{
    private const int Size = 6;

    private readonly PairList pairs = new(Relaxing.Root("restricted", Size));

    [Fact]
    public void The_face_projector_matches_MathNet_with_pairs_missing()
    {
        Dense<double> columns = From<double>(Matrix.Build.DenseIdentity(pairs.Padded));
        Face<double>.Unscaled(pairs, default).Project(columns);
        Matrix centredLines = Incidence(pairs.Count, 2 * Size) - (1.0 / Size);
        Matrix span = centredLines.Svd().U.SubMatrix(0, pairs.Count, 0, (2 * Size) - 2);
        Matrix expected = Matrix.Build.DenseIdentity(pairs.Count) - (span * span.Transpose());
        AssertClose(expected, To(columns).SubMatrix(0, pairs.Count, 0, pairs.Count), 1e-10);
    }

    /// <summary>On many locations the kernel stays in factors. Traded matrices merge the locations.</summary>
    [Theory]
    [InlineData(2, 3, false)]
    [InlineData(7, 10, false)]
    [InlineData(7, 10, true)]
    public void With_twins_merged_it_matches_MathNet_too(int rows, int columns, bool mergesLocations)
    {
        Problem grid = Grids.Make(3, rows, columns, 1).Forbid(1, 4);
        var padded = new decimal[rows * columns, rows * columns];
        (padded[0, 1], padded[1, 2]) = (1, 2);
        Problem problem = mergesLocations ? Problem.Create(grid.GetDistance(), padded) : grid;
        Subproblem root = Subproblem.Root(problem.Instance);
        var merged = new PairList(root, null, Twins.Find(root));
        Assert.Equal((mergesLocations, 4 + merged.Size), (merged.Twins.OfLocations, merged.MergedLines.LineCount));

        var face = Face<double>.Unscaled(merged, default);
        Dense<double> projector = From<double>(Matrix.Build.DenseIdentity(merged.Padded));
        face.Project(projector);

        // Each line's sum over its uses must be the same as the first's.
        double Entry(int a, int line) => merged.Facility[a] == line || merged.Location[a] == line - merged.Size
            ? Math.Sqrt(merged.Copies(a)) / merged.LineUses[line]
            : 0;
        int[] heads = [.. merged.HeadLines.Distinct()];
        Matrix normals = Matrix.Build.Dense(
            merged.Count, heads.Length - 2, (a, t) => Entry(a, heads[t + 1]) - Entry(a, heads[0]));
        Matrix span = normals.QR().Q;
        Matrix expected = Matrix.Build.DenseIdentity(merged.Count) - (span * span.Transpose());
        AssertClose(expected, To(projector).SubMatrix(0, merged.Count, 0, merged.Count), 1e-8);
    }

    [Fact]
    public void The_line_multipliers_shed_any_error_that_they_carry()
    {
        var face = Face<float>.Unscaled(pairs, default);
        var multipliers = new LineMultipliers<float>(face);
        multipliers.Load();
        var random = new Random(1);
        for (int line = 0; line < 2 * Size; line++)
        {
            for (int a = 0; a < pairs.Count; a++)
            {
                multipliers.ByLine[line, a] = multipliers.Terms.ByPair.Row(a)[line] = random.NextSingle();
            }
        }

        Matrix half = Matrix.Build.Dense(
            pairs.Padded, pairs.Padded, (a, b) => Math.Max(a, b) < pairs.Count ? random.NextDouble() : 0);
        Matrix whole = half + half.Transpose();
        Matrix Rest()
        {
            Matrix terms = Incidence(pairs.Padded, face.PaddedLines) * To(multipliers.ByLine);
            return whole - terms - terms.Transpose();
        }

        // The first call takes out what lies along the lines' uses, and the second what that had put into the rest.
        multipliers.Update(From<float>(Rest()));
        multipliers.Update(From<float>(Rest()));
        Dense<float> projector = From<float>(Matrix.Build.DenseIdentity(pairs.Padded));
        face.Project(projector);
        AssertClose(To(projector) * whole * To(projector), Rest(), 1e-5);
    }

    private Matrix Incidence(int rows, int lines) => Matrix.Build.Dense(rows, lines, (a, line) =>
        a < pairs.Count && (pairs.Facility[a] == line || pairs.Location[a] == line - Size) ? 1 : 0);
}
