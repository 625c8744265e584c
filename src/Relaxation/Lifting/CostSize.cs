namespace QapBnB.Relaxation;

/// <summary>How large the costs are that decide a node.</summary>
/// <param name="Norm">That of L on the face, with no entry above the cap. Penalties follow it.</param>
/// <param name="Cap">An entry of L above this only keeps its entry of Y at zero, however large it is.</param>
internal sealed record CostSize(double Norm, double Cap);
