using QapBnB.Proof;

namespace QapBnB.Tests;

/// <summary>The checker as a search uses it: a record at a time, stopped and started again.</summary>
public class CheckerStateTests
{
    private static readonly Lazy<Recording> Run =
        new(() => new Recording(Generator.Make("symmetric", 7, 3), Recording.Grouping()));

    private static Instance Instance => Run.Value.Problem.Instance;

    private static Claim Claim => new(Run.Value.End.Best.Assignment, Run.Value.End.Best.Cost, Run.Value.End.Best.Cost);

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_checker_goes_on_from_the_state_of_another(int threads)
    {
        var checker = new Checker(Instance, threads);
        NodeRecord[] records = Records();
        Assert.InRange(records.Length, 10, int.MaxValue);
        Assert.Throws<InvalidDataException>(() => new Checker(Instance, threads, checker.Export()).Finish(Claim));
        foreach (NodeRecord[] part in records.Chunk(4))
        {
            checker = new Checker(Instance, threads, checker.Export());
            Array.ForEach(part, checker.Take);
        }

        checker.Finish(Claim);
        Assert.Equal(records.Length, checker.Confirmed);
        Assert.All(checker.Export().Open, node => Assert.InRange(node.Bound, Claim.Bound, long.MaxValue));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void After_a_false_record_every_call_fails_and_names_it(int threads)
    {
        var checker = new Checker(Instance, threads);
        NodeRecord[] records = Records();
        Evidence honest = records[4].Evidence;
        BoundStep raised =
            honest.Steps[0] with { Duals = [.. honest.Steps[0].Duals.Select(dual => dual + (1L << 40))] };
        records[4] = records[4] with { Evidence = honest with { Steps = [raised] } };
        Action[] calls = [() => Array.ForEach([.. records, records[0]], checker.Take), () => checker.Export()];
        foreach (Action call in calls.Append(() => checker.Finish(Claim)))
        {
            Assert.StartsWith("record 5: the witness does not", Assert.Throws<InvalidDataException>(call).Message);
        }
    }

    private static NodeRecord[] Records() =>
    [
        .. Run.Value.Nodes
            .Select(node => ProofFormat.Encode(new NodeRecord(node.Report.Fixed, true, node.Report.Evidence)))
            .Select(bytes => ProofFormat.Decode(bytes, Instance.Size)),
    ];
}
