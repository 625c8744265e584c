using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>The work that a search is predicted to take, and its first line, if it has to branch.</summary>
internal sealed record SearchPrediction(SearchPath Path, double Work, Line? FirstLine);

/// <summary>Knuth's estimate of a search's work, from random descents that favour the heavier children.</summary>
internal sealed class SearchProbe(GilmoreLawlerTuning tuning, CancellationToken cancellation)
{
    private Line? firstLine;

    /// <summary>The mean of the probes; or, as soon as it is certain, some work above the ceiling.</summary>
    public SearchPrediction Predict(SearchPath path, double ceiling, Random random)
    {
        firstLine = null;
        double sum = 0;
        int planned = tuning.Probes;
        for (int done = 1; ; done++)
        {
            sum += Probe(path, random, (planned * ceiling) - sum);

            // A long search is worth a better estimate.
            if (done == planned && path.Work < tuning.ProbeFraction * Math.Min(sum / done, ceiling))
            {
                planned = Math.Min(2 * planned, tuning.MostProbes);
            }

            if (done >= planned || sum > planned * ceiling)
            {
                return new SearchPrediction(path, sum / planned, firstLine);
            }
        }
    }

    /// <summary>Sums each level's work over the chance of getting there, until that passes the limit.</summary>
    [MethodImpl(Simd.Hot)]
    private double Probe(SearchPath path, Random random, double limit)
    {
        double total = 0, width = 1;
        for (int depth = 0; total <= limit; depth++)
        {
            cancellation.ThrowIfCancellationRequested();
            double before = path.Work;
            bool branches = path.Expand(depth, out Line line, out ReadOnlySpan<SearchChild> children);
            total += width * (path.Work - before);
            if (!branches || children.IsEmpty)
            {
                break;
            }

            firstLine ??= line;
            float sum = SearchPath.TotalWeight(children);
            int chosen = 0;
            float left = (random.NextSingle() * sum) - children[0].Weight;
            while (left > 0 && chosen < children.Length - 1)
            {
                chosen++;
                left -= children[chosen].Weight;
            }

            width *= sum / children[chosen].Weight;
            path.Descend(depth, children[chosen]);
        }

        return total;
    }
}
