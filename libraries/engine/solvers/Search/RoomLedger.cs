using System.Runtime.Intrinsics;

namespace Restow.Solvers.Search;

/// <summary>
/// The load of each node in each slot, four slots to a vector. Whole amounts are exact as doubles, so nothing drifts.
/// Overload is how much of what arrives does not fit, in typical pods.
/// </summary>
internal sealed class RoomLedger
{
    private const int Lanes = 4;

    private readonly double[] weights;
    private readonly int blocks;

    /// <summary>By node, resource and block: the load less the limit, and what arrives.</summary>
    private readonly (Vector256<double> Excess, Vector256<double> Arriving)[] cells;

    /// <summary>By node and resource: the load less the limit after the last slot.</summary>
    private readonly double[] finalExcess;

    private readonly double[] overloads;
    private double total;

    public RoomLedger(Terrain terrain)
    {
        var problem = terrain.Problem;
        weights = terrain.Weights;
        blocks = (terrain.Slots + Lanes - 1) / Lanes;
        finalExcess = [.. problem.Fleet.Nodes.SelectMany(node => problem.Scarce.Select(resource => -(double)problem.FreeToday(node)[resource]))];
        cells = [.. finalExcess.SelectMany(excess => Enumerable.Repeat((Vector256.Create(excess), Vector256<double>.Zero), blocks))];
        overloads = new double[problem.Fleet.Nodes.Count];
        Overloaded = new IndexSet(overloads.Length);
    }

    public IndexSet Overloaded { get; }

    public double TotalOverload => Overloaded.Count == 0 ? 0 : total;

    public double OverloadOf(int node) => overloads[node];

    public ReadOnlySpan<double> FinalExcess(int node) => finalExcess.AsSpan(node * weights.Length, weights.Length);

    /// <param name="sign">-1 takes the arrival back.</param>
    public void Arrive(int node, ReadOnlySpan<double> size, int slot, double sign) => Add(node, size, slot, sign, sign);

    /// <summary>An old pod's room is free from the next slot on.</summary>
    /// <param name="sign">-1 takes the departure back.</param>
    public void Leave(int node, ReadOnlySpan<double> size, int slot, double sign) => Add(node, size, slot + 1, -sign, 0);

    private void Add(int node, ReadOnlySpan<double> size, int firstSlot, double sign, double arrivalSign)
    {
        var overload = Vector256<double>.Zero;
        var first = Vector256.Create((double)firstSlot);
        var row = cells.AsSpan(node * size.Length * blocks, size.Length * blocks);
        for (var resource = 0; resource < size.Length; resource++)
        {
            finalExcess[(node * size.Length) + resource] += sign * size[resource];
            var slots = Vector256.Create(1.0, 2, 3, 4);
            foreach (ref var cell in row.Slice(resource * blocks, blocks))
            {
                cell.Excess += Vector256.GreaterThanOrEqual(slots, first) & Vector256.Create(sign * size[resource]);
                cell.Arriving += Vector256.Equals(slots, first) & Vector256.Create(arrivalSign * size[resource]);
                overload += Vector256.MaxNative(Vector256.MinNative(cell.Excess, cell.Arriving), Vector256<double>.Zero) * weights[resource];
                slots += Vector256.Create((double)Lanes);
            }
        }

        var sum = Vector256.Sum(overload);
        total = TotalOverload + sum - overloads[node];
        overloads[node] = sum;
        Overloaded.Set(node, sum > 0);
    }
}
