namespace QapBnB.Relaxation;

/// <summary>A node's last iterate, from which its descendants start. Immutable, so siblings share one.</summary>
internal abstract class WarmStart
{
    public abstract long Bytes { get; }
}
