using QapBnB.Numerics;

namespace QapBnB.Relaxation;

internal static class FactorRank
{
    /// <summary>This share of the face's dimension, to the nearest size that the kernels take.</summary>
    public static int Of(PairList pairs, double share) => Padding.Up(Math.Max(1, (int)(share * pairs.FaceDimension) - (Padding.Quantum / 2)));
}
