using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>Row a of a face's EU' + UE', up to the vector that holds the diagonal. It is made of four rows, and is zero in the padding.</summary>
internal readonly unsafe ref struct ShareRow<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly T* ofFacility, ofLocation, units;
    private readonly Lookup.Entries<T> byFacility, byLocation;

    /// <summary>It may use the two rows of scratch space.</summary>
    [MethodImpl(Simd.Inline)]
    public ShareRow(Face<T> face, PairList pairs, int a, T* scratch, T* moreScratch)
    {
        ofFacility = face.Shares.Pointer(pairs.Facility[a]);
        ofLocation = face.Shares.Pointer(pairs.Size + pairs.Location[a]);
        units = face.Scales.UnitPointer;
        byFacility = pairs.ByFacility.Read(face.SharesByPair.Pointer(a), scratch, Padding.Up(a + 1));
        byLocation = pairs.ByLocation.Read(face.SharesByPair.Pointer(a) + pairs.Size, moreScratch, Padding.Up(a + 1));
    }

    /// <summary>A vector of entries from this one on, given pair a's unit.</summary>
    [MethodImpl(Simd.Inline)]
    public TLanes At<TLanes>(TLanes unit, nint b)
        where TLanes : unmanaged, ILanes<TLanes, T> => TLanes.MultiplyAdd(
            unit, TLanes.Load(ofFacility + b) + TLanes.Load(ofLocation + b), TLanes.Load(units + b) * (byFacility.At<TLanes>(b) + byLocation.At<TLanes>(b)));
}
