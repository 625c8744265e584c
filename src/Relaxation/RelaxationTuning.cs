using QapBnB.Relaxation.Reference;

namespace QapBnB.Relaxation;

/// <summary>
/// The relaxation's measured constants. They change how soon a bound is reached and how high it gets, never whether
/// it is true. Each part is declared beside the code that reads it.
/// </summary>
internal sealed record RelaxationTuning
{
    public static RelaxationTuning Default { get; } = new();

    public AdmmTuning Admm { get; init; } = new();

    public FactorTuning Factor { get; init; } = new();

    public ScalingTuning Scaling { get; init; } = new();

    public ReductionTuning Reduction { get; init; } = new();

    public EstimateTuning Estimate { get; init; } = new();

    public RegionTuning Regions { get; init; } = new();

    public CutTuning Cuts { get; init; } = new();

    public WarmStartTuning WarmStarts { get; init; } = new();

    public PruningTuning Pruning { get; init; } = new();

    public SharpeningTuning Sharpening { get; init; } = new();

    public FastRelaxerTuning Fast { get; init; } = new();

    public DescentTuning Descent { get; init; } = new();

    public PartsTuning Parts { get; init; } = new();

    public RootRelaxerTuning Root { get; init; } = new();

    public ReferenceTuning Reference { get; init; } = new();
}
