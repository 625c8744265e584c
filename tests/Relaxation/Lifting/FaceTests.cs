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
