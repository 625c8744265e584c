using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Heuristics;

/// <summary>
/// The gradient F X D' + F' X D + L of a subproblem's cost at a matrix X, up to a positive factor. All its matrices
/// are square, and padded with zeros.
/// </summary>
internal sealed class CostGradient
{
    private readonly int size, padded;
    private readonly FrankWolfeTuning tuning;
    private readonly Product<float> product;

    /// <summary>Each adds Flow X Distance'. One serves if either matrix is symmetric.</summary>
    private readonly (Factor Flow, Factor Distance)[] terms;
    private readonly Dense<float>? linear;
    private readonly Dense<float> first, second;

    public CostGradient(Subproblem problem, FrankWolfeTuning tuning, CancellationToken cancellation)
    {
        this.tuning = tuning;
        size = problem.Size;
        padded = Padding.Up(size);
        product = new Product<float>(new Team(1, cancellation));
        first = new Dense<float>(padded, padded);
        second = new Dense<float>(padded, padded);

        // With this scale, the squares of the gradient's entries neither overflow nor vanish in floats.
        float scale = 1 / MathF.Sqrt(problem.Instance.Magnitude);
        Factor Flow(float plain, float transposed) => FactorOf(problem.Flow, scale * plain, scale * transposed);
        Factor Distance(float plain, float transposed) => FactorOf(problem.Distance, plain, transposed);
        bool isOneTerm = Symmetric.Is(problem.Flow, size) || Symmetric.Is(problem.Distance, size);
        terms = isOneTerm
            ? [(Flow(1, 1), Distance(0.5f, 0.5f))]
            : [(Flow(1, 0), Distance(1, 0)), (Flow(0, 1), Distance(0, 1))];
        linear = problem.Linear.AsSpan().ContainsAnyExcept(0) ? Combination(problem.Linear, scale, 0) : null;
        Work = terms.Sum(term => term.Flow.Work + term.Distance.Work);
    }

    /// <summary>About how many nanoseconds the products of one gradient take.</summary>
    public double Work { get; }

    public void Evaluate(Dense<float> point, Dense<float> gradient)
    {
        for (int t = 0; t < terms.Length; t++)
        {
            // A sparse matrix multiplies from the left, so F X D' is taken as (D (F X)')'.
            Multiply(terms[t].Flow, point, first);
            Transposition.Copy(first.All, second.All);
            Multiply(terms[t].Distance, second, first);
            Transposition.Copy(first.All, t == 0 ? gradient.All : second.All);
            if (t > 0)
            {
                Simd.AddScaled(1, second.Cells, gradient.Cells);
            }
        }

        if (linear is not null)
        {
            Simd.AddScaled(1, linear.Cells, gradient.Cells);
        }
    }

    private void Multiply(Factor left, Dense<float> right, Dense<float> result)
    {
        if (left.Sparse is { } sparse)
        {
            sparse.Multiply(right, result);
        }
        else
        {
            product.Multiply(left.Dense!.All, right.All, result.All);
        }
    }

    private Factor FactorOf(long[] matrix, float plain, float transposed)
    {
        Dense<float> dense = Combination(matrix, plain, transposed);
        double entries = dense.Cells.Length - dense.Cells.Count(0f);
        double sparseWork = tuning.WorkPerSparseProduct * entries * padded;
        double denseWork = tuning.WorkPerDenseProduct * padded * padded * padded;
        return sparseWork < denseWork
            ? new Factor(null, new SparseMatrix(dense), sparseWork)
            : new Factor(dense, null, denseWork);
    }

    /// <summary>So many times the matrix plus so many times its transpose.</summary>
    private Dense<float> Combination(long[] matrix, float plain, float transposed)
    {
        var result = new Dense<float>(padded, padded);
        for (int i = 0; i < size; i++)
        {
            for (int k = 0; k < size; k++)
            {
                result[i, k] = (plain * matrix[(i * size) + k]) + (transposed * matrix[(k * size) + i]);
            }
        }

        return result;
    }

    /// <summary>A matrix in the one form that multiplies faster, and the work of a product with it.</summary>
    private sealed record Factor(Dense<float>? Dense, SparseMatrix? Sparse, double Work);
}
