using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Benchmarks;

internal sealed unsafe class Kernels() : Benchmark("kernels", "Each kernel's time and rate at an instance's root, on one thread, beside OpenBLAS if it is installed.")
{
    private const int RowMajor = 101, NoTranspose = 111;

    private double peak;

    protected override bool Run()
    {
        peak = Simd.IsWide ? Peak<WideLanes<float>, Vector512<float>>() : Peak<PortableLanes<float>, Vector<float>>();
        Console.WriteLine($"Single-precision FMA peak of one core: {peak / 1e9:0} GFLOP/s.");
        nint blas = NativeLibrary.TryLoad("libopenblas.so.0", out nint handle) ? handle : 0;
        if (blas != 0)
        {
            ((delegate* unmanaged<int, void>)NativeLibrary.GetExport(blas, "openblas_set_num_threads"))(1);
        }

        Array.ForEach(Instances, instance => Measure(instance, blas));
        return true;
    }

    /// <summary>The least time of many calls, since noise only ever adds.</summary>
    private static double Fastest(Action call)
    {
        double least = double.MaxValue;
        for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < 0.3;)
        {
            long start = Stopwatch.GetTimestamp();
            call();
            least = Math.Min(least, (Stopwatch.GetTimestamp() - start) / (double)Stopwatch.Frequency);
        }

