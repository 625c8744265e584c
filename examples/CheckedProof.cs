using QapBnB;

namespace Examples;

/// <summary>Writes a proof, and has the independent checker confirm it.</summary>
internal static class CheckedProof
{
    public static void Run()
    {
        Problem problem = ProblemFile.Read("data/workshop.xlsx");
        string proof = Path.GetTempFileName();
        Solver.Solve(problem, new SolveOptions { Proof = proof });

        VerifyResult check = Verifier.Verify(problem, proof);
        Console.WriteLine($"The proof shows: {check.Proves} {check.Objective}");

        // A proof holds for its own problem only.
        Console.WriteLine($"Valid for the greatest cost too: {Verifier.Verify(problem.Maximize(), proof).Valid}");
        File.Delete(proof);
    }
}
