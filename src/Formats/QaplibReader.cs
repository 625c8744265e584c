using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>
/// Reads .dat and .qap files: the size, two or three matrices, and perhaps a stated optimum or solution, which is ignored.
/// A number before the matrices and one after them give the same count, so the line breaks decide.
/// </summary>
internal static class QaplibReader
{
    /// <summary>A bound and an optimum may follow the size.</summary>
    private const int MostLeading = 2;

    public static Problem Read(InputFile file, string text, ReadOptions options)
    {
        var numbers = new NumberStream(file, text, options, first => first == Math.Floor(first) && first is >= 1 and <= Problem.MaxSize
            ? (int)((3 * first * first) + first) + (2 * MostLeading) + 1
            : throw file.Fault("first number", $"the size is {Decimals.Text(first)}; it must be a whole number from 1 to {Problem.MaxSize}."));
        int n = (int)numbers.Values[0];
        Layout layout = Choose(file, numbers, n);
        decimal[,] Matrix(int index)
        {
            var matrix = new decimal[n, n];
            for (int cell = 0; cell < n * n; cell++)
            {
                matrix[cell / n, cell % n] = numbers.Values[layout.Start + (index * n * n) + cell];
            }

            return matrix;
        }

        return ProblemParts.Attributed(file.Name, () => new Problem(new Matrices(Matrix(0), Matrix(1), layout.Matrices == 3 ? Matrix(2) : null)));
    }

    private static Layout Choose(InputFile file, NumberStream numbers, int n)
    {
        int onFirstLine = numbers.CountOn(0);
        bool rowPerLine = 2 * Enumerable.Range(1, numbers.LineCount - 1).Count(line => numbers.CountOn(line) == n) > numbers.LineCount - 1;
        var fitting = new List<Layout>();
        for (int start = 1; start <= 1 + MostLeading; start++)
        {
            for (int matrices = 2; matrices <= 3; matrices++)
            {
                var layout = new Layout(start, matrices, numbers.Values.Count - start - (matrices * n * n));
                bool startsLine = numbers.StartsLine(start), rowsOnLines = Enumerable.Range(1, matrices * n).All(row => numbers.StartsLine(start + (row * n)));
                bool flowing = !rowPerLine && (layout.Tail == 0 || numbers.StartsLine(numbers.Values.Count - layout.Tail));
                if (layout.Tail >= 0 && IsSolution(numbers, layout.Tail, n)
                    && (startsLine ? rowsOnLines || (flowing && start == onFirstLine) : start == 1 && (rowsOnLines || (flowing && onFirstLine > 1 + MostLeading))))
                {
                    fitting.Add(layout);
                }
            }
        }

        // With n = 1 or 2 a matrix is as short as a stated optimum; the plain reading wins.
        return fitting.Find(layout => layout.Start == onFirstLine && layout.Tail == 0) ?? fitting switch
        {
            [var only] => only,
            [] => throw Misfit(file, numbers, n, rowPerLine),
            _ => throw file.Fault("there are spare numbers, and the line breaks do not show whether they come before or after the matrices; remove them."),
        };
    }

    /// <summary>Whether the last numbers are nothing, a cost, or a permutation with up to two numbers beside it.</summary>
    private static bool IsSolution(NumberStream numbers, int count, int n) =>
        count <= 1 || (count >= n && count <= n + MostLeading && Enumerable.Range(0, count - n + 1).Any(skip =>
            numbers.Values.GetRange(numbers.Values.Count - count + skip, n).Order().ToList() is var sorted
            && sorted[0] is 0 or 1 && sorted.Select((value, t) => value - t).All(first => first == sorted[0])));

    private static InputException Misfit(InputFile file, NumberStream numbers, int n, bool rowPerLine)
    {
        int last = numbers.LineCount - 1;
        for (int line = 1; rowPerLine && line <= Math.Min(last, 3 * n); line++)
        {
            if (numbers.CountOn(line) != n)
            {
                return file.Fault(
                    $"line {numbers.LineNumber(line)}, column {Math.Min(numbers.CountOn(line), n) + 1}",
                    $"the row has {numbers.CountOn(line)} numbers, but the size is {n}.{(line == last ? " Is the file cut short?" : "")}");
            }
        }

        int given = numbers.Values.Count - (numbers.CountOn(0) <= 1 + MostLeading ? numbers.CountOn(0) : 1), cell = given % (n * n);
        return file.Fault($"line {numbers.LineNumber(last)}", given < 3 * n * n && (cell != 0 || given < 2 * n * n)
            ? $"the file ends before row {(cell / n) + 1}, column {(cell % n) + 1} of matrix {(given / (n * n)) + 1}; size {n} needs {2 * n * n} numbers (or {3 * n * n} with linear costs), and there are {given}."
            : $"{given} numbers follow the size, and they do not form two or three matrices of size {n}.");
    }

    private sealed record Layout(int Start, int Matrices, int Tail);
}
