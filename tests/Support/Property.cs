using CsCheck;

namespace QapBnB.Tests;

/// <summary>
/// Property tests that try the same cases in every run. CsCheck's own seed fixes only the first case.
/// </summary>
internal static class Property
{
    /// <summary>How many further cases are drawn in search of a smaller one that fails.</summary>
    private const int ShrinkingDraws = 300;

    /// <summary>Fails with the smallest case found, and the seed that repeats it.</summary>
    public static void Holds<T>(this Gen<T> cases, int count, Action<T> assert)
    {
        for (ulong index = 1; index <= (ulong)count; index++)
        {
            string seed = new PCG(1, index * 0x9E3779B97F4A7C15).ToString();
            T value = cases.Generate(PCG.Parse(seed), null, out _);
            try
            {
                assert(value);
            }
            catch (Exception error) when (error is not SkipException)
            {
                cases.Sample(assert, seed: seed, iter: ShrinkingDraws, threads: 1);
                throw;
            }
        }
    }
}
