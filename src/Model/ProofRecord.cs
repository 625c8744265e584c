namespace QapBnB.Model;

/// <summary>One record of a proof. The header comes first and the claim last.</summary>
internal abstract record ProofRecord;

/// <summary>Names the instance that the proof is about.</summary>
internal sealed record ProofHeader(string Fingerprint) : ProofRecord;

/// <summary>
/// What was done at the node that these pairs fix. Unless it is closed, exhausted or split, it stays open with a
/// better bound.
/// </summary>
internal sealed record NodeRecord(Pair[] Path, bool Closed, Evidence Evidence) : ProofRecord;

/// <summary>The assignment, which may be empty, costs this, and none costs less than the bound.</summary>
internal sealed record Claim(int[] Assignment, long Cost, long Bound) : ProofRecord
{
    public Ranking? Ranking { get; init; }
}

/// <summary>The least costs after that of a claim's own assignment.</summary>
/// <param name="Alternatives">Assignments, dummies included, in strictly rising order of cost.</param>
/// <param name="Bound">Whatever costs less has the cost of the claim's assignment or of an alternative.</param>
internal sealed record Ranking(IReadOnlyList<(int[] Assignment, long Cost)> Alternatives, long Bound);
