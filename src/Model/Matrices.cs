namespace QapBnB.Model;

/// <summary>A problem's numbers as the user gave them, and their integer form.</summary>
internal sealed class Matrices
{
    public Matrices(decimal[,] flow, decimal[,] distance, decimal[,]? linear)
    {
        int facilities = SquareSize(flow, "flow"), locations = SquareSize(distance, "distance");
        if (facilities > locations)
        {
            throw new InputException($"There are {facilities} facilities but only {locations} locations; each facility needs a location of its own.");
        }

        if (linear is not null && (linear.GetLength(0) != facilities || linear.GetLength(1) != locations))
        {
            throw new InputException(
                $"The linear matrix is {linear.GetLength(0)} by {linear.GetLength(1)}; it needs a row per facility and a column per location, {facilities} by {locations}.");
        }

        (Flow, Distance, Linear) = (flow, distance, linear);
        Scaling = Scaling.Of(flow, distance, linear ?? new decimal[0, 0]);
    }

    public decimal[,] Flow { get; }

    public decimal[,] Distance { get; }

    public decimal[,]? Linear { get; }

    public Scaling Scaling { get; }

    /// <summary>The locations' coordinates, if the distances were measured between them.</summary>
    public decimal[][]? Points { get; init; }

    public decimal Cost(IReadOnlyList<int> assignment)
    {
        decimal cost = 0;
        for (int i = 0; i < assignment.Count; i++)
        {
            cost += Linear?[i, assignment[i]] ?? 0;
            for (int k = 0; k < assignment.Count; k++)
            {
                cost += Flow[i, k] * Distance[assignment[i], assignment[k]];
            }
        }

        return Decimals.Trim(cost);
    }

    private static int SquareSize(decimal[,] matrix, string name)
    {
        int rows = matrix.GetLength(0), columns = matrix.GetLength(1);
        return rows != columns ? throw new InputException($"The {name} matrix is {rows} by {columns}; it must be square.")
            : rows is < 1 or > Problem.MaxSize ? throw new InputException($"The {name} matrix has {rows} rows; the size must be from 1 to {Problem.MaxSize}.")
            : rows;
    }
}
