using System.Reflection;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.BranchAndBound;

/// <summary>Compiles kernels without running them.</summary>
internal static class Precompiler
{
    private const BindingFlags Declared = BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>Compiles a type's <see cref="Simd.Hot"/> methods, the generic ones for single precision and the widest vectors.</summary>
    public static void Compile(Type type, CancellationToken cancellation)
    {
        foreach (MethodInfo method in type.GetMethods(Declared))
        {
            cancellation.ThrowIfCancellationRequested();
            if (method.MethodImplementationFlags.HasFlag(MethodImplAttributes.AggressiveOptimization))
            {
                Type[] arguments = [.. type.GenericTypeArguments, .. Array.ConvertAll(method.GetGenericArguments(), ArgumentFor)];
                var handles = new RuntimeTypeHandle[arguments.Length];
                for (int a = 0; a < handles.Length; a++)
                {
                    handles[a] = arguments[a].TypeHandle;
                }

                RuntimeHelpers.PrepareMethod(method.MethodHandle, handles);
            }
        }
    }

    private static Type ArgumentFor(Type parameter) => parameter.Name != "TLanes" ? typeof(float) : Simd.IsWide ? typeof(Wide<float>) : typeof(Narrow<float>);
}
