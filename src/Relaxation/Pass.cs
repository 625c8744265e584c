using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// One pass over a matrix, whose chunks a team shares. It is made once, so running it allocates nothing.
/// </summary>
/// <param name="team">Its members run the chunks, in any order.</param>
/// <param name="runChunk">Takes a chunk and the member that runs it. No two chunks may write the same entry.</param>
internal sealed class Pass(Team team, Action<int, int> runChunk) : IChunkedJob
{
    public void Run(int chunks) => team.Run(this, chunks);

    void IChunkedJob.Run(int chunk, int member) => runChunk(chunk, member);
}
