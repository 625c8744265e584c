using QapBnB.Heuristics;
using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>
/// The solver's measured constants. They change how long a search takes, never whether its result is true. Each part
/// is declared beside the code that reads it, with the reason for each default. The benchmark overrides them by name.
/// </summary>
internal sealed record Tuning
{
    public static Tuning Default { get; } = new();

    public RelaxationTuning Relaxation { get; init; } = new();

    public GilmoreLawlerTuning GilmoreLawler { get; init; } = new();

    public SymmetryTuning Symmetry { get; init; } = new();

    public BudgetTuning Budget { get; init; } = new();

    public ForecastTuning Forecast { get; init; } = new();

    public GroupTuning Groups { get; init; } = new();

    public ImproverTuning Improver { get; init; } = new();

    public MemeticTuning Memetic { get; init; } = new();

    public RankOneTuning RankOne { get; init; } = new();

    public RootBoundTuning RootBound { get; init; } = new();
}
