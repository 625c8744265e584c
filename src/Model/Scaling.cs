using System.Globalization;

namespace QapBnB.Model;

/// <summary>
/// A problem's matrices as square integer ones, scaled by powers of ten, and rounded only where they would not fit.
/// </summary>
/// <param name="Flow">The scaled flows, with zeros for dummy facilities.</param>
/// <param name="Distance">The scaled distances.</param>
/// <param name="Linear">The scaled linear costs, with zeros for dummy facilities.</param>
/// <param name="Places">An integer cost is in units of 10 to the minus this.</param>
/// <param name="Error">The most that a true cost differs from its integer cost; 0 if nothing was rounded.</param>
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

            // The places are divided between flows and distances so that rounding does the least harm.
            int flowPlaces = Enumerable.Range(0, places + 1).MinBy(candidate =>
                (flows.ErrorAt(candidate) * flows.NonZeros * distances.Largest)
                + (distances.ErrorAt(places - candidate) * flows.Total));
            int distancePlaces = places - flowPlaces;
            if (Integers(flow, size, flowPlaces, flows) is { } f
                && Integers(distance, size, distancePlaces, distances) is { } d
                && Integers(linear, size, places, linears) is { } c
                && Instance.MagnitudeOf(size, f, d, c) <= Instance.MagnitudeLimit)
            {
                // |fd - f'd'| <= |f - f'| |d'| + |f| |d - d'|, summed over one assignment's terms.
                double distanceError = distances.ErrorAt(distancePlaces);
                double error = (flows.ErrorAt(flowPlaces) * flows.NonZeros * (distances.Largest + distanceError))
                    + (flows.Total * distanceError) + (linears.ErrorAt(places) * size);

                // The factor covers the rounding of these doubles.
                decimal units = (decimal)Math.Ceiling(1.001 * error * Math.Pow(10, places));
                return new Scaling(f, d, c, places, error == 0 ? 0 : Unit(places) * units);
            }
        }

        static string Rough(double value) => value.ToString("0.##e0", CultureInfo.InvariantCulture);
        throw new InputException(
            "The numbers are too large: total flow times longest distance, plus linear costs, is "
            + $"{Rough(Math.Max(magnitude, Math.Max(flows.Total, distances.Largest)))}, "
            + $"and exact 64-bit costs allow {Rough(Instance.MagnitudeLimit)}. Use larger units.");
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
        bool isAsGiven = summary.Places == 0 && places == 0;
        for (int i = 0; i < matrix.GetLength(0); i++)
        {
            for (int k = 0; k < matrix.GetLength(1); k++)
            {
                result[(i * size) + k] = (long)(isAsGiven ? matrix[i, k] : Math.Round(matrix[i, k], places) * factor);
            }
        }

        return result;
    }

    /// <summary>A matrix's most decimal places, and the sizes of its entries without their signs.</summary>
    private readonly record struct Summary(int Places, int NonZeros, double Total, double Largest, double RowMaxima)
    {
        public static Summary Of(decimal[,] matrix)
        {
            int places = 0, nonZeros = 0;
            double total = 0, largest = 0, rowMaxima = 0;
            for (int i = 0; i < matrix.GetLength(0); i++)
            {
                double inRow = 0;
                for (int k = 0; k < matrix.GetLength(1); k++)
                {
                    decimal value = matrix[i, k];
                    double absolute = Math.Abs((double)value);
                    places = value.Scale > places ? Math.Max(places, Decimals.Trim(value).Scale) : places;
                    nonZeros += absolute > 0 ? 1 : 0;
                    total += absolute;
                    inRow = Math.Max(inRow, absolute);
                }

                largest = Math.Max(largest, inRow);
                rowMaxima += inRow;
            }

            return new Summary(places, nonZeros, total, largest, rowMaxima);
        }

        /// <summary>The most that rounding to this many places moves an entry.</summary>
        public double ErrorAt(int places) => places >= Places ? 0 : Math.Min(Largest, 0.5 * Math.Pow(10, -places));
    }
}