        return least;
    }

    private static double Peak<TLanes, TVector>()
        where TLanes : struct, ITileLanes<TVector, float>
        where TVector : unmanaged
    {
        const int Rounds = 100_000, Chains = 10;
        return 2.0 * Chains * Rounds * (sizeof(TVector) / sizeof(float)) / Fastest(() => MultiplyAddChains<TLanes, TVector>(Rounds));
    }

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private static TVector MultiplyAddChains<TLanes, TVector>(int rounds)
        where TLanes : struct, ITileLanes<TVector, float>
        where TVector : unmanaged
    {
        TVector x = TLanes.Broadcast(1f / rounds), a = x, b = Next(a), c = Next(b), d = Next(c), e = Next(d), f = Next(e), g = Next(f), h = Next(g), i = Next(h), j = Next(i);
        for (int round = 0; round < rounds; round++)
        {
            (a, b, c, d, e) = (TLanes.MultiplyAdd(x, x, a), TLanes.MultiplyAdd(x, x, b), TLanes.MultiplyAdd(x, x, c), TLanes.MultiplyAdd(x, x, d), TLanes.MultiplyAdd(x, x, e));
            (f, g, h, i, j) = (TLanes.MultiplyAdd(x, x, f), TLanes.MultiplyAdd(x, x, g), TLanes.MultiplyAdd(x, x, h), TLanes.MultiplyAdd(x, x, i), TLanes.MultiplyAdd(x, x, j));
        }

        return TLanes.MultiplyAdd(TLanes.MultiplyAdd(a, b, c), TLanes.MultiplyAdd(d, e, f), TLanes.MultiplyAdd(g, h, TLanes.MultiplyAdd(i, j, x)));

        static TVector Next(TVector value) => TLanes.MultiplyAdd(value, value, value);
    }

    private void Measure(string instance, nint blas)
    {
        using var team = new Team(1, CancellationToken.None);
        Subproblem root = Subproblem.Root(ProblemFile.Read(PathOf(instance)).Instance);
        RelaxationTuning tuning = RelaxationTuning.Default;
        Regions? regions = Regions.Find(root, tuning.Regions);
        var pairs = new PairList(root, regions);
        var cost = new LiftedCost(root, new Centring(root.Instance));
        var admm = new Admm<float>(team, tuning, coarse: true);
        int n = pairs.Padded, rank = pairs.RankFor(tuning.Fast.ColdRank), width = rank + LeadingVectors<float>.Count;
        admm.Load(new AdmmSetup(root, pairs, cost, regions, cost.Scale(tuning.Fast.ColdPenalty), rank), null);
        Enumerable.Range(0, 50).ToList().ForEach(_ => admm.Iterate());
        double iteration = Fastest(() => Enumerable.Range(0, 10).ToList().ForEach(_ => admm.Iterate())) / 10;
        double estimate = Fastest(() => admm.Estimate());
        EstimatedIterate iterate = admm.Estimate() ?? throw new InvalidOperationException("The iteration diverged.");

        // Copies of D and [W V], so that the kernels below leave the iterate as it is.
        Dense<float> square = new(n, n), spare = new(n, n), gram = new(rank, rank);
        Dense<float> w = new(n, width), image = new(n, width), turned = new(width, n);
        for (int a = 0; a < n; a++)
        {
            admm.Multiplier.Entries.Row(a).CopyTo(square.Row(a));
            admm.Factor.W.Row(a).CopyTo(w.Row(a));
            admm.Factor.V.Row(a).CopyTo(w.Row(a)[rank..]);
        }

        Transposition.Mirror(square.All);
        Transposition.Copy(w.All, turned.All);
        float[] lengths = [.. Enumerable.Range(0, width).Select(t => Simd.Dot<float>(turned.Row(t), turned.Row(t)))];
        var product = new Product<float>(team);
        var face = Face<float>.Unscaled(pairs, CancellationToken.None);
        var lines = new LineMultipliers<float>(face);
        lines.Load();
        Console.WriteLine($"\n{Label(instance)}: N = {pairs.Count}, rank {rank}, {admm.Cuts.Regions.Count} regions.\n");
        Head("Kernel", "ms", "Of an iteration", "GFLOP/s", "Of the peak");
        void Show(string name, double seconds, double flops = 0) => Row(
            name, $"{1000 * seconds:0.000}", $"{100 * seconds / iteration:0}%", flops > 0 ? $"{flops / seconds / 1e9:0}" : "", flops > 0 ? $"{100 * flops / seconds / peak:0}%" : "");
        void SmallGram() => product.Multiply(turned.RowRange(0, rank), w.ColumnRange(0, rank), gram.All);
        double gramTime = Fastest(SmallGram);
        var eigen = new SymmetricEigen<float>(CancellationToken.None);
        Show("One iteration", iteration);
        Show("Product H [W V]", Fastest(() => admm.State.Projection.Multiply(w.All, lengths, image.All, null)), 2.0 * n * n * width);
        double expanding = Fastest(() => team.ForRows(n, (first, end, _) => admm.Factor.WriteGram(first, spare.Slice(first, 0, end - first, end), 0)));
        Show("Product WW', lower half", expanding, 1.0 * n * n * rank);
        Show("Face: U and projection", Fastest(() => lines.Update(square)) + Fastest(() => face.Project(image)));
        Show("Fused state pass", Fastest(() => admm.State.Advance(0)));
        double exact = Fastest(() => iterate.Certify(ExactBound.CoarseBits));
        Show("Cuts, with the multiplier's rows", admm.Cuts.Regions.Count == 0 ? 0 : Fastest(admm.Cuts.Sweep) - expanding);
        Show("Float bound, per check", estimate);
        Show("Exact bound, per node", exact);
        Show("Eigenpairs of W'W, per node", Fastest(() =>
        {
            SmallGram();
            eigen.Decompose(gram);
        }) - gramTime);
        Show("Product H [W V] in floats", Fastest(() => product.Multiply(square.All, w.All, image.All)), 2.0 * n * n * width);
        if (blas == 0)
        {
            return;
        }

        var multiply = (delegate* unmanaged<int, int, int, int, int, int, float, float*, int, float*, int, float, float*, int, void>)NativeLibrary.GetExport(blas, "cblas_sgemm");
        Show("OpenBLAS sgemm, H [W V]", Fastest(() =>
            multiply(RowMajor, NoTranspose, NoTranspose, n, width, n, 1, square.Pointer(0), square.Stride, w.Pointer(0), w.Stride, 0, image.Pointer(0), image.Stride)), 2.0 * n * n * width);
        Show("OpenBLAS ssyevd, W'W", Fastest(() =>
        {
            SmallGram();
            Decompose(blas, gram);
        }) - gramTime);
        Show("OpenBLAS ssyevd, order N (never needed)", Fastest(() =>
        {
            Transposition.Copy(square.All, spare.All);
            Decompose(blas, spare);
        }));
    }

    private static void Decompose(nint blas, Dense<float> matrix)
    {
        var decompose = (delegate* unmanaged<byte*, byte*, int*, float*, int*, float*, float*, int*, int*, int*, int*, nint, nint, void>)NativeLibrary.GetExport(blas, "ssyevd_");
        int order = matrix.Rows, stride = matrix.Stride, reals = 1 + (70 * order) + (2 * order * order), integers = 3 + (5 * order), fault;
        byte vectors = (byte)'V', lower = (byte)'L';
        fixed (float* values = new float[order], work = GC.AllocateUninitializedArray<float>(reals))
        fixed (int* indices = new int[integers])
        {
            decompose(&vectors, &lower, &order, matrix.Pointer(0), &stride, values, work, &reals, indices, &integers, &fault, 1, 1);
        }
    }
}
