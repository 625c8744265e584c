using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>A problem's facilities and locations, as rules name them.</summary>
internal sealed class RuleNames(Problem problem)
{
    public NameList Facilities { get; } = new(problem.Facilities, problem.FacilityIndex);

    public NameList Locations { get; } = new(problem.Locations, problem.LocationIndex);

    /// <summary>What messages call a list of locations: a pattern as it was typed, and otherwise nothing.</summary>
    public static string? Zone(string list) => list.Contains('*') ? Names.Tidy(list) : null;

    /// <summary>
    /// Reads two things with a sign between them. Names may hold the sign too, so each one is tried as the divide.
    /// </summary>
    /// <param name="text">What was typed.</param>
    /// <param name="sign">What divides it.</param>
    /// <param name="form">How to write it, for the message.</param>
    /// <param name="read">Reads what stands to the left and to the right, or throws.</param>
    public static T Divided<T>(string text, char sign, string form, Func<string, string, T> read)
    {
        var readings = new List<T>();
        InputException? fault = null;
        for (int at = text.IndexOf(sign); at >= 0; at = text.IndexOf(sign, at + 1))
        {
            try
            {
                readings.Add(read(text[..at], text[(at + 1)..]));
            }
            catch (InputException error)
            {
                fault ??= error;
            }
        }

        return readings switch
        {
            [var only] => only,
            [] => throw fault ?? new InputException($"write it as {form}."),
            _ => throw new InputException(
                $"it could be divided at more than one \"{sign}\". Put each name in double quotes."),
        };
    }

    /// <summary>Two facilities with a comma between them.</summary>
    public (int First, int Second) Pair(string text)
    {
        try
        {
            return Divided(text, ',', "two facilities with a comma between them", (left, right) =>
                (Facilities.One(left), Facilities.One(right)));
        }
        catch (InputException) when (text.Contains('*') || text.AsSpan().Count(',') > 1)
        {
            // If it is a sound list, then its length is at fault; otherwise this throws the cause.
            if (Facilities.Select(text).Count == 2 && !text.Contains('*'))
            {
                throw;
            }

            throw new InputException("a rule on distance is about two facilities, each by its name or number.");
        }
    }
}
