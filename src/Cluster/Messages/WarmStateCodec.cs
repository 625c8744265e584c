using System.Runtime.InteropServices;
using QapBnB.Model;
using QapBnB.Relaxation;
using QapBnB.Storage;

namespace QapBnB.Cluster;

/// <summary>
/// A saved iterate as it travels between workers. It only guides an iteration, so no proof rests on it.
/// </summary>
internal static class WarmStateCodec
{
    public static WarmState Read(ByteReader reader)
    {
        T[] Array<T>()
            where T : struct => MemoryMarshal.Cast<byte, T>(reader.Bytes()).ToArray();
        return new WarmState
        {
            Pairs = Array<Pair>(),
            IsByLocation = reader.Flag(),
            Depth = reader.Below(int.MaxValue),
            FaceDimension = reader.Below(int.MaxValue),
            Penalty = reader.Real(),
            PerLine = Array<long>(),
            PerBlock = Array<long>(),
            MoveMultiplier = reader.Real(),
            Primal = Array<float>(),
            Multiplier = Array<float>(),
            Linear = Array<float>(),
            Columns = Array<float>(),
            Spectrum = Array<float>(),
            Owners = Array<int>(),
            Cuts = Array<OddInequality>(),
        };
    }

    public static void Write(ByteWriter writer, WarmState state)
    {
        void Array<T>(T[] values)
            where T : struct => writer.Bytes(MemoryMarshal.AsBytes(values.AsSpan()));
        Array(state.Pairs);
        writer.Flag(state.IsByLocation);
        writer.Number(state.Depth);
        writer.Number(state.FaceDimension);
        writer.Real(state.Penalty);
        Array(state.PerLine);
        Array(state.PerBlock);
        writer.Real(state.MoveMultiplier);
        Array(state.Primal);
        Array(state.Multiplier);
        Array(state.Linear);
        Array(state.Columns);
        Array(state.Spectrum);
        Array(state.Owners);
        Array(state.Cuts);
    }
}
