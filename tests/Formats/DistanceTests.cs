using static QapBnB.Tests.Reading;

namespace QapBnB.Tests;

/// <summary>Tables of distances with gaps, and tables of points.</summary>
public class DistanceTests
{
    private const string Full = "0 1 5 / 1 0 4 / 5 4 0";

    [Theory]
    [InlineData(",P,Q,R\nP,-,,\nQ,1,-,\nR,5,4,-\n")]
    [InlineData(",P,Q,R\nP,0,1,\nQ,,0,4\nR,5,,0\n")]
    [InlineData(",P,Q\nQ,1,\nR,5,4\n")]
    [InlineData(",Q,R\nP,1,5\nQ,,4\n")]
    [InlineData("0,1,5\n,0,4\n,,0\n")]
    [InlineData(",,\n1,,\n5,4,\n")]
    [InlineData("from,to,trips,distance\nP,Q,9,1\nR,P,9,5\nQ,R,9,4\nR,Q,9,\nP,Q,9,1\n")]
    [InlineData("[[0, 1, 5], [null, 0, 4], [null, null, 0]]")]
    [InlineData("""[{"src": 1, "dst": 2, "km": 1}, {"src": 1, "dst": 3, "km": 5}, {"src": 2, "dst": 3, "km": 4}]""")]
    public void A_distance_given_one_way_holds_both_ways(string text) => Assert.Equal(Full, Distances(text));

    [Theory]
    [InlineData("0,1,5\n2,0,4\n,3,0\n", "0 1 5 / 2 0 4 / 5 3 0")]
    [InlineData("0,0,5\n,0,4\n,,0\n", "0 0 5 / 0 0 4 / 5 4 0")]
    [InlineData("[[0, 1, 5], [0, 0, 4], [0, 0, 0]]", "0 1 5 / 0 0 4 / 0 0 0")]
    public void What_is_written_stays(string text, string distances) => Assert.Equal(distances, Distances(text));

    [Theory]
    [InlineData("0,1,5\n0,0,4\n0,0,0\n")]
    [InlineData("0,1,0\n0,0,4\n5,0,0\n")]
    [InlineData("0,1,5\n,0,4\n0,,0\n")]
    [InlineData("from,to,distance\nP,Q,1\nP,R,5\nQ,R,4\nQ,P,0\nR,P,0\nR,Q,0\n")]
    public void Zeros_for_every_way_back_are_ambiguous(string text)
    {
        Assert.Contains("one way only", Refusal(() => Distances(text)));
        Assert.Equal(Full, Distances(text, new() { MissingDistances = MissingDistances.Mirror }));
    }

    [Theory]
    [InlineData("from,to,length\nP,Q,1\nR,Q,4\n", Full)]
    [InlineData("0,1,0\n1,0,4\n0,4,0\n", Full)]
    [InlineData("0,1,0\n0,0,4\n0,0,0\n", Full)]
    [InlineData("[[0, 1, 0], [1, 0, 4], [0, 4, 0]]", Full)]
    [InlineData("source,target\n0,1\n1,2\n", "0 1 2 / 1 0 1 / 2 1 0")]
    [InlineData("P,Q,1\nQ,P,2\nQ,R,0.1\n", "0 1 1.1 / 2 0 0.1 / 2.1 0.1 0")]
    [InlineData("P,Q,0\nQ,R,4\n", "0 0 4 / 0 0 4 / 4 4 0")]
    [InlineData("P,Q,1\nQ,R,4\nP,R,9\n", "0 1 9 / 1 0 4 / 9 4 0")]
    public void Links_give_shortest_paths(string text, string distances) =>
        Assert.Equal(distances, Distances(text, Paths));

    [Theory]
    [InlineData("P,Q,1\nR,S,1\n", "no links lead from \"P\" to \"R\"")]
    [InlineData("P,Q,-1\nQ,R,1\n", "is negative")]
    [InlineData("0,1,,0\n1,0,1,\n,1,0,1\n0,,1,0\n", "a link without length or no link")]
    public void Doubtful_links_are_refused(string text, string message) =>
        Assert.Contains(message, Refusal(() => Distances(text, Paths)));

