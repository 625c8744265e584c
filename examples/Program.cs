using Examples;

// From the repository's root: dotnet run --project examples -c Release -- NAME
var examples = new Dictionary<string, Action>
{
    ["matrices"] = Matrices.Run,
    ["spreadsheet"] = Spreadsheet.Run,
    ["replanning"] = Replanning.Run,
    ["progress"] = () => WithProgress.RunAsync().GetAwaiter().GetResult(),
    ["proof"] = CheckedProof.Run,
    ["checkpoint"] = StopAndGoOn.Run,
    ["relaxation"] = RootRelaxation.Run,
};
if (args is not [string name] || !examples.TryGetValue(name, out Action? run))
{
    Console.Error.WriteLine($"Name one example: {string.Join(", ", examples.Keys)}.");
    return 2;
}

run();
return 0;
