namespace QapBnB.Numerics;

/// <summary>
/// A team for each worker of a search, all on one <see cref="HelperPool"/>. Cores that have no node of their own help
/// inside the kernels of those that do. With T cores there are fewer than T helpers, and the teams' capacities, which
/// set their scratch space, add up to at most T + max(T, 4 per worker).
/// </summary>
internal sealed class TeamSet : IDisposable
{
    /// <summary>
    /// Below the root, few nodes are open only for a moment: after the first branching, and at the end. So a team there
    /// keeps scratch space for this many members, unless its even part of the cores is more.
    /// </summary>
    private const int LeastCapacity = 4;

    private readonly HelperPool helpers;
    private readonly Team[] teams;
    private readonly int cores;

    public TeamSet(int workers, int cores, CancellationToken cancellation)
    {
        this.cores = cores;
        helpers = new HelperPool(cores - 1);
        teams = new Team[workers];
        for (int worker = 0; worker < workers; worker++)
        {
            teams[worker] = new Team(CapacityOf(worker, workers, cores), helpers, cancellation);
        }
    }

    /// <summary>How many helper threads have been started.</summary>
    public int HelpersStarted => helpers.Started;

    public Team this[int worker] => teams[worker];

    /// <summary>The capacity of a worker's team. Worker 0 takes the root, where all cores may help.</summary>
    public static int CapacityOf(int worker, int workers, int cores) =>
        worker == 0 ? cores : Math.Min(cores, Math.Max(LeastCapacity, cores / workers));

    /// <summary>Divides the cores evenly among the workers that this many nodes keep busy.</summary>
    public void DivideAmong(int nodes)
    {
        int width = cores / Math.Clamp(nodes, 1, teams.Length);
        foreach (Team team in teams)
        {
            team.Width = width;
        }
    }

    /// <summary>Ends the helpers. No team may run a kernel any more.</summary>
    public void Dispose()
    {
        Array.ForEach(teams, team => team.Dispose());
        helpers.Dispose();
    }
}
