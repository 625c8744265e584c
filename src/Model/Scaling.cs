namespace QapBnB.Model;

/// <summary>A problem's matrices as square integer ones, scaled by powers of ten, and rounded only where they would not fit.</summary>
/// <param name="Flow">The scaled flows, with zeros for dummy facilities.</param>
/// <param name="Distance">The scaled distances.</param>
/// <param name="Linear">The scaled linear costs, with zeros for dummy facilities.</param>
/// <param name="Places">An integer cost is in units of 10 to the minus this.</param>
/// <param name="Error">No assignment's true cost is further than this from its integer cost. Zero if nothing was rounded.</param>
internal sealed record Scaling(long[] Flow, long[] Distance, long[] Linear, int Places, decimal Error)
{
    /// <summary>The most that a decimal holds.</summary>
    private const int MaxPlaces = 28;

    public static Scaling Of(decimal[,] flow, decimal[,] distance, decimal[,] linear)
    {
        int size = distance.GetLength(0);
        Summary flows = Summary.Of(flow), distances = Summary.Of(distance), linears = Summary.Of(linear);
        double magnitude = (flows.Total * distances.Largest) + linears.RowMaxima;
        int wanted = Math.Max(flows.Places + distances.Places, linears.Places);
        for (int places = Math.Min(wanted, MaxPlaces); places >= 0; places--)
        {
            // This estimate only skips hopeless scales; the exact test follows.
            if (magnitude * Math.Pow(10, places) > 2.0 * Instance.MagnitudeLimit)
            {
                continue;
            }

            int forFlow = Enumerable.Range(0, places + 1).MinBy(share =>
                (flows.ErrorAt(share) * flows.NonZeros * distances.Largest) + (distances.ErrorAt(places - share) * flows.Total));
            if (Integers(flow, size, forFlow, flows) is { } f && Integers(distance, size, places - forFlow, distances) is { } d
                && Integers(linear, size, places, linears) is { } c && Instance.MagnitudeOf(size, f, d, c) <= Instance.MagnitudeLimit)
            {
                // |fd - f'd'| <= |f - f'| |d'| + |f| |d - d'|, summed over one assignment's terms.
                double distanceError = distances.ErrorAt(places - forFlow);
                double error = (flows.ErrorAt(forFlow) * flows.NonZeros * (distances.Largest + distanceError))
                    + (flows.Total * distanceError) + (linears.ErrorAt(places) * size);
                return new Scaling(f, d, c, places, error == 0 ? 0 : Unit(places) * (decimal)Math.Ceiling(1.001 * error * Math.Pow(10, places)));
            }
        }

        throw new InputException(FormattableString.Invariant(
            $"The numbers are too large: total flow times longest distance, plus linear costs, is {Math.Max(magnitude, Math.Max(flows.Total, distances.Largest)):0.##e0}, and exact 64-bit costs allow {(double)Instance.MagnitudeLimit:0.##e0}. Use larger units."));
    }

    public decimal Unscale(long cost) => cost * Unit(Places);

    private static decimal Unit(int places) => new(1, 0, 0, false, (byte)places);

    private static long[]? Integers(decimal[,] matrix, int size, int places, Summary summary)
    {
        if (summary.Largest * Math.Pow(10, places) > 2.0 * Instance.MagnitudeLimit)
        {
            return null;
        }

        var result = new long[size * size];
        decimal factor = 1 / Unit(places);
        for (int i = 0; i < matrix.GetLength(0); i++)
        {
            for (int k = 0; k < matrix.GetLength(1); k++)
            {
                result[(i * size) + k] = (long)(summary.Places + places == 0 ? matrix[i, k] : Math.Round(matrix[i, k], places) * factor);
            }
        }

        return result;
    }

    private readonly record struct Summary(int Places, int NonZeros, double Total, double Largest, double RowMaxima)
    {
        public static Summary Of(decimal[,] matrix)
        {
            (int places, int nonZeros, double total, double largest, double rowMaxima) = (0, 0, 0, 0, 0);
            for (int i = 0; i < matrix.GetLength(0); i++)
            {
                double inRow = 0;
                for (int k = 0; k < matrix.GetLength(1); k++)
                {
                    decimal value = matrix[i, k];
                    double absolute = Math.Abs((double)value);
                    places = value.Scale > places ? Math.Max(places, Decimals.Trim(value).Scale) : places;
                    (nonZeros, total, inRow) = (nonZeros + (absolute > 0 ? 1 : 0), total + absolute, Math.Max(inRow, absolute));
                }

                (largest, rowMaxima) = (Math.Max(largest, inRow), rowMaxima + inRow);
            }

            return new Summary(places, nonZeros, total, largest, rowMaxima);
        }

        /// <summary>The most that rounding to this many places moves an entry.</summary>
        public double ErrorAt(int places) => places >= Places ? 0 : Math.Min(Largest, 0.5 * Math.Pow(10, -places));
    }
}
