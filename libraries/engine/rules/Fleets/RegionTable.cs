using Restow.Contracts.Facts;

namespace Restow.Rules.Fleets;

/// <summary>The regions that have nodes, and the latency between them.</summary>
internal sealed class RegionTable
{
    private readonly Dictionary<string, int> _indexes;
    private readonly Dictionary<(int, int), double> _measured = [];
    private readonly double[]?[] _rows;

    public RegionTable(FleetFacts fleet)
    {
        Names = [.. fleet.Clusters.SelectMany(cluster => cluster.Facts.OfType<NodeFact>().Select(node => node.RegionIn(cluster.Name))).Distinct().Order(StringComparer.Ordinal)];
        _indexes = Names.Index().ToDictionary(region => region.Item, region => region.Index);
        _rows = new double[Names.Length][];
        foreach (var latency in fleet.Latencies)
        {
            if (_indexes.TryGetValue(latency.From, out var from) && _indexes.TryGetValue(latency.To, out var to) && from != to)
            {
                _measured[(from, to)] = _measured[(to, from)] = Math.Max(latency.Milliseconds, _measured.GetValueOrDefault((from, to)));
            }
        }

        Slowest = _measured.Count < (long)Names.Length * (Names.Length - 1) ? double.PositiveInfinity : _measured.Values.DefaultIfEmpty().Max();
    }

    public string[] Names { get; }

    /// <summary>A bound of this much is met wherever the pods are.</summary>
    public double Slowest { get; }

    public int IndexOf(string region) => _indexes[region];

    /// <summary>The slower of the two directions; infinite where neither is known.</summary>
    public double Milliseconds(int from, int to) => (_rows[from] ??= Row(from))[to];

    private double[] Row(int from) =>
        [.. Enumerable.Range(0, Names.Length).Select(to => from == to ? 0 : _measured.GetValueOrDefault((from, to), double.PositiveInfinity))];
}
