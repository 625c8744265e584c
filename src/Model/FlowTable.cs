using System.Numerics;
using QapBnB.Model;

namespace QapBnB;

/// <summary>One kind of flow, such as parts or people, and its weight in the objective.</summary>
public sealed class FlowTable
{
    internal FlowTable(string name, decimal[,] flow, decimal weight)
    {
        Name = name;
        Flow = flow;
        Weight = weight;
    }

    /// <summary>What its part of the cost is called.</summary>
    public string Name { get; }

    /// <summary>What its flows are multiplied by.</summary>
    public decimal Weight { get; }

    internal decimal[,] Flow { get; }

    /// <summary>Makes a table from a matrix of facilities by facilities, in any number type.</summary>
    /// <exception cref="InputException">A number is not finite, or too large.</exception>
    public static FlowTable Create<T>(string name, T[,] flow, decimal weight = 1)
        where T : INumber<T>
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(flow);
        return new FlowTable(name, Decimals.From(flow, "flow"), weight);
    }

    internal static decimal[,] WeightedSum(IReadOnlyList<FlowTable> tables, int size)
    {
        foreach (FlowTable table in tables)
        {
            if (table.Flow.GetLength(0) != size || table.Flow.GetLength(1) != size)
            {
                throw new InputException(
                    $"The flow table {Names.Quote(table.Name)} is {table.Flow.GetLength(0)} by "
                    + $"{table.Flow.GetLength(1)}, but the problem has {size} facilities.");
            }
        }

        try
        {
            return Matrices.Build(size, size, (i, k) => tables.Sum(table => table.Weight * table.Flow[i, k]));
        }
        catch (OverflowException error)
        {
            throw new InputException("The weighted flows are too large. Use smaller weights or larger units.", error);
        }
    }
}
