using Restow.Benchmarks.Fleets;

namespace Restow.Benchmarks.Methods;

/// <summary>A fleet under rolling updates: a replacement takes room at once, and the old pod gives its own back when the slot ends.</summary>
internal sealed class RollingCluster
{
    private readonly List<IReadOnlyList<Step>> _slots = [];
    private readonly List<Step> _starting = [];
    private readonly int[] _homes;
    private readonly int[] _free;

    public RollingCluster(PaperFleet fleet)
    {
        Fleet = fleet;
        _homes = [.. fleet.Pods.Select(pod => pod.Home)];
        _free = [.. fleet.NodeIds.Select(node => PaperFleet.NodeMillicores - PodsOn(node).Sum(SizeOf))];
    }

    public PaperFleet Fleet { get; }

    public Schedule Schedule => new(_slots);

    public int SizeOf(int pod) => Fleet.Pods[pod].Millicores;

    public int FreeOn(int node) => _free[node];

    public bool Fits(int pod, int node) => SizeOf(pod) <= _free[node];

    public List<int> PodsOn(int node) => [.. Fleet.PodIds.Where(pod => _homes[pod] == node)];

    /// <summary>The node of the pod's replacement, if one is starting, or else its own.</summary>
    public int NewestNodeOf(int pod) => _starting.FindIndex(step => step.Pod == pod) is >= 0 and var index ? _starting[index].Node : _homes[pod];

    public void Start(int pod, int node)
    {
        _free[node] -= SizeOf(pod);
        _starting.Add(new Step(pod, node));
    }

    /// <summary>Starts, slot after slot, each waiting pod for which <paramref name="choose"/> has a node, until it has none for any.</summary>
    /// <returns>The pods that still wait.</returns>
    public List<int> Roll(IEnumerable<int> pods, Func<int, int?> choose)
    {
        var waiting = pods.ToList();
        do
        {
            foreach (var pod in waiting.ToList())
            {
                if (choose(pod) is { } node)
                {
                    Start(pod, node);
                    waiting.Remove(pod);
                }
            }
        }
        while (EndSlot());
        return waiting;
    }

    /// <returns>False if nothing had started.</returns>
    public bool EndSlot()
    {
        if (_starting.Count == 0)
        {
            return false;
        }

        foreach (var (pod, node) in _starting)
        {
            _free[_homes[pod]] += SizeOf(pod);
            _homes[pod] = node;
        }

        _slots.Add([.. _starting]);
        _starting.Clear();
        return true;
    }

    public void AbandonSlot()
    {
        _starting.ForEach(step => _free[step.Node] += SizeOf(step.Pod));
        _starting.Clear();
    }
}
