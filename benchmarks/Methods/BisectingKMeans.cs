using Restow.Benchmarks.Fleets;

namespace Restow.Benchmarks.Methods;

/// <summary>
/// The paper's repacking baseline. It splits each application where its pods are least tied, and packs the parts,
/// tied ones first, onto nodes that it takes to be empty, the cheapest region first.
/// </summary>
internal sealed class BisectingKMeans
{
    private readonly PaperFleet _fleet;
    private readonly int[] _targets;
    private int[] _free;

    private BisectingKMeans(PaperFleet fleet)
    {
        _fleet = fleet;
        _targets = new int[fleet.Pods.Length];
        _free = [.. fleet.NodeIds.Select(_ => PaperFleet.NodeMillicores)];
        var parts = fleet.PodIds.Chunk(PaperFleet.ServicesPerApplication).SelectMany(UntiedParts);
        foreach (var part in parts.OrderBy(part => part.Length == 1).ThenByDescending(SizeOf))
        {
            Place(part);
        }
    }

    private IEnumerable<int> Movers => _fleet.PodIds.Where(pod => _targets[pod] != _fleet.Pods[pod].Home);

    public static Schedule WithRecreate(PaperFleet fleet)
    {
        var packing = new BisectingKMeans(fleet);
        List<Step> steps = [.. packing.Movers.Select(pod => new Step(pod, packing._targets[pod]))];
        return new Schedule(steps.Count == 0 ? [] : [steps], Recreates: true);
    }

    /// <summary>A pod waits until its planned node has room. Once those that are left all wait on each other, the scheduler places them.</summary>
    public static Schedule WithRollingUpdate(PaperFleet fleet)
    {
        var (packing, cluster) = (new BisectingKMeans(fleet), new RollingCluster(fleet));
        var stuck = cluster.Roll(packing.Movers, pod => cluster.Fits(pod, packing._targets[pod]) ? packing._targets[pod] : null);
        cluster.Roll(stuck, pod => DefaultScheduler.Choose(cluster, pod));
        return cluster.Schedule;
    }

    private IEnumerable<int[]> UntiedParts(int[] group) =>
        group.Length > 1 && Bisect(group) is var (left, right) && left.All(pod => Ties(pod, right) == 0)
            ? UntiedParts(left).Concat(UntiedParts(right))
            : [group];

    /// <summary>Two pods seed the halves, and each other pod joins the half that it has more ties to. The seeds that cut the fewest ties win.</summary>
    private (int[] Left, int[] Right) Bisect(int[] group) =>
        (from one in @group from other in @group where one < other select Grow(@group, one, other)).MinBy(halves => halves.Left.Sum(pod => Ties(pod, halves.Right)));

    private (int[] Left, int[] Right) Grow(int[] group, int leftSeed, int rightSeed)
    {
        List<int> left = [leftSeed], right = [rightSeed];
        foreach (var pod in group.Except([leftSeed, rightSeed]))
        {
            (Ties(pod, left) >= Ties(pod, right) ? left : right).Add(pod);
        }

        return ([.. left], [.. right]);
    }

    /// <summary>A part that no region can take whole is split, and its bounds may break.</summary>
    private void Place(int[] part)
    {
        foreach (var region in _fleet.NodeIds.GroupBy(node => _fleet.Regions[node]).OrderBy(region => _fleet.PriceOf(region.First())))
        {
            int[] before = [.. _free];
            if (TryPlace(part, region))
            {
                return;
            }

            _free = before;
        }

        var (left, right) = part.Length > 1 ? Bisect(part) : throw new InvalidOperationException($"The repacking has no room for pod {part[0]}.");
        Place(left);
        Place(right);
    }

    private bool TryPlace(int[] part, IEnumerable<int> nodes)
    {
        var size = SizeOf(part);
        if (nodes.Where(node => _free[node] >= size).OrderBy(node => _free[node]).FirstOrDefault(-1) is >= 0 and var tightest)
        {
            _free[tightest] -= size;
            Array.ForEach(part, pod => _targets[pod] = tightest);
            return true;
        }

        return part.Length > 1 && Bisect(part) is var (left, right) && TryPlace(left, nodes) && TryPlace(right, nodes);
    }

    private int Ties(int pod, IEnumerable<int> others) => _fleet.Partners[pod].Count(others.Contains);

    private int SizeOf(int[] part) => part.Sum(pod => _fleet.Pods[pod].Millicores);
}
