using QapBnB.Numerics;

namespace QapBnB.Tests;

/// <summary>
/// A run that sets QAPBNB_EXPECT_CHECKED=1 must have the checks on, and any other must have them off.
/// </summary>
[Trait("Path", "Checked")]
public class CheckedBuildTests
{
    /// <summary>Each stays inside its matrix's storage, so it is harmless where it goes unchecked.</summary>
    private static readonly Dictionary<string, Action<Dense<float>>> Slips = new()
    {
        ["row"] = matrix => _ = matrix[8, 0],
        ["column"] = matrix => _ = matrix[0, 8],
        ["negative column"] = matrix => _ = matrix[1, -1],
        ["row span"] = matrix => matrix.Row(8),
        ["slice"] = matrix => matrix.Slice(0, 4, 8, 5),
        ["block"] = matrix => _ = matrix.Slice(0, 0, 2, 2)[2, 0],
        ["kernel"] = matrix => Transposition.Copy(new Dense<float>(8, 8).All, matrix.ColumnRange(0, 7)),
    };

    public static TheoryData<string> Names => [.. Slips.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void An_access_out_of_bounds_is_caught_exactly_when_the_checked_build_is_expected(string slip)
    {
        bool expected = Environment.GetEnvironmentVariable("QAPBNB_EXPECT_CHECKED") == "1";
        Exception error = Record.Exception(() => Slips[slip](new Dense<float>(8, 8)));
        Assert.Equal(expected, error is ArgumentException);
    }
}
