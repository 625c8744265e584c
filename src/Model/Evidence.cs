namespace QapBnB.Model;

/// <summary>Classes of twins on one side, each named by one of its members, the head.</summary>
/// <param name="OfLocations">Whether the twins are locations.</param>
/// <param name="Heads">The head of each free facility or location.</param>
internal sealed record TwinClasses(bool OfLocations, int[] Heads);

/// <summary>
/// What comes off twice the cost of two pairs before it is scaled: an entry for their facilities, and one for their
/// locations. Every assignment loses the sum of both tables. They are m by m, and alike for twins.
/// </summary>
internal sealed record PairConstants(long[] OfFacilities, long[] OfLocations);

/// <summary>
/// The integers behind a relaxation bound. Both tables have one row per open pair, in row-major order of the
/// subproblem. The bound holds whatever they contain; docs/proof.md gives the argument, and the limit on each number.
/// </summary>
/// <param name="Exponent">Twice the cost is multiplied by 2 to this power, and rounded down.</param>
/// <param name="Rank">The number of columns of <paramref name="Factor"/>.</param>
/// <param name="Factor">W, of which WW' is subtracted.</param>
/// <param name="LineExponent">The entries of U are in units of 2 to this power.</param>
/// <param name="LineMultipliers">
/// U, with a column per facility and then per location. It moves cost between the entries (a, b) and (b, a).
/// </param>
/// <param name="Cuts">The inequalities that are added in.</param>
internal sealed record Witness(
    int Exponent, int Rank, int[] Factor, int LineExponent, int[] LineMultipliers, CutSet Cuts)
{
    /// <summary>
    /// The twins that stay merged, if any. Only heads then have pairs and columns of U, and a head's pair is open if
    /// that of any member is. Each cut stands for its mean over all ways to permute the twins.
    /// </summary>
    public TwinClasses? Twins { get; init; }

    public PairConstants? Constants { get; init; }
}

/// <summary>
/// One side of an eigenvalue bound: a symmetric matrix, nearly as a sum of integer vectors' squares. The bound holds
/// whatever the numbers are, if no product of a flow's value and a distance's is below the sum of their duals.
/// </summary>
/// <param name="Offset">Comes off each entry of the matrix plus its transpose, off the diagonal.</param>
/// <param name="Exponent">What is left is multiplied by 2 to this power.</param>
/// <param name="Vectors">A row per element, and a column per vector.</param>
/// <param name="Values">The weight of each vector's square.</param>
/// <param name="Duals">One per vector.</param>
/// <param name="RestLines">x, where x[i] + x[k] is about what the weighted squares leave of entry (i, k).</param>
/// <param name="GramLines">x, where x[i] + x[k] is about the scalar product of the vectors' rows i and k.</param>
internal sealed record Spectrum(
    long Offset, int Exponent, int[] Vectors, int[] Values, long[] Duals, long[] RestLines, long[] GramLines);

/// <summary>The integers behind a projected eigenvalue bound; docs/proof.md gives the argument.</summary>
/// <param name="Exponent">Four times the cost is multiplied by 2 to this power, and rounded down.</param>
/// <param name="Flow">Of the flows.</param>
/// <param name="Distance">Of the distances.</param>
internal sealed record Spectra(int Exponent, Spectrum Flow, Spectrum Distance);

/// <summary>
/// With s = 1 for an owner placed inside the region and -1 outside it, a s(i)s(j) + b s(i)s(k) + c s(j)s(k) &gt;= -1.
/// The owners i &lt; j &lt; k are facilities if the region is a set of locations, and the other way round.
/// </summary>
internal readonly record struct Triangle(int Region, int I, int J, int K, int Kind)
{
    /// <summary>The signs a, b and c of each of the four kinds; their product is 1.</summary>
    public static (int A, int B, int C) Signs(int kind)
    {
        int b = (kind & 1) == 0 ? 1 : -1;
        int c = (kind & 2) == 0 ? 1 : -1;
        return (b * c, b, c);
    }
}

/// <summary>
/// With s as for a <see cref="Triangle"/>, it adds w (1 - (sum of b s + Offset)^2). That is never positive, because the
/// number of members plus the offset is odd.
/// </summary>
/// <param name="Region">Its place in the list of regions.</param>
/// <param name="Members">Each is b (owner + 1), with the sign b = 1 or -1.</param>
/// <param name="Offset">The coefficient of the constant 1.</param>
/// <param name="Weight">w.</param>
internal sealed record OddCut(int Region, int[] Members, int Offset, long Weight);

/// <summary>Regions, each with a flag per free element, and inequalities on them with half their multipliers.</summary>
internal sealed record CutSet(
    bool OfLocations, bool[][] Regions, IReadOnlyList<(Triangle Triangle, long Weight)> Inequalities)
{
    public static CutSet None { get; } = new(false, [], []);

    public IReadOnlyList<OddCut> OddCuts { get; init; } = [];
}

/// <summary>One exact bound of a node, and the pairs that it discards, in the subproblem's numbers.</summary>
/// <param name="Witness">Null unless the bound is the relaxation's.</param>
/// <param name="Duals">Duals of the outer assignment problem: one per facility, then one per location.</param>
/// <param name="Discards">Pairs whose reduced cost lifts the bound to the cutoff.</param>
internal sealed record BoundStep(Witness? Witness, long[] Duals, Pair[] Discards)
{
    /// <summary>Those of an eigenvalue bound. A step without them and without a witness is Gilmore-Lawler's.</summary>
    public Spectra? Spectra { get; init; }

    /// <summary>
    /// Not negative, and in the leaders' units. It is added to the leader of each pair that is a move, and comes off
    /// the bound once for each move that the fixed pairs leave.
    /// </summary>
    public long MoveMultiplier { get; init; }
}

/// <summary>
/// A search that left nothing below <paramref name="Threshold"/>, except where at most one facility that is no dummy
/// was still free. The checker lists those costs itself.
/// </summary>
/// <param name="Threshold">The cutoff when the search ended.</param>
/// <param name="Script">
/// Its branchings, depth first: the line (a facility, or the size plus a location), then for each child that was itself
/// branched its other index plus 1 and its own script, then 0. Empty if the first bound sufficed.
/// </param>
internal sealed record Exhaustion(long Threshold, int[] Script)
{
    /// <summary>Whether its nodes were bounded by what the moves left can save, and not by Gilmore-Lawler.</summary>
    public bool ByMoves { get; init; }
}

/// <summary>
/// The last child of a split, which fixes no pair: the node, without the pairs of the split's line that are not
/// members. A symmetry never excuses a pair by taking it to a member, so the members are whole orbits.
/// </summary>
/// <param name="Members">The other index of each pair that the line keeps.</param>
/// <param name="Symmetries">
/// Relabellings of the line's own side. Each line in the orbit of the split's line keeps only the members too.
/// </param>
internal sealed record ChildGroup(int[] Members, IReadOnlyList<int[]> Symmetries);

/// <summary>
/// Each pair of the line is a member of the group, or in the orbit of a child or of a pair that is not open.
/// </summary>
/// <param name="Line">The line, in the subproblem's numbers.</param>
/// <param name="Children">Each child's other index.</param>
/// <param name="Symmetries">Relabellings of the other side.</param>
internal sealed record Split(Line Line, int[] Children, IReadOnlyList<int[]> Symmetries)
{
    public ChildGroup? Group { get; init; }
}

/// <summary>All that a checker needs to confirm what was done at one node.</summary>
internal sealed record Evidence(IReadOnlyList<BoundStep> Steps, Exhaustion? Exhaustion, Split? Split);
