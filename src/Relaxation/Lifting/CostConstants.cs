namespace QapBnB.Relaxation;

/// <summary>
/// Constants that leave Q(a, b) - A[i, k] - B[j, l] of the entry of Q = 2L between the pairs a = (i, j) and b = (k, l),
/// also for a = b. Over any assignment they add up to the sum of all of A and B. Both are symmetric, m by m in the
/// subproblem's numbers, and alike for twins.
/// </summary>
/// <param name="OfFacilities">A.</param>
/// <param name="OfLocations">B.</param>
/// <param name="Lowest">No entry between open pairs that an assignment can hold together is left below this.</param>
internal sealed record CostConstants(long[] OfFacilities, long[] OfLocations, long Lowest);
