using CsCheck;

namespace QapBnB.Tests;

/// <summary>Finding facilities and locations by name, leaving some out, and filling in their distances.</summary>
public class LocationTests
{
    private static readonly int[,] Flow = { { 0, 1 }, { 0, 0 } };
    private static readonly int[,] Chain = { { 0, 1, 0, 0 }, { 0, 0, 2, 0 }, { 0, 0, 0, 4 }, { 0, 0, 0, 0 } };

    private static Problem Named =>
        Problem.Create(Flow, Chain).WithNames(["a", "A"], ["Hall, west", "Hall 2", "1", "*"]);

    [Theory]
    [InlineData(" hall  2", 1)]
    [InlineData("1", 2)]
    [InlineData("4", 3)]
    public void A_name_wins_over_a_number(string text, int index) => Assert.Equal(index, Named.LocationIndex(text));

    [Fact]
    public void Case_counts_where_it_tells_names_apart() =>
        Assert.Equal((0, 1), (Named.FacilityIndex("a"), Named.FacilityIndex("A")));

    [Theory]
    [InlineData("h*", "0 1")]
    [InlineData("\"*\", Hall, west,*l*2", "0 1 3")]
    [InlineData("**", "0 1 2 3")]
    public void A_list_holds_names_numbers_and_patterns(string list, string indices) =>
        Assert.Equal(indices, string.Join(' ', Named.LocationIndices(list)));

    [Fact]
    public void Junctions_leave_the_problem_with_their_pairs()
    {
        Problem all = Problem.Create(Flow, Chain, new[,] { { 1, 2, 3, 4 }, { 5, 6, 7, 8 } })
            .WithMissingDistances(MissingDistances.Paths).Fix(0, 3).Forbid(1, 1).Forbid(1, 2);
        Problem some = all.WithLocations([3, 0, 2]);
        Assert.Equal(["1", "3", "4"], some.LocationNames);
        Assert.Equal(new decimal[,] { { 0, 3, 7 }, { 3, 0, 4 }, { 7, 4, 0 } }, some.GetDistance());
        Assert.Equal(new decimal[,] { { 1, 3, 4 }, { 5, 7, 8 } }, some.GetLinear());
        Assert.Equal([(0, 2)], some.FixedPairs);
        Assert.Equal([(1, 1)], some.ForbiddenPairs);
        Assert.Contains("is a junction", Assert.Throws<InputException>(() => some.LocationIndex("2")).Message);
        Assert.Contains("is fixed", Assert.Throws<InputException>(() => all.WithLocations([0, 1])).Message);
    }

    [Fact]
    public void A_copy_of_a_matrix_cannot_change_the_problem()
    {
        Problem problem = Named;
        problem.GetFlow()[0, 1] = 9;
        problem.GetDistance()[0, 1] = 9;
        Assert.Equal(1, problem.Evaluate([0, 1]));
    }

    [Fact]
    public void Shortest_paths_are_those_of_Floyd_and_Warshall()
    {
        const int Size = 7;

        // The last digit is beyond a double.
        Gen<decimal?> length = Gen.Select(
            Gen.Int[-6, 4], Gen.Int[0, 3], (whole, tiny) => whole < 0 ? null : (decimal?)(whole + (tiny * 1e-20m)));
        length.Array2D[Size, Size].Holds(200, links =>
        {
            var paths = new ShortestPaths(links);
            decimal?[,] best = Matrices.Build(Size, Size, (from, to) => from == to ? 0 : links[from, to]);
            for (int via = 0; via < Size; via++)
            {
                decimal?[,] known = best;
                best = Matrices.Build(
                    Size, Size, (from, to) => new[] { known[from, to], known[from, via] + known[via, to] }.Min());
            }

            Assert.Equal(best.Cast<decimal?>(), Enumerable.Range(0, Size).SelectMany(paths.From));
        });
    }
}
