namespace QapBnB.BranchAndBound;

/// <summary>The numbers that steer a search. No value of them can make a result wrong, only slower.</summary>
internal sealed record Tuning;
