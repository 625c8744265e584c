using System.Runtime.InteropServices;
using QapBnB.Model;
using QapBnB.Relaxation;
using QapBnB.Storage;

namespace QapBnB.Cluster;

/// <summary>A saved iterate as it travels between workers. It only guides an iteration, so no proof rests on it.</summary>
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
            Primal = Array<float>(),
            Multiplier = Array<float>(),
            Columns = Array<float>(),
            Spectrum = Array<float>(),
            Cuts = Array<SavedCut>(),
        };
    }

    public static void Write(ByteWriter writer, WarmState state)
    {
        writer.Bytes(MemoryMarshal.AsBytes(state.Pairs.AsSpan()));
        writer.Flag(state.IsByLocation);
        writer.Number(state.Depth);
        writer.Number(state.FaceDimension);
        writer.Real(state.Penalty);
        writer.Bytes(MemoryMarshal.AsBytes(state.PerLine.AsSpan()));
        Array.ForEach([state.Primal, state.Multiplier, state.Columns, state.Spectrum], numbers => writer.Bytes(MemoryMarshal.AsBytes(numbers.AsSpan())));
        writer.Bytes(MemoryMarshal.AsBytes(state.Cuts.AsSpan()));
    }
}
