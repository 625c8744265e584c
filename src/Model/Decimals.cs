using System.Globalization;
using System.Numerics;

namespace QapBnB.Model;

/// <summary>Turns numbers and text into decimals, the same on every machine.</summary>
internal static class Decimals
{
    /// <summary>Reads a number with a decimal point and perhaps an exponent. Returns null, or the fault.</summary>
    public static string? TryParse(ReadOnlySpan<char> text, out decimal value)
    {
        if (long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long whole))
        {
            value = whole;
            return null;
        }

        if (decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            int exponent = text.IndexOfAny('e', 'E');
            return value == 0 && (exponent < 0 ? text : text[..exponent]).ContainsAnyInRange('1', '9')
                ? "is too small; numbers are read to 28 decimal places"
                : null;
        }

        ReadOnlySpan<char> word = text.TrimStart("+-");
        if (word is "∞" || (word.Length is 3 or 8 && word.StartsWith("inf", StringComparison.OrdinalIgnoreCase)))
        {
            return "is not finite; give a large number, or forbid the pair";
        }

        bool isDouble = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double wide);
        return isDouble && !double.IsNaN(wide) ? "is too large" : "is not a number";
    }

    public static decimal[,] From<T>(T[,] matrix, string name)
        where T : INumber<T>
    {
        int rows = matrix.GetLength(0), columns = matrix.GetLength(1);
        if (Math.Max(rows, columns) > Problem.MaxSize)
        {
            throw new InputException(
                $"The {name} matrix is {rows} by {columns}; the size must be from 1 to {Problem.MaxSize}.");
        }

        var result = new decimal[rows, columns];
        for (int i = 0; i < rows; i++)
        {
            for (int k = 0; k < columns; k++)
            {
                string text = matrix[i, k].ToString(null, CultureInfo.InvariantCulture);
                if (TryParse(text, out result[i, k]) is { } fault)
                {
                    throw new InputException($"{name}[{i}, {k}]: {text} {fault}.");
                }
            }
        }

        return result;
    }

    /// <summary>The same value without trailing zeros.</summary>
    public static decimal Trim(decimal value)
    {
        if (value == 0)
        {
            return 0;
        }

        // A quotient takes the fewest places that hold it, once the divisor has more places than the dividend.
        return value.Scale == 0 ? value : value / 1.0000000000000000000000000000m;
    }

    public static string Text(decimal value) => Trim(value).ToString(CultureInfo.InvariantCulture);
}
