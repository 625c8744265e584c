using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>Scratch space for each member of a team, made when that member first needs it.</summary>
internal sealed class PerMember<TScratch>(Team team, Func<TScratch> make)
    where TScratch : class
{
    private readonly TScratch?[] made = new TScratch?[team.Capacity];

    public TScratch this[int member]
    {
        [MethodImpl(Simd.Inline)]
        get => made[member] ??= make();
    }
}
