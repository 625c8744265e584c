namespace QapBnB.Tests;

/// <summary>
/// Each file makes an entry of M, or a leader, add up to 2^63 - 1 without an overflow. A checker that takes this for
/// "no assignment" confirms the optimum 76, or infeasibility, of a problem whose optimum is 30.
/// </summary>
[Trait("Path", "Installed")]
public class ForgedFileTests
{
    private static readonly string Small = Places.Fixture("forged/small.dat");

    [Theory]
    [InlineData("entry-optimal.proof")]
    [InlineData("entry-infeasible.proof")]
    [InlineData("leader-optimal.proof")]
    public void A_forged_proof_is_rejected(string name)
    {
        string proof = Places.Fixture($"forged/{name}");
        const string Reason = "record 1: a witness's exponent is out of range.";
        Assert.Equal(Reason, Forger.Verify(ProblemFile.Read(Small).Instance, File.ReadAllBytes(proof)).Reason);

        Outcome run = Running.Tool("verify", Small, "--proof", proof, "--json");
        Assert.Equal(1, run.Code);
        Assert.False(run.Json.GetProperty("valid").GetBoolean());
        Assert.EndsWith(Reason, run.Json.GetProperty("reason").GetString());
    }

    [Fact]
    public void The_honest_proof_of_that_problem_holds()
    {
        using var scratch = new Scratch();
        Assert.Equal(30, Running.Tool("solve", Small, "--proof", scratch["proof"], "--json")["objective"]);
        Outcome run = Running.Tool("verify", Small, "--proof", scratch["proof"], "--json");
        Assert.Equal(("optimal", 30), (run.Json.GetProperty("proves").GetString(), run["bound"]));
    }
}