    [Theory]
    [InlineData("0,1,\n0,0,4\n0,0,0\n", "no distance between location 1 and location 3")]
    [InlineData("1,,\n5,4,\n9,8,4\n", "blank cells hide")]
    [InlineData("P,,,,\nQ,1,,,\nR,5,4,,\nS,9,8,4,\n", "blank cells hide")]
    [InlineData("P,Q,1\nP,Q,2\n", "appears twice")]
    public void Doubtful_distances_are_refused(string text, string message) =>
        Assert.Contains(message, Refusal(() => Distances(text, new() { MissingDistances = MissingDistances.Mirror })));

    [Fact]
    public void Only_locations_need_distances()
    {
        Assert.Equal("0 4 / 4 0", Distances("P,Q,1\nQ,R,4\n", new() { Locations = "q,3" }));
        Assert.Contains(
            "no location matches \"S*\"", Refusal(() => Distances("P,Q,1\n", new() { Locations = "P,S*" })));
    }

    [Theory]
    [InlineData("name,x,y\nP,0,0\nQ,3,4\n", Metric.Manhattan, null, "7")]
    [InlineData("Y (m);Room;X (m)\n0;P;0\n4;Q;3\n", Metric.Euclidean, null, "5")]
    [InlineData("0,0\n1,1\n", Metric.Euclidean, null, "1.4142135623731")]
    [InlineData("id,x,y,z\n1,0,0,0\n2,1,1,2.5\n", Metric.Manhattan, null, "4.5")]
    [InlineData("name,x,y,z,floor\nP,0,0,0,0\nQ,1,1,3,1\n", Metric.Manhattan, null, "5")]
    [InlineData("name,x,y,level,notes\nP,0,0,2,damp\nQ,1,1,2\n", Metric.Manhattan, null, "2")]
    [InlineData("id,name,x,y\n1,P,0,0\n2,Q,0,0\n", Metric.Manhattan, null, "0")]
    [InlineData("Storey,name,x,y\n-1,P,0,0\n1,Q,3,0\n", Metric.Euclidean, 2, "5")]
    [InlineData("room,east,north,Floor no.\nP,0,0,0\nQ,1,1,1\n", Metric.Manhattan, 10, "12")]
    [InlineData("""[{"x": 0, "y": 0, "floor": 0}, {"x": 1, "y": 1, "floor": 1}]""", Metric.Manhattan, 3, "5")]
    public void Points_are_measured_by_the_metric(string points, Metric metric, int? floorHeight, string distance) =>
        Assert.Equal(
            $"0 {distance} / {distance} 0", Distances(points, new() { Metric = metric, FloorHeight = floorHeight }));

    [Theory]
    [InlineData("name,x\nP,0\nQ,3\n", null, "a column y")]
    [InlineData("name,x,y,level\nP,0,0,0\nQ,3,0,1\n", null, "the column \"level\" puts the points on several floors")]
    [InlineData(
        "name,x,y,Etage\nP,0,0,EG\nQ,0,0.0,OG\n", null, "\"P\" and \"Q\" lie at one point, but the column \"Etage\"")]
    [InlineData("x,y,height\n0,0,0\n0,0,4\n", null, "the column \"height\" tells them apart")]
    [InlineData("name,east,north,area\nP,0,0,20\nQ,3,0,30\n", null, "head its columns name, x, y")]
    [InlineData("name,lat,lon\nP,50,8\nQ,51,9\n", null, "project them")]
    [InlineData("name,x,y\nP,0,0\nQ,3,4\nTotal,3,4\n", null, "a total is no point")]
    [InlineData("name,x,y\nP,0,0\nQ,3,4\n", 3, "needs a column headed floor")]
    [InlineData("name,x,y,floor\nP,0,0,G\nQ,3,4,1\n", 3, "\"G\" is not a number")]
    [InlineData("name,x,y,floor\nP,0,0,0\nQ,3,4,1\n", -3, "the floor height must be from 0")]
    public void Doubtful_points_are_refused(string points, int? floorHeight, string message) =>
        Assert.Contains(message, Refusal(() => Distances(points, Manhattan with { FloorHeight = floorHeight })));

    [Fact]
    public void Points_need_a_metric() =>
        Assert.Contains("Metric.Manhattan", Refusal(() => Distances("name,x,y\nP,0,0\nQ,3,4\n")));
}
