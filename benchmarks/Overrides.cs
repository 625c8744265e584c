using System.ComponentModel;
using System.Globalization;
using System.Reflection;

namespace QapBnB.Benchmarks;

/// <summary>
/// Lists and overrides the properties of nested records by their paths, such as Memetic.Tabu.StepWork.
/// </summary>
internal static class Overrides
{
    private static readonly MethodInfo Clone =
        typeof(object).GetMethod("MemberwiseClone", BindingFlags.Instance | BindingFlags.NonPublic)!;

    /// <summary>Every setting in the form that <see cref="Apply"/> takes.</summary>
    public static IEnumerable<string> List(object record) => Settable(record).SelectMany(property =>
        property.GetValue(record) is { } inner && IsRecord(property.PropertyType)
            ? List(inner).Select(setting => $"{property.Name}.{setting}")
            : [$"{property.Name}={Text(property.GetValue(record))}"]);

    /// <summary>A copy with one setting changed, given as PATH=VALUE. An array's entries have commas between.</summary>
    public static T Apply<T>(T record, string setting)
        where T : notnull
    {
        if (setting.Split('=', 2, StringSplitOptions.TrimEntries) is not [string path, string value])
        {
            throw new InvalidOperationException($"\"{setting}\" is not of the form PATH=VALUE.");
        }

        try
        {
            return (T)With(record, path.Split('.'), value);
        }
        catch (Exception error) when (error is ArgumentException or FormatException or NotSupportedException)
        {
            throw new InvalidOperationException($"Cannot set {path}: {error.Message}", error);
        }
    }

    private static object With(object record, ReadOnlySpan<string> path, string value)
    {
        string name = path[0];
        PropertyInfo property = Settable(record).FirstOrDefault(candidate => candidate.Name == name)
            ?? throw new ArgumentException($"\"{name}\" is none of {Names(record)}.");
        bool nested = IsRecord(property.PropertyType);
        if (nested != path.Length > 1)
        {
            throw new ArgumentException(
                nested ? $"name one of {Names(property.GetValue(record)!)} in it." : $"{name} has no parts.");
        }

        object copy = Clone.Invoke(record, null)!;
        property.SetValue(
            copy, nested ? With(property.GetValue(record)!, path[1..], value) : Parse(property.PropertyType, value));
        return copy;
    }

    private static IEnumerable<PropertyInfo> Settable(object record) =>
        record.GetType().GetProperties(BindingFlags.Instance | BindingFlags.Public).Where(found => found.CanWrite);

    private static string Names(object record) => string.Join(", ", Settable(record).Select(property => property.Name));

    private static bool IsRecord(Type type) =>
        !type.IsArray && !TypeDescriptor.GetConverter(type).CanConvertFrom(typeof(string));

    private static object? Parse(Type type, string text)
    {
        if (type.GetElementType() is not { } element)
        {
            return TypeDescriptor.GetConverter(type).ConvertFromInvariantString(text);
        }

        string[] parts = text.Split(',');
        var array = Array.CreateInstance(element, parts.Length);
        for (int index = 0; index < parts.Length; index++)
        {
            array.SetValue(Parse(element, parts[index]), index);
        }

        return array;
    }

    private static string? Text(object? value) => value is Array array
        ? string.Join(',', array.Cast<object>().Select(Text))
        : Convert.ToString(value, CultureInfo.InvariantCulture);
}
