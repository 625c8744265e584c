using QapBnB.BranchAndBound;
using QapBnB.Model;
using QapBnB.Storage;

namespace QapBnB.Cluster;

/// <summary>All that a worker needs to know of a solve: the instance, and the options that shape its results.</summary>
internal static class JobDescription
{
    /// <summary>The same solve gets the same name, which is how another coordinator finds its job.</summary>
    public static string NameOf(byte[] description) => Wire.Digest(description)[..12];

    public static byte[] Write(Instance instance, SearchSettings settings) => Wire.Build(writer =>
    {
        writer.Text(Wire.Protocol);
        writer.Text(instance.Fingerprint());
        WriteInstance(writer, instance);
        writer.Flag(settings.KeepsEvidence);
        writer.Number((int)settings.Options.Method);
        writer.Number(settings.Options.NodeTimeLimit?.Ticks ?? -1);
        writer.Number(settings.Wanted);
        writer.Numbers(settings.Suspects);
    });

    /// <summary>
    /// The job's problem in its integer form, and the worker's own options with the job's laid over them.
    /// </summary>
    public static (Problem Problem, SearchSettings Settings) Read(byte[] bytes, SolveOptions own)
    {
        var reader = new ByteReader(bytes);
        string protocol = reader.Text();
        string fingerprint = reader.Text();
        Instance instance = ReadInstance(reader);
        if (protocol != Wire.Protocol || instance.Fingerprint() != fingerprint)
        {
            throw new InvalidDataException("the job's description does not match its fingerprint");
        }

        bool keepsEvidence = reader.Flag();
        SolveOptions options = own with
        {
            Method = reader.Tag<BoundMethod>(),
            NodeTimeLimit = reader.Number() is >= 0 and long ticks ? new TimeSpan(ticks) : null,
            Alternatives = reader.Between(1, SolveOptions.MaxAlternatives),
        };
        int[] suspects = reader.List(instance.Size, () => reader.Below(instance.Size));
        var settings = new SearchSettings(options) { KeepsEvidence = keepsEvidence, Suspects = suspects };
        return (Problem.Of(instance), settings);
    }

    private static void WriteInstance(ByteWriter writer, Instance instance)
    {
        writer.Number(instance.Size);
        writer.Number(instance.Facilities);
        Array.ForEach([.. instance.Flow, .. instance.Distance, .. instance.Linear], writer.Number);
        writer.List(instance.Fixed, writer.Pair);
        writer.Bytes(instance.Forbidden.Bits);
        WriteConflicts(writer, instance.Conflicts);
        writer.Flag(instance.MoveLimit is not null);
        if (instance.MoveLimit is { } limit)
        {
            Array.ForEach(limit.Current, location => writer.Number(location));
            writer.Number(limit.Most);
        }
    }

    private static Instance ReadInstance(ByteReader reader)
    {
        int size = reader.Between(1, Problem.MaxSize);
        int facilities = reader.Between(1, size);
        long[] Matrix() => Repeat(size * size, reader.Number);
        long[] flow = Matrix(), distance = Matrix(), linear = Matrix();
        if (Instance.MagnitudeOf(size, flow, distance, linear) > Instance.MagnitudeLimit)
        {
            throw new InvalidDataException("the job's costs are out of range");
        }

        Pair[] fixedPairs = reader.FixedPairs(size);
        return new Instance(size, facilities, flow, distance, linear, fixedPairs, PairSet.From(size, reader.Bytes()))
        {
            Conflicts = ReadConflicts(reader, size),
            MoveLimit = reader.Flag() ? ReadMoveLimit(reader, size) : null,
        };
    }

    /// <summary>Equal rules share a table, so each is written once.</summary>
    private static void WriteConflicts(ByteWriter writer, Conflicts conflicts)
    {
        List<PairSet> tables = [.. conflicts.All.Select(conflict => conflict.Locations).Distinct()];
        var indexOf = tables.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        writer.List(tables, table => writer.Bytes(table.Bits));
        writer.List(conflicts.All, conflict =>
        {
            writer.Number(conflict.First);
            writer.Number(conflict.Second);
            writer.Number(indexOf[conflict.Locations]);
        });
    }

    private static Conflicts ReadConflicts(ByteReader reader, int size)
    {
        PairSet[] tables = reader.List(size * size, () => PairSet.From(size, reader.Bytes()));
        Conflict Read() => new(reader.Below(size), reader.Below(size), tables[reader.Below(tables.Length)]);
        return new Conflicts(size, reader.List(size * size, Read));
    }

    private static MoveLimit ReadMoveLimit(ByteReader reader, int size) =>
        new(Repeat(size, () => reader.Between(MoveLimit.None, size - 1)), reader.Between(0, size));

    private static T[] Repeat<T>(int count, Func<T> read) => [.. Enumerable.Range(0, count).Select(_ => read())];
}
