namespace QapBnB.Model;

/// <summary>A problem's numbers as the user gave them, and their integer form.</summary>
internal sealed class Matrices
{
    public Matrices(decimal[,] flow, decimal[,] distance, decimal[,]? linear)
    {
        int facilities = SquareSize(flow, "flow");
        int locations = SquareSize(distance, "distance");
        if (facilities > locations)
        {
            throw new InputException(
                $"There are {facilities} facilities but only {locations} locations; "
                + "each facility needs a location of its own.");
        }

        if (linear is not null && (linear.GetLength(0) != facilities || linear.GetLength(1) != locations))
        {
            throw new InputException(
                $"The linear matrix is {linear.GetLength(0)} by {linear.GetLength(1)}; "
                + $"it needs a row per facility and a column per location, {facilities} by {locations}.");
        }

        Flow = flow;
        Distance = distance;
        Linear = linear;
        Scaling = Scaling.Of(flow, distance, linear ?? new decimal[0, 0]);
    }

    public decimal[,] Flow { get; }

    public decimal[,] Distance { get; }

    public decimal[,]? Linear { get; }

    public Scaling Scaling { get; }

    /// <summary>The locations' coordinates, if the distances were measured between them.</summary>
    public decimal[][]? Points { get; init; }

    public static T[,] Build<T>(int rows, int columns, Func<int, int, T> entry)
    {
        var matrix = new T[rows, columns];
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                matrix[row, column] = entry(row, column);
            }
        }

        return matrix;
    }

    public Matrices WithLocations(List<int> kept)
    {
        decimal[,] distance = Build(kept.Count, kept.Count, (j, l) => Distance[kept[j], kept[l]]);
        decimal[,]? linear = Linear is null ? null : Build(Flow.GetLength(0), kept.Count, (i, j) => Linear[i, kept[j]]);
        decimal[][]? points = Points is null ? null : [.. kept.Select(j => Points[j])];
        return new Matrices(Flow, distance, linear) { Points = points };
    }

    /// <summary>With this much added to the linear cost of each facility away from its current location.</summary>
    public Matrices WithMoveCost(IReadOnlyList<int> current, decimal cost)
    {
        if (Math.Abs(cost) > Instance.MagnitudeLimit)
        {
            throw new InputException("The cost of a move is too large. Use larger units.");
        }

        decimal[,] linear = Build(Flow.GetLength(0), Distance.GetLength(0), (i, j) =>
            (Linear?[i, j] ?? 0) + (current[i] < 0 || current[i] == j ? 0 : cost));
        return new Matrices(Flow, Distance, linear) { Points = Points };
    }

    /// <summary>A facility whose location is negative is left out, here and in the two parts.</summary>
    public decimal Cost(IReadOnlyList<int> layout) => Decimals.Trim(FlowCost(Flow, 1, layout) + LinearCost(layout));

    public decimal FlowCost(decimal[,] flow, decimal weight, IReadOnlyList<int> layout)
    {
        decimal cost = 0;
        for (int i = 0; i < layout.Count; i++)
        {
            for (int k = 0; k < layout.Count && layout[i] >= 0; k++)
            {
                cost += layout[k] < 0 ? 0 : weight * flow[i, k] * Distance[layout[i], layout[k]];
            }
        }

        return cost;
    }

    public decimal LinearCost(IReadOnlyList<int> layout)
    {
        decimal cost = 0;
        for (int i = 0; i < layout.Count; i++)
        {
            cost += Linear is null || layout[i] < 0 ? 0 : Linear[i, layout[i]];
        }

        return cost;
    }

    private static int SquareSize(decimal[,] matrix, string name)
    {
        int rows = matrix.GetLength(0), columns = matrix.GetLength(1);
        if (rows != columns)
        {
            throw new InputException($"The {name} matrix is {rows} by {columns}; it must be square.");
        }

        return rows is >= 1 and <= Problem.MaxSize
            ? rows
            : throw new InputException($"The {name} matrix has {rows} rows; it must have from 1 to {Problem.MaxSize}.");
    }
}
