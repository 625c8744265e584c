using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>
/// Reads .dat and .qap files: the size, two or three matrices, and perhaps a stated optimum or solution, which is
/// ignored. A number before the matrices and one after them give the same count, so the line breaks decide.
/// </summary>
internal sealed class QaplibReader
{
    /// <summary>A bound and an optimum may follow the size.</summary>
    private const int MostLeading = 2;

    private readonly InputFile file;
    private readonly NumberStream numbers;
    private readonly int n;

    /// <summary>Most lines hold one row of a matrix. Otherwise the numbers are wrapped freely.</summary>
    private readonly bool hasRowPerLine;

    private QaplibReader(InputFile file, ReadOptions options)
    {
        this.file = file;
        numbers = new NumberStream(file, options, separators: "", MostNumbers);
        n = (int)numbers.Values[0];
        int laterLines = numbers.LineCount - 1;
        hasRowPerLine = 2 * Enumerable.Range(1, laterLines).Count(line => numbers.CountOn(line) == n) > laterLines;
    }

    public static Problem Read(InputFile file, ReadOptions options)
    {
        var reader = new QaplibReader(file, options);
        Layout layout = reader.ChooseLayout();
        return ProblemParts.Attributed(file.Name, () =>
        {
            decimal[,]? linear = layout.MatrixCount == 3 ? reader.Matrix(layout, 2) : null;
            var problem = new Problem(new Matrices(reader.Matrix(layout, 0), reader.Matrix(layout, 1), linear));
            problem = options.MissingDistances is { } rule ? problem.WithMissingDistances(rule) : problem;
            return options.Locations is { } list
                ? problem.WithLocations(ProblemParts.Select(problem.Locations, list))
                : problem;
        });
    }

    private int MostNumbers(decimal size) => size == Math.Floor(size) && size is >= 1 and <= Problem.MaxSize
        ? (int)((3 * size * size) + size) + (2 * MostLeading) + 1
        : throw file.Fault(
            "first number",
            $"the size is {Decimals.Text(size)}; it must be a whole number from 1 to {Problem.MaxSize}.");

    private decimal[,] Matrix(Layout layout, int index)
    {
        int start = layout.Start + (index * n * n);
        return Matrices.Build(n, n, (row, column) => numbers.Values[start + (row * n) + column]);
    }

    private Layout ChooseLayout()
    {
        var fitting = new List<Layout>();
        for (int start = 1; start <= 1 + MostLeading; start++)
        {
            for (int matrices = 2; matrices <= 3; matrices++)
            {
                var layout = new Layout(start, matrices, numbers.Values.Count - start - (matrices * n * n));
                if (layout.Tail >= 0 && EndsInSolution(layout.Tail) && FitsLineBreaks(layout))
                {
                    fitting.Add(layout);
                }
            }
        }

        // With n = 1 or 2 a matrix is as short as a stated optimum; the plain reading wins.
        return fitting.Find(layout => layout.Start == numbers.CountOn(0) && layout.Tail == 0) ?? fitting switch
        {
            [var only] => only,
            [] => throw Misfit(),
            _ => throw file.Fault(
                "there are spare numbers, and the line breaks do not show whether they come before or after "
                + "the matrices; remove them."),
        };
    }

    private bool FitsLineBreaks(Layout layout)
    {
        bool rowsEndLines = Enumerable.Range(1, layout.MatrixCount * n)
            .All(row => numbers.StartsLine(layout.Start + (row * n)));
        bool isWrapped = !hasRowPerLine && numbers.StartsLine(numbers.Values.Count - layout.Tail);
        if (numbers.StartsLine(layout.Start))
        {
            return rowsEndLines || (isWrapped && layout.Start == numbers.CountOn(0));
        }

        // The first matrix starts on the line of the size.
        return layout.Start == 1 && (rowsEndLines || (isWrapped && numbers.CountOn(0) > 1 + MostLeading));
    }

    /// <summary>
    /// Whether the last numbers are nothing, a cost, or a permutation with up to two numbers beside it.
    /// </summary>
    private bool EndsInSolution(int count)
    {
        if (count <= 1)
        {
            return true;
        }

        int first = numbers.Values.Count - count;
        return count >= n && count <= n + MostLeading && Enumerable.Range(first, count - n + 1).Any(IsPermutationAt);
    }

    private bool IsPermutationAt(int start)
    {
        List<decimal> sorted = [.. numbers.Values.GetRange(start, n).Order()];
        return sorted[0] is 0 or 1 && sorted.Index().All(entry => entry.Item == sorted[0] + entry.Index);
    }

    private InputException Misfit()
    {
        int last = numbers.LineCount - 1;
        int given = numbers.Values.Count - (numbers.CountOn(0) <= 1 + MostLeading ? numbers.CountOn(0) : 1);
        if (given == n + (n * n))
        {
            return file.Fault(
                $"after the size come {n} numbers and one matrix, as in single-row layout with machines of unequal "
                + "length. That is not a form that this solver takes: it needs fixed locations, and their distances "
                + "as a second matrix. If that is what this file held, it is cut short.");
        }

        for (int line = 1; hasRowPerLine && line <= Math.Min(last, 3 * n); line++)
        {
            if (numbers.CountOn(line) != n)
            {
                return file.Fault(
                    $"line {numbers.LineNumber(line)}, column {Math.Min(numbers.CountOn(line), n) + 1}",
                    $"the row has {numbers.CountOn(line)} numbers, but the size is {n}."
                    + (line == last ? " Is the file cut short?" : ""));
            }
        }

        (int matrix, int cell) = Math.DivRem(given, n * n);
        string cause = matrix < 2 || (matrix == 2 && cell != 0)
            ? $"the file ends before row {(cell / n) + 1}, column {(cell % n) + 1} of matrix {matrix + 1}; "
                + $"size {n} needs {2 * n * n} numbers (or {3 * n * n} with linear costs), and there are {given}."
            : $"{given} numbers follow the size, and they do not form two or three matrices of size {n}.";
        return file.Fault($"line {numbers.LineNumber(last)}", cause);
    }

    /// <summary>The index of the first matrix's first number, and how many numbers follow the last matrix.</summary>
    private sealed record Layout(int Start, int MatrixCount, int Tail);
}
